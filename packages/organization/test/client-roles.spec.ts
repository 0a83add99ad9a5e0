import { onEachDatabase } from '@lys/test-support';
import { clientIdOf, Memo, MEMOS, refusalOf, SEE_COSTS, startDesk, userIdOf } from './desk.js';
import { newAddress, PASSWORD } from './world.js';

const ADMIN = [
  'createClientRole',
  'updateClientRole',
  'deleteClientRole',
  'allClientRoles',
  'updateClientUserRoles',
];

onEachDatabase("a client's own roles", (on) => {
  let app, owner, member;
  const define = (caller, name, webserviceCodes) =>
    caller.do('createClientRole', { name, webserviceCodes }, 'id code webserviceCodes');
  const give = (caller, ...roleCodes) =>
    refusalOf(caller, 'updateClientUserRoles', { id: userIdOf(member), roleCodes });

  beforeAll(async () => void (app = await startDesk({ on })));
  beforeEach(async () => {
    owner = await app.asOwner();
    member = await app.asMember({ clientId: owner.clientId });
  });

  it('give webservices and rights, change for all who hold them, and go when deleted', async () => {
    await app.seed(owner, Memo, { cost: 7 });
    const costs = () => member.nodes('{ allMemos { edges { node { cost } } } }');
    const role = await define(owner, ' Accountant ', ['allMemos', SEE_COSTS.code, 'all_memos']);
    expect(role.webserviceCodes).toEqual(['all_memos', SEE_COSTS.code].sort());
    expect(await give(owner, role.code, 'CLIENT_ADMIN_ROLE')).toBe('OK: ');
    expect(await costs()).toEqual([{ cost: 7 }]);
    const { organizationRoles } = await owner.get(
      'query ($id: ID!) { clientUser(id: $id) { organizationRoles { code description } } }',
      { id: userIdOf(member) },
    );
    expect(organizationRoles).toContainEqual({ code: role.code, description: 'Accountant' });

    await owner.do('updateClientRole', { id: role.id, webserviceCodes: ['all_memos'] });
    expect(await costs()).toEqual([{ cost: null }]);
    await owner.do('deleteClientRole', { id: role.id });
    expect(await member.code(MEMOS)).toBe('PERMISSION_DENIED');
  });

  it('never hold more than whoever makes, changes, gives or deletes them', async () => {
    const admin = await app.asMember({ clientId: owner.clientId, webservices: [...ADMIN, 'allMemos'] });
    const [strong, weak] = [
      await define(owner, 'Strong', ['delete_memo']),
      await define(admin, 'Weak', ['all_memos']),
    ];
    const refused = /^UNAUTHORIZED_ROLE_ASSIGNMENT: .*which you do not hold/;
    expect(
      await refusalOf(admin, 'createClientRole', { name: 'More', webserviceCodes: [SEE_COSTS.code] }),
    ).toMatch(refused);
    expect(
      await refusalOf(admin, 'updateClientRole', { id: weak.id, webserviceCodes: ['delete_memo'] }),
    ).toMatch(refused);
    expect(await refusalOf(admin, 'updateClientRole', { id: strong.id, name: 'Harmless' })).toMatch(refused);
    expect(await refusalOf(admin, 'deleteClientRole', { id: strong.id })).toMatch(refused);
    expect(await give(admin, strong.code)).toMatch(refused);
    expect(await give(admin, weak.id)).toBe('OK: ');
    expect(await member.code(MEMOS)).toBe('OK');
  });

  it('name what is wrong with a code or a name', async () => {
    const attempt = (name, ...webserviceCodes) =>
      refusalOf(owner, 'createClientRole', { name, webserviceCodes });
    expect(await attempt('A', 'all_clients')).toMatch(
      /names all_clients, which is not given by a role in a client/,
    );
    expect(await attempt('A', 'nonsense')).toMatch(/^UNKNOWN_WEBSERVICE: .*nonsense/);
    expect(await attempt(' ', 'all_memos')).toMatch(/name must be one line/);
    await define(owner, 'A', []);
    expect(await attempt('A')).toMatch(/^CONFLICT/);
  });

  it("are nothing to another client, even through a super user's hands", async () => {
    const other = await app.asOwner();
    const theirs = await define(other, 'Theirs', ['all_memos']);
    expect(await owner.nodes('{ allClientRoles { edges { node { name } } } }')).toEqual([]);
    expect(await owner.try('deleteClientRole', { id: theirs.id })).toBe('NOT_FOUND');
    expect(
      await owner.try('createClientRole', { name: 'A', webserviceCodes: [], clientId: clientIdOf(other) }),
    ).toBe('NOT_FOUND');
    for (const caller of [owner, await app.asSuperUser()])
      expect(await give(caller, theirs.code)).toMatch(/^NOT_FOUND: .*not a role of this client/);
  });

  it('leave an address free once the member who was invited with it is removed', async () => {
    const invite = async (email) => (await owner.do('createClientUser', { email }, 'id')).id;
    const email = newAddress();
    await owner.do('removeClientUser', { id: await invite(email) });
    const withdrawn = await app.tokenSentTo(email, '/activate');
    await owner.do('removeClientUser', { id: await invite(email) });
    expect(await app.client().try('activateUser', { token: withdrawn, newPassword: PASSWORD })).toMatch(
      /TOKEN/,
    );
    await app.client().do('createClient', { clientName: 'Their own', email, password: PASSWORD });
    await app.client().signIn(email, PASSWORD);
  });
});
