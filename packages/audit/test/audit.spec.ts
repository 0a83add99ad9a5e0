import { onEachDatabase } from '@lys/test-support';
import Papa from 'papaparse';
import { clientIdOf, signedUp, startDesk, userIdOf, write } from '../../organization/test/desk.js';
import { PASSWORD } from '../../organization/test/world.js';
import { AuditEvent, AuditModule, AuditTrail } from '../src/index.js';

const eventsOf = (caller, filter = '') =>
  caller.nodes(
    `{ allAuditEvents${filter && `(${filter})`} { edges { node { type actorKind actorId actorEmail ipAddress via userEmail details } } } }`,
  );
const typesOf = async (caller, filter = '') => (await eventsOf(caller, filter)).map(({ type }) => type);
const linkOf = async (caller, filter = '') =>
  (await caller.get(`mutation { exportAuditEvents${filter && `(${filter})`} { downloadUrl } }`)).downloadUrl;

onEachDatabase('the audit trail', (on) => {
  let app, owner, member;
  const record = async (caller, type, facts = {}) =>
    app.get(AuditTrail).record(await app.contextOf(caller, 'allMemos'), type, facts);

  beforeAll(
    async () => void (app = await startDesk({ on, imports: [AuditModule.forRoot({ keepDays: 10 })] })),
  );
  beforeEach(async () => {
    owner = await app.asOwner();
    member = await app.asMember({ clientId: owner.clientId });
  });

  it('says who changed members and roles, newest first, and keeps the address of one who has left', async () => {
    const role = await owner.do(
      'createClientRole',
      { name: 'Reader', webserviceCodes: ['all_memos'] },
      'code',
    );
    await owner.do('updateClientUserRoles', { id: userIdOf(member), roleCodes: [role.code] });
    await owner.do('removeClientUser', { id: userIdOf(member) });
    const actor = {
      actorKind: 'USER',
      actorId: userIdOf(owner),
      actorEmail: owner.email,
      ipAddress: '127.0.0.1',
    };
    expect(await eventsOf(owner)).toMatchObject([
      { type: 'member.removed', ...actor, userEmail: member.email },
      { type: 'member.roles_changed', ...actor, details: { added: [role.code], removed: [] } },
      { type: 'role.created', ...actor, details: { name: 'Reader', webserviceCodes: ['all_memos'] } },
      { type: 'member.added', actorKind: 'SYSTEM' },
      { type: 'member.added' },
      { type: 'client.created' },
    ]);
  });

  it("has a sign-in in each of the user's clients, and in neither a word of the other", async () => {
    const user = await signedUp(app, { clientName: 'Their own' });
    await app.join(user, { clientId: owner.clientId });
    await app.client().signIn(user.email, PASSWORD);
    const signIn = {
      type: 'user.signed_in',
      actorKind: 'USER',
      actorEmail: user.email,
      ipAddress: '127.0.0.1',
    };
    expect(await eventsOf(owner, 'type: "user"')).toMatchObject([signIn]);
    expect(await eventsOf(user, 'type: "user.signed_in"')).toMatchObject([signIn, signIn]);
    expect(JSON.stringify(await eventsOf(owner))).not.toContain(user.clientId);
  });

  it("has what staff changed in any app's rows, without their address or the values", async () => {
    const memo = await write(owner, 'Gone soon');
    await (await app.asUser({ webservices: ['deleteMemo'] })).do('deleteMemo', memo);
    await (await app.asSuperUser()).do('updateClient', { id: clientIdOf(owner), name: 'Renamed' });
    const staff = { actorKind: 'STAFF', actorEmail: null, ipAddress: null };
    expect(await eventsOf(owner, 'type: "staff"')).toMatchObject([
      {
        type: 'staff.updated',
        ...staff,
        details: { entity: 'client', ids: [owner.clientId], fields: ['name'] },
      },
      { type: 'staff.deleted', ...staff, details: { entity: 'memo', count: 1 } },
    ]);
  });

  it("takes an app's own events, from a key too, in the caller's client alone", async () => {
    const [key, other] = [await app.asKey(owner, { webservices: ['allMemos'] }), await app.asOwner()];
    await record(key, 'memo.printed', { details: { copies: 2 }, userId: member.userId });
    expect(await eventsOf(owner, 'actorKind: "KEY"')).toMatchObject([
      {
        type: 'memo.printed',
        actorEmail: owner.email,
        via: key.sessionId,
        userEmail: member.email,
        details: { copies: 2 },
      },
    ]);
    await expect(record(owner, 'memo.printed', { clientId: other.clientId })).rejects.toThrow(
      'names no known client',
    );
    await expect(record(owner, 'memo.printed', { userId: other.userId })).rejects.toThrow(
      'names no known user',
    );
    await expect(record(owner, 'not a type')).rejects.toThrow('type must be');
  });

  it('is filtered, and closed to other clients and to plain members', async () => {
    app.clock.advance(10);
    const since = app.clock.date().toISOString();
    for (const type of ['a_b.done', 'axb.done', 'a_b'])
      await record(owner, type, { details: { note: `${type}!` } });
    expect(await typesOf(owner, 'type: "a_b"')).toEqual(['a_b', 'a_b.done']);
    expect(await typesOf(owner, 'search: "AXB.done!"')).toEqual(['axb.done']);
    expect(await typesOf(owner, `userId: "${userIdOf(member)}"`)).toEqual(['member.added']);
    expect(await typesOf(owner, `startDate: "${since}", actorId: "${userIdOf(owner)}"`)).toHaveLength(3);
    expect(await typesOf(await app.asOwner(), `clientId: "${clientIdOf(owner)}", type: "a_b"`)).toEqual([]);
    expect(await member.code('{ allAuditEvents { edges { cursor } } }')).toBe('PERMISSION_DENIED');
  });

  it('cannot be changed, even by a super user', async () => {
    const ctx = await app.contextOf(await app.asSuperUser());
    const { id } = await app.database.query(ctx, AuditEvent).one();
    await expect(app.database.update(ctx, AuditEvent, id, { type: 'nothing' })).rejects.toThrow(
      'PERMISSION_DENIED',
    );
    await expect(app.database.delete(ctx, AuditEvent, id)).rejects.toThrow('PERMISSION_DENIED');
  });

  it('is exported as CSV in which text stays text, and says so itself', async () => {
    const user = await signedUp(app, { email: `=sum${on.name}@example.com` });
    await app.join(user, { clientId: owner.clientId });
    const response = await fetch(await linkOf(owner, 'type: "member"'));
    expect(response.headers.get('content-disposition')).toBe('attachment; filename="audit-events.csv"');
    const { data } = Papa.parse(await response.text(), { header: true, skipEmptyLines: true });
    expect(data.map(({ userEmail }) => userEmail)).toEqual([
      `'${user.email.toLowerCase()}`,
      member.email,
      owner.email,
    ]);
    expect(await typesOf(owner, 'type: "export"')).toEqual(['export.started']);
  });

  it("ends a link with its five minutes, and with its maker's right", async () => {
    const admin = await app.asMember({ clientId: owner.clientId, webservices: ['exportAuditEvents'] });
    const [theirs, old] = [await linkOf(admin), await linkOf(owner)];
    await owner.do('removeClientUser', { id: userIdOf(admin) });
    expect([(await fetch(theirs)).status, (await fetch(old.slice(0, -2))).status]).toEqual([403, 403]);
    app.clock.advance(301);
    expect((await fetch(old)).status).toBe(403);
  });

  it("leaves another client's events alone when a namesake is anonymized", async () => {
    const other = await app.asOwner();
    await owner.do('updateClientUserPrivateData', {
      id: userIdOf(member),
      firstName: 'Ann',
      lastName: 'Lee',
    });
    for (const caller of [owner, other]) await record(caller, 'memo.sent', { details: { to: 'Ann Lee' } });
    const root = await app.asSuperUser();
    await root.do('anonymizeUser', { id: userIdOf(member), reason: 'asked' });
    const namedBy = async (caller) => (await eventsOf(caller, 'type: "memo"'))[0].details.to === 'Ann Lee';
    expect([await namedBy(owner), await namedBy(other)]).toEqual([false, true]);
    expect((await root.error('mutation { exportAuditEvents { downloadUrl } }')).detail).toBe(
      'clientId is required',
    );
  });

  it('forgets who an anonymized user was, and in time all', async () => {
    const user = await signedUp(app);
    await app.join(user, { clientId: owner.clientId });
    await app.client().signIn(user.email, PASSWORD);
    await record(owner, 'memo.sent', { details: { to: user.email } });
    await (await app.asSuperUser()).do('anonymizeUser', { id: userIdOf(user), reason: 'asked' });
    expect(await app.dump()).not.toContain(user.email);
    expect(await eventsOf(owner, 'type: "user.signed_in"')).toMatchObject([
      { actorId: userIdOf(user), ipAddress: null },
    ]);

    await app.runJobs();
    app.clock.advance(11 * 86_400);
    await app.runJobs();
    expect(await eventsOf(owner)).toEqual([]);
  });
});
