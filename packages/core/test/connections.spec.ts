import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { TLSSocket } from 'node:tls';
import { LysApp } from '@lys/core';
import {
  eventually,
  gate,
  mariadb,
  onEachDatabase,
  postgres,
  Relay,
  temporaryFolder,
  TestApp,
} from '@lys/test-support';
import { create, newTenant, startSample } from './sample/callers.js';
import { Project } from './sample/entities.js';
import { SampleModule } from './sample/sample.module.js';

const LABELS = '{ allLabels { edges { node { code } } } }';

onEachDatabase(
  'connections',
  (on) => {
    async function behindRelay(settings = {}) {
      const relay = await Relay.before(await on.create());
      const app = await startSample({
        lys: { jobs: { inApi: false }, database: { url: relay.url, ...settings } },
      });
      return { relay, app, client: app.client() };
    }

    it('can be given by parts', async () => {
      const { protocol, hostname: host, port, username, password, pathname } = new URL(await on.create());
      const database = {
        type: protocol.startsWith('postgres') ? 'postgres' : 'mariadb',
        host,
        port: Number(port) || undefined,
        username,
        password: decodeURIComponent(password),
        database: pathname.slice(1),
      };
      expect(await (await startSample({ lys: { database } })).client().nodes(LABELS)).toHaveLength(3);
    });

    it('name the database that cannot be opened, and not its password', async () => {
      const url = Object.assign(new URL(await on.create()), {
        pathname: '/lys_missing',
        password: 'hunter2',
      }).href;
      const message = await TestApp.refusal({ lys: { database: { url } } });
      expect(message).toMatch(/database lys_missing at .* cannot be opened: \w+/);
      expect(message).not.toContain('hunter2');
    });

    it('grow to the size plus the overflow, and then make a request wait, for a time', async () => {
      const { relay, app, client } = await behindRelay({
        poolSize: 1,
        poolOverflow: 2,
        poolTimeoutSeconds: 1,
      });
      const [mayCommit, holding] = [gate(), [gate(), gate(), gate()]];
      const transactions = holding.map(({ open }) =>
        app.database.transaction(newTenant(app).ctx, async (inside) => {
          open(await app.database.create(inside, Project, { name: 'x' }));
          await mayCommit.opened;
        }),
      );
      await Promise.all(holding.map(({ opened }) => opened));
      expect([await client.code(LABELS), relay.open]).toEqual(['SERVICE_UNAVAILABLE', 3]);
      mayCommit.open();
      await Promise.all(transactions);
      expect(await client.code(LABELS)).toBe('OK');
    });

    it.each([
      [true, 'OK'],
      [false, 'SERVICE_UNAVAILABLE'],
    ])('that died while idle, with prePing %s, give %s, and are replaced', async (prePing, outcome) => {
      const { relay, client } = await behindRelay({ prePing, poolSize: 1, poolOverflow: 0 });
      relay.forget();
      await sleep(1100);
      expect([await client.code(LABELS), await client.code(LABELS)]).toEqual([outcome, 'OK']);
    });

    it('are recycled with age', async () => {
      const { relay, client } = await behindRelay({ recycleSeconds: 0.3, poolSize: 1, poolOverflow: 0 });
      const before = relay.opened;
      await sleep(350);
      expect(await client.code(LABELS)).toBe('OK');
      expect(relay.opened).toBe(before + 1);
    });

    it('report an outage, in readiness too, and come back by themselves', async () => {
      const { relay, app, client } = await behindRelay();
      const health = async () => [
        (await client.fetch('/health/live')).status,
        (await client.fetch('/health/ready')).status,
      ];
      relay.up = false;
      relay.cut();
      expect(await client.code(LABELS)).toBe('SERVICE_UNAVAILABLE');
      expect(await newTenant(app).code(create('Project'), { inputs: { name: 'x' } })).toBe(
        'SERVICE_UNAVAILABLE',
      );
      expect(await health()).toEqual([200, 503]);
      relay.up = true;
      await eventually(async () =>
        expect([await client.code(LABELS), await health()]).toEqual(['OK', [200, 200]]),
      );
      await app.close();
      await eventually(() => expect(relay.open).toBe(0));
    });

    it.each([true, false])(
      'with preparedStatements %s, prepare each shape once or never',
      async (preparedStatements) => {
        const { app } = await behindRelay({ preparedStatements, poolSize: 1, poolOverflow: 0 });
        const sql = app.database.sql(app.system);
        const prepared = async () =>
          Number(
            on === postgres
              ? (await sql`SELECT count(*) FROM pg_prepared_statements`)[0].count
              : (await sql`SHOW SESSION STATUS LIKE 'Com_stmt_prepare'`)[0].Value,
          );
        const before = await prepared();
        for (const name of ["it's", 'a\\b', '?']) {
          const acme = newTenant(app);
          const created = await app.database.create(acme.ctx, Project, {
            name,
            price: '1.50',
            startedAt: new Date(),
          });
          expect(await app.database.query(acme.ctx, Project).contains('name', name).many()).toEqual([
            created,
          ]);
        }
        expect((await prepared()) - before).toBe(preparedStatements ? 2 : 0);
      },
    );
  },
  [postgres, mariadb],
);

// The relay ends TLS as PostgreSQL's protocol has it, with a certificate that the test controls.
onEachDatabase(
  'SSL modes',
  (on) => {
    let url, sslCa;

    beforeAll(async () => {
      const [keyFile, certificateFile] = ['key.pem', 'cert.pem'].map((name) => join(temporaryFolder(), name));
      const request = 'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=db.example'.split(' ');
      execFileSync('openssl', [...request, '-keyout', keyFile, '-out', certificateFile], { stdio: 'ignore' });
      sslCa = readFileSync(certificateFile, 'utf8');
      const relay = await Relay.before(await on.create(), async (socket) => {
        await once(socket, 'data');
        socket.write('S');
        return new TLSSocket(socket, { isServer: true, key: readFileSync(keyFile), cert: sslCa });
      });
      url = relay.url;
    });

    it('require encrypts, with any certificate', async () => {
      expect(
        await (
          await startSample({ lys: { database: { url: `${url}?sslmode=require` } } })
        )
          .client()
          .code(LABELS),
      ).toBe('OK');
    });

    it('verify-ca needs a trusted certificate', async () => {
      expect(await TestApp.refusal({ lys: { database: { url, sslMode: 'verify-ca' } } })).toMatch(
        /self.signed/,
      );
      expect(
        await (
          await startSample({ lys: { database: { url, sslMode: 'verify-ca', sslCa } } })
        )
          .client()
          .code(LABELS),
      ).toBe('OK');
    });

    it('says that sslCa is text, and no file', async () => {
      const database = { url, sslMode: 'verify-ca', sslCa: './ca.pem' };
      expect(await TestApp.refusal({ lys: { database } })).toContain('database.sslCa must be');
    });

    it("verify-full needs the host's name in it too", async () => {
      expect(await TestApp.refusal({ lys: { database: { url, sslMode: 'verify-full', sslCa } } })).toContain(
        'does not match',
      );
    });
  },
  [postgres],
);

onEachDatabase(
  'the time limit of a statement',
  (on) => {
    // MySQL ends a lone SLEEP with no error.
    const pause = (sql) =>
      on === postgres
        ? sql`SELECT pg_sleep(0.6)`
        : sql`SELECT SLEEP(0.35) FROM (SELECT 1 UNION ALL SELECT 2) AS twice`;
    const limited = (url) => ({
      jobs: { inApi: false },
      database: { url, statementTimeoutSeconds: 0.3, poolSize: 1, poolOverflow: 0 },
    });

    it('spares a migration, and then ends a slow statement by its name', async () => {
      @LysApp({ name: 'slow', migrations: [{ name: '0001', up: (schema) => pause(schema.sql) }] })
      class SlowModule {}
      const app = await startSample({ lys: limited(await on.create()), imports: [SampleModule, SlowModule] });
      await expect(pause(app.database.sql(app.system))).rejects.toThrow(
        'SERVICE_UNAVAILABLE: A statement was over the limit of 0.3 seconds (database.statementTimeoutSeconds).',
      );
      expect(await app.client().code(LABELS)).toBe('OK');
    });

    it('holds when the server has gone silent', async () => {
      const relay = await Relay.before(await on.create());
      const { jobs, database } = limited(relay.url);
      const client = (
        await startSample({ lys: { jobs, database: { ...database, prePing: false } } })
      ).client();
      relay.silence();
      expect([await client.code(LABELS), await client.code(LABELS)]).toEqual(['SERVICE_UNAVAILABLE', 'OK']);
    });
  },
  [postgres, mariadb],
);
