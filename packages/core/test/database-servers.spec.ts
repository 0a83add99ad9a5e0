import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  administer,
  certify,
  describeWith,
  findProgram,
  onEachDatabase,
  ownServer,
  postgres,
  startMysql,
  startPgBouncer,
  startPostgres,
  temporaryFolder,
  TestApp,
} from '@lys/test-support';
import pg from 'pg';
import { create, newTenant, startSample } from './sample/callers.js';
import { Project } from './sample/entities.js';

const VALUES = {
  name: 'x',
  price: '12345678.90',
  dueOn: '2027-02-03',
  startedAt: new Date('2027-02-03T04:05:06.789Z'),
};
const start = (url, settings = {}) => startSample({ lys: { database: { url, ...settings } } });
const refusalOf = (url) => TestApp.refusal({ lys: { database: { url } } });
const firstValue = async (rows) => Object.values((await rows)[0]).at(-1);

async function expectExactValues(app) {
  const { ctx } = newTenant(app);
  await app.database.create(ctx, Project, VALUES);
  expect(await app.database.query(ctx, Project).many()).toMatchObject([VALUES]);
}

onEachDatabase(
  'a server that is set up otherwise',
  (on) => {
    it.each(['SQL, DMY', 'German', 'Postgres, MDY'])(
      'gives the same values under the DateStyle %s',
      async (style) => {
        const url = await on.create();
        await administer(url, `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET DateStyle = '${style}'`);
        await expectExactValues(await start(url));
      },
    );

    it('gives the same values whatever parsers the host has set in pg', async () => {
      const types = ['NUMERIC', 'DATE', 'TIMESTAMPTZ', 'UUID', 'VARCHAR'].map(
        (name) => pg.types.builtins[name],
      );
      const before = types.map((type) => pg.types.getTypeParser(type));
      const url = await on.create();
      for (const type of types) pg.types.setTypeParser(type, parseFloat);
      try {
        await expectExactValues(await start(url));
      } finally {
        types.forEach((type, index) => pg.types.setTypeParser(type, before[index]));
      }
    });

    it('fails no read or write after a column has been widened', async () => {
      const app = await start(await on.create());
      const acme = newTenant(app);
      const work = async () => [
        await acme.code('{ allProjects { edges { node { name } } } }'),
        await acme.code(create('Project', 'name'), { inputs: { name: 'x' } }),
      ];
      await work();
      await administer(app.databaseUrl, 'ALTER TABLE project ALTER name TYPE varchar(40)');
      expect(await work()).toEqual(['OK', 'OK']);
    });

    it('names the schema of a URL if it does not exist', async () => {
      await expect(start(`${await on.create()}?schema=nope`)).rejects.toThrow(
        'schema nope, which does not exist',
      );
    });

    it('takes the parameters of a pasted URL', async () => {
      const url = await on.create();
      await administer(url, 'CREATE SCHEMA "My app"');
      const app = await start(
        `${url}?sslmode=prefer&schema=My%20app&application_name=shop&connect_timeout=5&pgbouncer=true&options=-c%20work_mem%3D5MB`,
      );
      await expectExactValues(app);
      const sql = app.database.sql(app.system);
      expect(
        await sql`SELECT current_setting('application_name') AS name, current_setting('work_mem') AS memory,
          (SELECT count(*)::int FROM pg_prepared_statements) AS prepared`,
      ).toEqual([{ name: 'shop', memory: '5MB', prepared: 0 }]);
      expect(
        await administer(
          url,
          "SELECT DISTINCT schemaname FROM pg_tables WHERE tablename IN ('project', 'lys_job')",
        ),
      ).toEqual([{ schemaname: 'My app' }]);
    });
  },
  [postgres],
);

describeWith('PgBouncer', postgres.available && findProgram('pgbouncer'), 'a pool by transaction', () => {
  it('is noticed, fails no request, keeps the time limit, and passes no setting on to its other clients', async () => {
    const { url } = await ownServer(startPgBouncer, await postgres.create(), { default_pool_size: 3 });
    const app = await start(url, { poolSize: 10, statementTimeoutSeconds: 2 });
    const codes = await Promise.all(
      Array.from({ length: 10 }, async () => {
        const [acme, seen] = [newTenant(app), []];
        while (seen.length < 20) {
          seen.push(await acme.code(create('Project'), { inputs: { name: 'x' } }));
          seen.push(await acme.code('{ allProjects { edges { cursor } } }'));
        }
        return seen;
      }),
    );
    expect(codes.flat()).toEqual(Array(200).fill('OK'));
    await expectExactValues(app);
    expect(await firstValue(app.database.sql(app.system)`SHOW statement_timeout`)).toBe('2s');
    expect(await firstValue(administer(url, 'SHOW statement_timeout'))).toBe('0');
  });

  it('is told from one by session through pgbouncer=false', async () => {
    const { url } = await ownServer(startPgBouncer, await postgres.create(), { pool_mode: 'session' });
    const app = await start(`${url}?pgbouncer=false`);
    await expectExactValues(app);
    const prepared = app.database.sql(app.system)`SELECT count(*)::int FROM pg_prepared_statements`;
    expect(await firstValue(prepared)).toBeGreaterThan(0);
  });
});

describeWith('its own PostgreSQL', findProgram('initdb'), "a URL's demand for security", () => {
  let certificate, urlOf;

  beforeAll(async () => {
    const rules = { postgres: 'trust', scram: 'scram-sha-256', clear: 'password', trusted: 'trust' };
    const server = await ownServer(startPostgres, {
      settings: { ssl: 'on', fsync: 'off' },
      prepare(data, owner) {
        ({ certificate } = certify(data, 'IP:127.0.0.1', owner));
        const lines = Object.entries(rules).map(
          ([user, method]) => `host all ${user} 127.0.0.1/32 ${method}`,
        );
        writeFileSync(
          join(data, 'pg_hba.conf'),
          [...lines, 'hostnossl all plain 127.0.0.1/32 trust'].join('\n'),
        );
      },
    });
    for (const user of ['scram', 'clear', 'trusted', 'plain'])
      await administer(server.url, `CREATE USER ${user} SUPERUSER PASSWORD 'sesame'`);
    urlOf = (user, parameters) => `postgres://${user}:sesame@127.0.0.1:${server.port}/postgres?${parameters}`;
  });

  it.each([
    ['sslmode=require&channel_binding=require', true],
    ['channel_binding=require', true],
    ['sslmode=prefer', true],
    ['sslmode=verify-full&sslrootcert=CERTIFICATE', true],
    ['sslmode=disable', false],
  ])('is met for %s', async (parameters, isEncrypted) => {
    const app = await start(urlOf('scram', parameters.replace('CERTIFICATE', certificate)));
    const ssl = app.database.sql(app.system)`SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()`;
    expect(await firstValue(ssl)).toBe(isEncrypted);
  });

  it('is not needed for TLS with a host of another name than localhost, or to do without where it is refused', async () => {
    const isEncrypted = async (user) => {
      const app = await start(urlOf(user, '').replace('127.0.0.1', '127.1'));
      return firstValue(
        app.database.sql(app.system)`SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()`,
      );
    };
    expect([await isEncrypted('scram'), await isEncrypted('plain')]).toEqual([true, false]);
  });

  it.each(['clear', 'trusted'])(
    'stops the boot if the server signs %s in with no channel binding',
    async (user) => {
      expect(await refusalOf(urlOf(user, 'sslmode=require&channel_binding=require'))).toContain(
        'channel_binding=require',
      );
    },
  );

  it.each(['sslmode=require&', 'sslmode=prefer&', ''])(
    "stops the boot for %ssslrootcert of another's",
    async (mode) => {
      const other = certify(temporaryFolder(), 'IP:127.0.0.1').certificate;
      expect(await refusalOf(urlOf('scram', `${mode}sslrootcert=${other}`))).toMatch(/self.signed/);
    },
  );
});

describeWith('its own MySQL', process.env.TEST_MYSQL_BIN, 'an account of the default kind', () => {
  let server, certificate;

  beforeAll(async () => {
    const files = certify(temporaryFolder(), 'IP:127.0.0.1');
    certificate = files.certificate;
    server = await ownServer(startMysql, process.env.TEST_MYSQL_BIN, [
      `--ssl-cert=${certificate}`,
      `--ssl-key=${files.key}`,
    ]);
  }, 180_000);

  it("signs in from a plain URL, with TLS, while the server's cache of logins is cold", async () => {
    const app = await start(server.url);
    await expectExactValues(app);
    expect(await firstValue(app.database.sql(app.system)`SHOW SESSION STATUS LIKE 'Ssl_version'`)).toMatch(
      /^TLS/,
    );
  });

  it("is checked against the URL's host under verify-full, be that an address", async () => {
    const url = `${server.url}?sslmode=verify-full&ssl-ca=${certificate}`;
    await expectExactValues(await start(url));
    expect(await refusalOf(url.replace('127.0.0.1', 'localhost'))).toMatch(/does not match/);
  });
});
