import { setTimeout as sleep } from 'node:timers/promises';
import { LysApp, LysModule, migrate } from '@lys/core';
import { Composition, inspect, Migrator, Store } from '@lys/core/internal';
import { administer, eventually, mariadb, onEachDatabase, postgres, SECRET } from '@lys/test-support';
import { create, newTenant, startSample } from './sample/callers.js';
import { sessionBeside } from './sample/locks.js';
import { SampleModule } from './sample/sample.module.js';

const addRemark = (schema) => schema.addColumn('project', 'remark', { type: 'string', nullable: true });

async function createLarge(schema) {
  await schema.createTable('large', { columns: { n: { type: 'string' } } });
  await schema.sql`INSERT INTO large (id, created_at, updated_at, n)
    SELECT gen_random_uuid(), now(), now(), generate_series(1, 10001)`;
}

function hostWith(url, up, settings = {}) {
  const migrations = [up].flat().map((up, index) => ({ name: `000${index + 1}`, up }));
  @LysApp({ name: 'next', requires: [SampleModule], migrations })
  class NextModule {}
  const options = {
    environment: 'prod',
    secret: SECRET,
    database: { url, ...settings },
    log: { level: 'silent' },
  };
  return { module: class Host {}, imports: [LysModule.forRoot(options), SampleModule, NextModule] };
}

const migrateWith = (...host) => migrate(hostWith(...host));

async function undoLast(...host) {
  const app = await inspect(hostWith(...host));
  const migrator = new Migrator(app.get(Store), app.get(Composition).migrationOwners);
  await migrator.revert(await migrator.last()).finally(() => app.get(Store).connections.close());
}

async function serve(on) {
  const url = await on.create();
  const app = await startSample({ lys: { database: { url, statementTimeoutSeconds: 5 } } });
  const acme = newTenant(app);
  const write = () => acme.code(create('Project'), { inputs: { name: 'x' } });
  return { url, acme, write, beside: await sessionBeside(app, on) };
}

onEachDatabase(
  'a migration behind a long read',
  (on) => {
    it('lets requests through, and is applied when the read has ended', async () => {
      const { url, write, beside } = await serve(on);
      await beside.run('BEGIN', 'SELECT * FROM project');
      const migrated = migrateWith(url, addRemark);
      await eventually(async () => expect(await beside.waiting()).toBeGreaterThan(0));
      expect([await write(), await write(), await Promise.race([migrated, sleep(300, 'waiting')])]).toEqual([
        'OK',
        'OK',
        'waiting',
      ]);
      await beside.run('COMMIT');
      expect(await migrated).toEqual(['next/0001']);
    });

    it('gives up after migrationWaitSeconds, by name, and can be run again', async () => {
      const { url, beside } = await serve(on);
      await beside.run('BEGIN', 'SELECT * FROM project');
      await expect(migrateWith(url, addRemark, { migrationWaitSeconds: 1 })).rejects.toThrow(
        /next\/0001.*migrationWaitSeconds/s,
      );
      await beside.run('COMMIT');
      expect(await migrateWith(url, addRemark)).toEqual(['next/0001']);
    });
  },
  [postgres, mariadb],
);

onEachDatabase(
  'an index on a large table',
  (on) => {
    const indexes = (url) =>
      administer(
        url,
        "SELECT indisvalid FROM pg_index WHERE pg_get_indexdef(indexrelid) ~ '(project|large).*[(](name|n)[)]'",
      );
    async function serveMany() {
      const served = await serve(on);
      await administer(
        served.url,
        `INSERT INTO project (id, created_at, updated_at, client_id, name)
         SELECT gen_random_uuid(), now(), now(), '${served.acme.clientId}', n FROM generate_series(1, 10001) n`,
      );
      return served;
    }

    it('is built while others write', async () => {
      const { url, write, beside } = await serveMany();
      // The build waits for this writer, so it is under way for as long as the test needs.
      await beside.run('BEGIN', "UPDATE project SET code = 'held' WHERE name = '1'");
      const migrated = migrateWith(url, (schema) => schema.createIndex('project', ['name']));
      await eventually(async () => expect(await indexes(url)).toEqual([{ indisvalid: false }]));
      expect(await write()).toBe('OK');
      await expect(undoLast(url, (schema) => schema.createIndex('project', ['name']))).rejects.toThrow(
        'being built',
      );
      await beside.run('COMMIT');
      expect([await migrated, await indexes(url)]).toEqual([['next/0001'], [{ indisvalid: true }]]);
    });

    it("is built in the URL's schema where no session is kept", async () => {
      const url = await on.create();
      await administer(url, 'CREATE SCHEMA "My app"');
      await migrateWith(`${url}?schema=My%20app&pgbouncer=true`, [
        createLarge,
        (schema) => schema.createIndex('large', ['n']),
        (schema) => schema.createIndex('large', ['n'], { words: true }),
      ]);
      const built = "SELECT schemaname FROM pg_indexes WHERE tablename = 'large' AND indexdef LIKE '%(n)'";
      expect(await administer(url, built)).toEqual([{ schemaname: 'My app' }]);
    });

    it('that cannot be built leaves its migration pending, and the next run builds it alone', async () => {
      const url = await on.create();
      const up = [
        createLarge,
        async (schema) => {
          await schema.addColumn('large', 'remark', { type: 'string', nullable: true });
          await schema.createIndex('large', ['n'], { unique: true });
        },
      ];
      await migrateWith(url, createLarge);
      await administer(url, "UPDATE large SET n = 'twice' WHERE n IN ('1', '2')");
      await expect(migrateWith(url, up)).rejects.toThrow('next/0002');
      expect(await indexes(url)).toEqual([]);
      await administer(url, "DELETE FROM large WHERE n = 'twice'");
      expect([await migrateWith(url, up), await indexes(url)]).toEqual([
        ['next/0002'],
        [{ indisvalid: true }],
      ]);
      expect(await migrateWith(url, up)).toEqual([]);
    });

    it.each([
      ['before', true],
      ['after', false],
    ])(
      'that cannot be built lets its migration be undone, %s it is corrected',
      async (_when, isUniqueYet) => {
        const url = await on.create();
        const steps = (unique) => [
          createLarge,
          async (schema) => {
            await schema.addColumn('large', 'remark', { type: 'string', nullable: true });
            await schema.createIndex('large', ['created_at']);
            await schema.createIndex('large', ['n'], { unique });
          },
        ];
        await migrateWith(url, createLarge);
        await administer(url, "UPDATE large SET n = 'twice' WHERE n IN ('1', '2')");
        await expect(migrateWith(url, steps(true))).rejects.toThrow('lys migrate down');
        await undoLast(url, steps(isUniqueYet));
        expect([await migrateWith(url, steps(false)), await indexes(url)]).toEqual([
          ['next/0002'],
          [{ indisvalid: true }],
        ]);
      },
    );
  },
  [postgres],
);
