import { randomUUID } from 'node:crypto';
import { Context, Database, Discovery, GrantCache, LysApp, overrideApp } from '@lys/core';
import { currentCaller } from '@lys/core/internal';
import { BaseModule } from '@lys/base';
import { SeatService } from '@lys/licensing';
import { ClientService, MembershipService } from '@lys/organization';
import { administer, describeWith, onEachDatabase, postgres, TestApp } from '@lys/test-support';
import { GrantContributor, SessionService, User, UserAuthModule, watchGrants } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import pg from 'pg';
import { LIST, startDemo } from './demo.js';

const NOW = 'gen_random_uuid(), now(), now()';
const add = (table, values) =>
  `INSERT INTO ${table} (id, created_at, updated_at, ${Object.keys(values)}) VALUES (${NOW}, '${Object.values(values).join("', '")}')`;

async function signedIn(app, userId) {
  const { accessToken } = await app.get(SessionService).open(Context.anonymous(), userId);
  const { id: sessionId } = await app.get(SessionService).query(app.system).where({ userId }).one();
  return Object.assign(app.client({ authorization: `Bearer ${accessToken}` }), { userId, sessionId });
}

/** A seated member of a new client, with a role of their own, so that a test may change any of it. */
async function newMember(app) {
  const name = randomUUID();
  const role = `ROLE_${name.slice(0, 8).toUpperCase()}`;
  const { id: clientId } = await app
    .get(ClientService)
    .signUp(app.system, name, { email: `owner@${name}.example` });
  const { id: userId } = await app
    .get(MembershipService)
    .createMember(app.system, { clientId, email: `member@${name}.example`, roleCodes: [] });
  await app.get(SeatService).give(app.system, userId);
  const { id: membershipId } = await app.get(MembershipService).query(app.system).where({ userId }).one();
  const ownRole = randomUUID();
  await administer(
    app.databaseUrl,
    [
      `INSERT INTO role (id, created_at, updated_at, enabled, supervisor_only) VALUES ('${role}', now(), now(), true, false)`,
      add('role_webservice', { role_id: role, webservice_code: 'all_products' }),
      add('membership_role', { membership_id: membershipId, role_id: role }),
      add('lys_client_role', { client_id: clientId, name: 'Own', webservice_codes: '["product"]' }).replace(
        'gen_random_uuid()',
        `'${ownRole}'`,
      ),
      add('lys_client_role_holder', { membership_id: membershipId, role_id: ownRole }),
    ].join(';'),
  );
  return Object.assign(await signedIn(app, userId), { clientId, membershipId, role, ownRole });
}

const CHANGES = {
  'a session ends': (who) => `UPDATE user_session SET revoked_at = now() WHERE id = '${who.sessionId}'`,
  'a session is deleted': (who) => `DELETE FROM user_session WHERE id = '${who.sessionId}'`,
  'a user is blocked': (who) => `UPDATE "user" SET status_id = 'DISABLED' WHERE id = '${who.userId}'`,
  'a user becomes a super user': (who) => `UPDATE "user" SET is_super_user = true WHERE id = '${who.userId}'`,
  'a user becomes staff': (who) => add('user_role', { user_id: who.userId, role_id: who.role }),
  'a role is disabled': (who) => `UPDATE role SET enabled = false WHERE id = '${who.role}'`,
  'a role loses a webservice': (who) => `DELETE FROM role_webservice WHERE role_id = '${who.role}'`,
  'a member loses a role': (who) => `DELETE FROM membership_role WHERE membership_id = '${who.membershipId}'`,
  'a role goes to another member': (who, other) =>
    `UPDATE membership_role SET membership_id = '${other.membershipId}' WHERE membership_id = '${who.membershipId}'`,
  'a role comes from another member': (who, other) =>
    `UPDATE lys_client_role_holder SET membership_id = '${who.membershipId}' WHERE membership_id = '${other.membershipId}'`,
  "a client's own role is emptied": (who) =>
    `UPDATE lys_client_role SET webservice_codes = '[]' WHERE id = '${who.ownRole}'`,
  "a member loses a client's own role": (who) =>
    `DELETE FROM lys_client_role_holder WHERE role_id = '${who.ownRole}'`,
  'a member joins another client': (who, other) =>
    add('membership', { user_id: who.userId, client_id: other.clientId }),
  'a member leaves': (who) => `DELETE FROM membership WHERE id = '${who.membershipId}'`,
  'a client gets another owner': (who) =>
    `UPDATE client SET owner_id = '${who.userId}' WHERE id = '${who.clientId}'`,
  'a client demands a second factor': (who) =>
    `UPDATE client SET lys_requires_second_factor = true WHERE id = '${who.clientId}'`,
  'a client closes': (who) => add('lys_client_closure', { client_id: who.clientId, purge_at: '2100-01-01' }),
  'a subscription lapses': (who) =>
    `UPDATE license_subscription SET status_id = 'LAPSED' WHERE client_id = '${who.clientId}'`,
  'a seat is taken back': (who) => `DELETE FROM license_seat WHERE membership_id = '${who.membershipId}'`,
  'a table is truncated': () => 'TRUNCATE membership_role',
  'a replica applies a change': (who) =>
    `SET session_replication_role = replica; UPDATE "user" SET status_id = 'DISABLED' WHERE id = '${who.userId}'`,
  'a backup is restored': (who) =>
    `ALTER TABLE lys_grant_change RENAME TO before_restore;
     CREATE TABLE lys_grant_change (LIKE before_restore INCLUDING ALL);
     DELETE FROM license_seat WHERE membership_id = '${who.membershipId}';
     TRUNCATE lys_grant_change; DROP TABLE before_restore`,
  'more changes come than are read at once': (who) =>
    `INSERT INTO lys_grant_change (concerns) SELECT gen_random_uuid() FROM generate_series(1, 10000);
     DELETE FROM license_seat WHERE membership_id = '${who.membershipId}'`,
};

describeWith('PostgreSQL', postgres.available, 'the grants of a user who returns after a pause', () => {
  let app, rereading, other;
  const grantsIn = async (instance, { userId, sessionId }) =>
    JSON.parse(JSON.stringify(await currentCaller(instance.get(GrantCache), { userId, sessionId })));
  const afterPause = (work) => (app.clock.advance(6), app.statementsOf(work));

  beforeAll(async () => {
    app = await startDemo({ on: postgres });
    const shared = { clock: app.clock, lys: { database: { url: app.databaseUrl } } };
    rereading = await startDemo(shared, undefined, { users: { sessions: { keptInMemory: 0 } } });
    other = await newMember(app);
    await administer(
      app.databaseUrl,
      `UPDATE lys_client_role SET webservice_codes = '["delete_product"]' WHERE id = '${other.ownRole}'`,
    );
  });

  it('cost one statement, which all who return together share, whatever changes for others', async () => {
    const members = [await newMember(app), await newMember(app)];
    const ask = () => Promise.all(members.map((member) => grantsIn(app, member)));
    const before = await ask();
    await administer(app.databaseUrl, `UPDATE "user" SET updated_at = now() WHERE id = '${other.userId}'`);
    // As a dump from another server would bring it.
    await administer(
      app.databaseUrl,
      'INSERT INTO lys_grant_change (transaction_id) VALUES (txid_current() + 1e9)',
    );
    expect(await afterPause(async () => expect(await ask()).toEqual(before))).toHaveLength(1);
  });

  it('are read from no table that is not watched', async () => {
    const member = await newMember(app);
    const texts = (await rereading.statementsOf(() => grantsIn(rereading, member))).map(({ text }) => text);
    const read = new Set(
      texts.flatMap((text) => [...text.matchAll(/(?:FROM|JOIN) "(\w+)"/g)].map(([, table]) => table)),
    );
    const watched = app
      .get(Discovery)
      .all(GrantContributor)
      .flatMap(({ watchedTables }) => watchedTables);
    expect([...read].sort()).toEqual([...new Set(['user', 'user_session', ...watched])].sort());
  });

  it.each(Object.keys(CHANGES))('follow plain SQL by which %s', async (change) => {
    const member = await newMember(app);
    const before = await grantsIn(app, member);
    expect(await afterPause(() => grantsIn(app, member))).toHaveLength(1);

    await administer(app.databaseUrl, CHANGES[change](member, other));
    const after = await grantsIn(app, member);
    expect(after).not.toEqual(before);
    expect(after).toEqual(await grantsIn(rereading, member));
  });

  it('follow a transaction that commits after later ones', async () => {
    const member = await newMember(app);
    const slow = new pg.Client(app.databaseUrl);
    await slow.connect();
    try {
      await slow.query(`BEGIN; ${CHANGES['a user is blocked'](member)}`);
      await newMember(app);
      for (let pause = 0; pause < 2; pause++) await afterPause(() => member.get(LIST));
      await slow.query('COMMIT');
    } finally {
      await slow.end();
    }
    app.clock.advance(5);
    expect(await member.code(LIST)).toBe('ACCESS_DENIED_ERROR');
  });

  it('end with their session, and are never those of another user', async () => {
    const member = await newMember(app);
    const soon = new Date(app.clock.now() + 60_000).toISOString();
    await administer(
      app.databaseUrl,
      `UPDATE user_session SET expires_at = '${soon}' WHERE id = '${member.sessionId}'`,
    );
    expect((await grantsIn(app, member)).kind).toBe('user');
    expect((await grantsIn(app, { ...member, userId: other.userId })).kind).toBe('anonymous');
    expect((await grantsIn(app, member)).kind).toBe('user');
    app.clock.advance(60);
    expect((await grantsIn(app, member)).kind).toBe('anonymous');
  });

  it('are read again after five minutes, even if no trigger has fired', async () => {
    const member = await newMember(app);
    await grantsIn(app, member);
    await administer(
      app.databaseUrl,
      `ALTER TABLE "user" DISABLE TRIGGER lys_grant_row; ${CHANGES['a user is blocked'](member)}; ALTER TABLE "user" ENABLE ALWAYS TRIGGER lys_grant_row`,
    );
    app.clock.advance(300);
    expect((await grantsIn(app, member)).kind).toBe('anonymous');
  });

  it('leave no note of a change for more than two hours', async () => {
    await app.runJobs();
    await administer(app.databaseUrl, "UPDATE lys_grant_change SET noted_at = now() - INTERVAL '61 minutes'");
    await administer(app.databaseUrl, "INSERT INTO lys_grant_change (concerns) VALUES ('recent')");
    app.clock.advance(3600);
    await app.runJobs();
    const left = await app.database.sql(
      app.system,
    )`SELECT concerns FROM lys_grant_change WHERE concerns = 'recent' OR noted_at < now() - INTERVAL '1 hour'`;
    expect(left).toEqual([{ concerns: 'recent' }]);
  });
});

describe("a host's own grants", () => {
  const outside = new Set();

  @Injectable()
  class Outside extends GrantContributor {
    grantsOf = async (_ctx, userId) => ({ webservices: outside.has(userId) ? ['outside'] : [] });
  }

  @Injectable()
  class Badges extends GrantContributor {
    override readonly watchedTables = ['badge'];

    constructor(private readonly database: Database) {
      super();
    }

    async grantsOf(ctx, userId) {
      const rows = await this.database.sql(ctx)`SELECT code FROM badge WHERE user_id = ${userId}`;
      return { webservices: rows.map(({ code }) => code) };
    }
  }

  @Injectable()
  class Curfew extends SessionService {
    override live(ctx) {
      return outside.has('curfew') ? super.live(ctx).withId(randomUUID()) : super.live(ctx);
    }
  }

  const createBadges = {
    name: '0001-create-badges',
    up: (schema) =>
      schema.createTable('badge', { columns: { user_id: { type: 'uuid' }, code: { type: 'string' } } }),
  };

  async function start(on, migrations, users = UserAuthModule.forRoot()) {
    @LysApp({
      name: 'badges',
      requires: [UserAuthModule],
      services: [Outside, Badges],
      migrations: [createBadges, ...migrations],
    })
    class BadgesModule {}
    const app = await TestApp.start({ on, imports: [BaseModule.forRoot(), users, BadgesModule] });
    const { userId, sessionId } = await signedIn(app, (await app.database.create(app.system, User, {})).id);
    const now = app.clock.date();
    await app.database.sql(
      app.system,
    )`INSERT INTO badge (id, created_at, updated_at, user_id, code) VALUES (${randomUUID()}, ${now}, ${now}, ${userId}, ${'badge'})`;
    outside.add(userId);
    const later = async () => (
      app.clock.advance(5),
      (await app.get(GrantCache).callerOf({ userId, sessionId }, 'test')).grants?.webservices
    );
    return { app, userId, later };
  }
  const WATCH = [watchGrants('0002-watch-badges', { badge: 'user_id' })];

  onEachDatabase('from outside, or from a watched table', (on) => {
    it('are revoked within five seconds', async () => {
      const { app, userId, later } = await start(on, WATCH);
      expect(await later()).toEqual(['outside', 'badge']);
      outside.delete(userId);
      const statements = await app.statementsOf(async () => expect(await later()).toEqual(['badge']));
      expect(statements.some(({ text }) => text.includes('badge'))).toBe(on !== postgres);
      await app.database.sql(app.system)`DELETE FROM badge`;
      expect(await later()).toEqual([]);
    });
  });

  describeWith('PostgreSQL', postgres.available, 'that cannot be watched', () => {
    it('are read each time, with a warning, if their table has no trigger', async () => {
      const { app, later } = await start(postgres, []);
      await later();
      await app.database.sql(app.system)`DELETE FROM badge`;
      expect(await later()).toEqual(['outside']);
      expect(app.logs.filter(({ table }) => table === 'badge')).toHaveLength(1);
    });

    it('stop the migration that names a column which their table lacks', async () => {
      const byProperty = watchGrants('0002-watch-badges', { badge: 'userId' });
      await expect(start(postgres, [byProperty])).rejects.toThrow('"userId" does not exist');
    });

    it('are read each time if the host decides which sessions are live', async () => {
      const users = overrideApp(UserAuthModule.forRoot(), {
        replace: [{ provide: SessionService, useClass: Curfew }],
      });
      const { later } = await start(postgres, WATCH, users);
      expect(await later()).toHaveLength(2);
      outside.add('curfew');
      expect(await later()).toBeUndefined();
    });
  });

  it('are watched only by the names of tables and columns', () => {
    expect(() => watchGrants('0002-watch', { badge: "id'); --" })).toThrow('is not one');
  });
});
