import { WriteAudit } from '@lys/core';
import { administer, eventually, onEachDatabase, postgres, sqlite } from '@lys/test-support';
import { create, newStaff, newTenant, startSample } from './sample/callers.js';
import { Note, Project } from './sample/entities.js';

const write = (client, name = 'x') => client.code(create('Project'), { inputs: { name } });
const readiness = async (app) => (await app.client().fetch('/health/ready')).status;
const errorsOf = (app) =>
  app.logs.filter(({ level }) => level === 'error').map((line) => JSON.stringify(line));

onEachDatabase(
  'a database that is read-only',
  (on) => {
    it('is unavailable and not ready, is logged once with its cause, serves reads, and heals', async () => {
      const url = await on.create();
      const name = new URL(url).pathname.slice(1);
      // A session keeps what it started with, as it does a primary that has become a standby.
      const setReadOnly = (value) =>
        administer(on.adminUrl, `ALTER DATABASE ${name} SET default_transaction_read_only = ${value}`);
      const app = await startSample({ lys: { database: { url, poolSize: 4 }, jobs: { inApi: false } } });
      const acme = newTenant(app);
      await setReadOnly(true);
      await administer(
        on.adminUrl,
        `SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '${name}'`,
      );
      await eventually(() => acme.get('{ allProjects { edges { cursor } } }'));
      app.logs.length = 0;

      expect([await write(acme), await write(acme), await readiness(app)]).toEqual([
        'SERVICE_UNAVAILABLE',
        'SERVICE_UNAVAILABLE',
        503,
      ]);
      expect(errorsOf(app)).toEqual([expect.stringContaining('read-only transaction')]);
      await Promise.all(
        [1, 2, 3, 4].map((n) => acme.get(`{ allProjects(search: "${n}") { edges { cursor } } }`)),
      );
      await setReadOnly(false);
      await eventually(
        async () => expect([await write(acme), await readiness(app)]).toEqual(['OK', 200]),
        10,
      );
    });
  },
  [postgres],
);

describe('a full disk', () => {
  it('is unavailable and not ready, is logged once with its cause, and heals with the next write', async () => {
    const app = await startSample({ on: sqlite, lys: { jobs: { inApi: false } } });
    const acme = newTenant(app);
    // SQLite gives the error of a full disk at this limit too.
    const limit = (statement) =>
      app.database.transaction(app.system, (ctx) => statement(app.database.sql(ctx)));
    const fill = () => limit((sql) => sql`PRAGMA max_page_count = 1`);
    await fill();
    const many = Array(2000).fill({ name: 'a note' });
    await expect(app.database.createMany(acme.ctx, Note, many)).rejects.toMatchObject({
      code: 'SERVICE_UNAVAILABLE',
    });
    expect(await readiness(app)).toBe(503);

    const outcomes = [];
    // Some rows still fit in the last page, and a new connection starts with no limit.
    for (let tries = 0; tries < 500 && outcomes.length < 3; tries++) {
      const code = await fill().then(() => write(acme));
      if (code !== 'OK') outcomes.push(code);
    }
    expect(outcomes).toEqual(Array(3).fill('SERVICE_UNAVAILABLE'));
    expect(errorsOf(app)).toEqual([expect.stringContaining('disk is full')]);
    await limit((sql) => sql`PRAGMA max_page_count = 1000000`);
    expect([await write(acme), await readiness(app)]).toEqual(['OK', 200]);
  });
});

describe('the write audit', () => {
  it.each([
    [30, 1],
    [undefined, 2],
  ])(
    'with keepWriteAuditDays %s, keeps %i of an old entry and a new one',
    async (keepWriteAuditDays, kept) => {
      const app = await startSample({ lys: { keepWriteAuditDays } });
      const { clientId } = newTenant(app);
      for (const days of [29, 2]) {
        await app.database.create(newStaff(app).ctx, Project, { name: 'audited', clientId });
        app.clock.advance(days * 86_400);
        await app.runJobs();
      }
      expect(await app.database.query(app.system, WriteAudit).count()).toBe(kept);
    },
  );
});
