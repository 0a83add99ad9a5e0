import { onEachDatabase } from '@lys/test-support';
import { newAddress, newClient, PASSWORD, person, startWorld } from './world.js';

onEachDatabase('a user supervisor', (on) => {
  let app, supervisor, root;
  const changes = async ({ id }) => [
    await supervisor.try('updateUserPrivateData', { id, firstName: 'Ann' }),
    await supervisor.try('sendEmailVerification', { id }),
    await supervisor.try('updatePassword', { id, currentPassword: PASSWORD, newPassword: 'brand new 1' }),
    await supervisor.try('updateUserEmail', { id, newEmail: newAddress() }),
    await supervisor.try('updateUserStatus', { id, statusCode: 'DISABLED', reason: 'Has left us.' }),
  ];
  const observe = (by, { id }, message) => by.try('createUserObservation', { targetUserId: id, message });

  beforeAll(async () => {
    app = await startWorld({ on });
    supervisor = await person(app, { staffRoles: ['USER_SUPERVISOR_ROLE'] });
    root = await person(app, { superUser: true });
  });

  it('reads and changes a plain account', async () => {
    const user = await person(app);
    expect(await changes(user)).toEqual(Array(5).fill('OK'));
    expect(await supervisor.get(`{ user(id: "${user.id}") { status { code } } }`)).toEqual({
      status: { code: 'DISABLED' },
    });
  });

  it.each([
    ['a super user', async () => root],
    ['staff with another role', () => person(app, { staffRoles: ['CLIENT_SUPERVISOR_ROLE'] })],
    ["a client's owner", async () => (await newClient(app)).owner],
  ])('changes nothing of %s, and cannot try their password', async (_, make) => {
    const stronger = await make();
    expect(await changes(stronger)).toEqual(Array(5).fill('PERMISSION_DENIED'));
    const guess = { id: stronger.id, currentPassword: 'wrong', newPassword: 'brand new 1' };
    expect(await supervisor.try('updatePassword', guess)).toBe('PERMISSION_DENIED');
  });

  it('reads no super user', async () => {
    for (const field of ['user', 'node'])
      expect(await supervisor.code(`{ ${field}(id: "${root.id}") { id } }`)).toBe('NOT_FOUND');
  });

  it('notes and lists observations, but none about a super user or by others about themselves', async () => {
    const user = await person(app);
    expect([
      await observe(supervisor, user, 'Seen by staff.'),
      await observe(supervisor, root, 'Never written.'),
    ]).toEqual(['OK', 'PERMISSION_DENIED']);
    for (const subject of [supervisor, root])
      expect(await observe(root, subject, 'Not for staff.')).toBe('OK');
    const list = '{ listUserAuditLogs(logTypeCode: "OBSERVATION") { edges { node { message } } } }';
    expect(await supervisor.nodes(list)).toEqual([{ message: 'Seen by staff.' }]);
    expect(await root.nodes(list)).toHaveLength(3);
  });

  it("reads a super user's entry, but not who they are", async () => {
    const user = await person(app);
    await observe(root, user, 'From the top.');
    const found = (by, search, filter = null) =>
      by.nodes(
        'query ($search: String, $filter: String) { listUserAuditLogs(emailSearch: $search, userFilter: $filter) { edges { node { authorUser { id } } } } }',
        { search, filter },
      );
    expect(await found(root, user.address)).toEqual([{ authorUser: { id: root.id } }]);
    expect(await found(supervisor, user.address)).toEqual([{ authorUser: null }]);
    for (const filter of [null, 'author']) expect(await found(supervisor, root.address, filter)).toEqual([]);
  });

  it('shares none of this with other staff', async () => {
    const [administrator, user] = [await person(app, { staffRoles: ['USER_ADMIN_ROLE'] }), await person(app)];
    expect(await administrator.code(`{ user(id: "${user.id}") { id } }`)).toBe('NOT_FOUND');
    expect(await observe(administrator, user, 'Never written.')).toBe('PERMISSION_DENIED');
  });
});
