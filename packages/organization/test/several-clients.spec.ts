import { Fixtures, LysApp } from '@lys/core';
import { eventually, onEachDatabase, openSignals, subscribe } from '@lys/test-support';
import { NotificationService, NotificationSeverityFixtures, NotificationType } from '@lys/user-auth';
import { Membership } from '../src/index.js';
import { clientIdOf, Memo, MEMOS, refusalOf, startDesk, textsOf, userIdOf, write } from './desk.js';

class News extends Fixtures(NotificationType, { dependsOn: () => [NotificationSeverityFixtures] }) {
  rows = () => [{ id: 'NEWS', severityId: 'INFO' }];
}
@LysApp({ name: 'news', fixtures: [News] })
class NewsModule {}

const WRITER = ['allMemos', 'createMemo', 'createMemoLater', 'memoWritten'];

onEachDatabase('a user of two clients', (on) => {
  let app, north, south, usual, inNorth, inSouth;

  beforeAll(async () => void (app = await startDesk({ on, imports: [NewsModule] })));
  beforeEach(async () => {
    [north, south] = [await app.asOwner(), await app.asOwner()];
    usual = await app.asMember({ clientId: north.clientId, webservices: WRITER });
    app.clock.advance(1);
    inSouth = await app.join(usual, { clientId: south.clientId, webservices: [...WRITER, 'deleteMemo'] });
    inNorth = app.client({ ...usual.headers, 'x-client-id': clientIdOf(north) });
  });

  it('writes from two tabs of one session, and neither disturbs the other', async () => {
    await Promise.all([1, 2, 3].flatMap((n) => [write(inNorth, `north ${n}`), write(inSouth, `south ${n}`)]));
    expect((await textsOf(north)).sort()).toEqual(['north 1', 'north 2', 'north 3']);
    expect((await textsOf(inSouth)).sort()).toEqual(['south 1', 'south 2', 'south 3']);
    expect(await (await inSouth.fetch('/memos')).json()).toHaveLength(3);
    expect(await usual.get('{ actingIn }')).toBe(north.clientId);
  });

  it('has the roles of that client alone, and not even their own rows of the other', async () => {
    const [there, here] = [await write(inNorth, 'north'), await write(inSouth, 'south')];
    expect(await inNorth.try('deleteMemo', there)).toBe('PERMISSION_DENIED');
    expect(await inSouth.try('deleteMemo', there)).toBe('NOT_FOUND');
    expect(await textsOf(inSouth, '{ myMemos { edges { node { text } } } }')).toEqual(['south']);
    expect(await textsOf(usual, '{ myMemos { edges { node { text } } } }')).toEqual(['north']);
    expect(await inSouth.try('deleteMemo', here)).toBe('OK');
  });

  it('is refused a client that is not theirs, and never given another', async () => {
    const naming = (id) => app.client({ ...usual.headers, 'x-client-id': id });
    const other = await app.asOwner();
    for (const id of [other.clientId, clientIdOf(other), crypto.randomUUID()])
      expect(await naming(id).error(MEMOS)).toMatchObject({
        code: 'PERMISSION_DENIED',
        detail: 'X-Client-Id names a client that is not yours',
      });
    for (const id of ['north', userIdOf(usual)]) expect(await naming(id).code(MEMOS)).toBe('NOT_UUID');
    expect(await naming(south.clientId.toUpperCase()).get('{ actingIn }')).toBe(south.clientId);
  });

  it('has a job write where it was queued', async () => {
    await inSouth.get('mutation { createMemoLater(text: "late") }');
    await app.database.sql(app.system)`UPDATE lys_job SET run_at = created_at`;
    await app.runJobs();
    await eventually(async () =>
      expect([await textsOf(north), await textsOf(south)]).toEqual([[], ['late']]),
    );
  });

  it('sees, and hears of, the notifications of that client and those of none', async () => {
    const stream = await openSignals(usual, `?clientId=${south.clientId}`);
    const tell = (message, ctx) =>
      app.get(NotificationService).send(ctx, { typeId: 'NEWS', data: { message }, userIds: [usual.userId] });
    await tell('north', app.system.forClient(north.clientId));
    await tell('south', app.system.forClient(south.clientId));
    await tell('all', app.system);
    const seenBy = async (caller) =>
      (await caller.nodes('{ allNotifications { edges { node { batch { data } } } } }'))
        .map(({ batch }) => batch.data.message)
        .sort();
    expect([await seenBy(usual), await seenBy(inSouth)]).toEqual([
      ['all', 'north'],
      ['all', 'south'],
    ]);
    await eventually(() =>
      expect(stream.events.flatMap(({ params }) => params?.data?.message ?? [])).toEqual(['south', 'all']),
    );
  });

  it("is removed within five seconds by another instance's write, on a socket too, and stays in the other", async () => {
    const stream = subscribe(inSouth, 'subscription { memoWritten { text } }');
    await eventually(
      async () => (
        await write(north, 'north'),
        await write(south, 'south'),
        expect(stream.events).not.toEqual([])
      ),
    );
    expect(new Set(stream.events.map(({ text }) => text))).toEqual(new Set(['south']));

    await app.database
      .query(app.system, Membership)
      .where({ userId: usual.userId, clientId: south.clientId })
      .deleteAll();
    app.clock.advance(5);
    expect(await inSouth.code(MEMOS)).toBe('PERMISSION_DENIED');
    await write(south, 'after');
    await eventually(() => expect(stream.error).toBe('PERMISSION_DENIED'));
    expect(stream.events).not.toContainEqual({ text: 'after' });
    expect(await inNorth.code(MEMOS)).toBe('OK');
  });

  it("cannot have their address or name changed by either client's owner, who can still remove them", async () => {
    const id = userIdOf(usual);
    for (const owner of [north, south]) {
      expect(await owner.try('updateClientUserEmail', { id, newEmail: 'mine@example.com' })).toBe(
        'PERMISSION_DENIED',
      );
      expect(await owner.try('updateClientUserPrivateData', { id, firstName: 'Mallory' })).toBe(
        'PERMISSION_DENIED',
      );
    }
    expect(await south.try('removeClientUser', { id })).toBe('OK');
    expect(await usual.get('{ actingIn }')).toBe(north.clientId);
    expect(await north.try('updateClientUserEmail', { id, newEmail: `${usual.userId}@example.com` })).toBe(
      'OK',
    );
  });

  it('shows one client nothing of the other', async () => {
    const query =
      'query ($id: ID!, $other: ID) { clientUser(id: $id) { clientId client { id } organizationRoles { webserviceCodes } there: organizationRoles(clientId: $other) { code } } }';
    expect(await north.get(query, { id: userIdOf(usual), other: clientIdOf(south) })).toEqual({
      clientId: clientIdOf(north),
      client: { id: clientIdOf(north) },
      organizationRoles: [{ webserviceCodes: expect.not.arrayContaining(['delete_memo']) }],
      there: [],
    });
    expect(
      await north.nodes('query ($id: ID) { allClientUsers(clientId: $id) { edges { node { id } } } }', {
        id: clientIdOf(south),
      }),
    ).toEqual([]);
  });

  it('leaves the one that they act in, where their rows stay', async () => {
    await write(inSouth, 'south');
    await inSouth.get('mutation { leaveClient { succeed } }');
    expect(
      await app.database.query(app.system, Membership).where({ userId: usual.userId }).many(),
    ).toMatchObject([{ clientId: north.clientId }]);
    expect(await app.database.query(app.system, Memo).where({ clientId: south.clientId }).count()).toBe(1);
  });

  it('must have their client named by staff', async () => {
    const staff = await app.asSuperUser();
    expect(await refusalOf(staff, 'removeClientUser', { id: userIdOf(usual) })).toMatch(
      /clientId is required, since the user is in several/,
    );
    await staff.get('mutation ($id: ID!, $in: ID) { removeClientUser(id: $id, clientId: $in) { succeed } }', {
      id: userIdOf(usual),
      in: clientIdOf(north),
    });
    expect(await usual.get('{ actingIn }')).toBe(south.clientId);
  });
});
