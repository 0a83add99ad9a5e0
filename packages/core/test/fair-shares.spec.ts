import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Context, Ctx, FairQueue, LysApp, LysQuery, Routes } from '@lys/core';
import {
  administer,
  eventually,
  gate,
  mariadb,
  onEachDatabase,
  PLATFORMS,
  postgres,
} from '@lys/test-support';
import { Resolver } from '@nestjs/graphql';
import fc from 'fast-check';
import { create, newMember, newStaff, newTenant, outcomeOf, startSample } from './sample/callers.js';
import { Project } from './sample/entities.js';
import { sessionBeside } from './sample/locks.js';
import { SampleModule } from './sample/sample.module.js';

const NOTES = '{ allNotes { edges { cursor } } }';
const PROJECTS = '{ allProjects { edges { node { name } } } }';
const searches = (count) =>
  `{ ${Array.from({ length: count }, (_, n) => `a${n}: allProjects(search: "${n}") { edges { cursor } }`).join(' ')} }`;
const post = (client, query, signal?) =>
  client.fetch('/graphql', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query }),
    signal,
  });

/** The sample, with a query `wait` that answers once `until` has. */
function startWaiting(until, options = {}) {
  @Resolver()
  class Waiting {
    @LysQuery(() => Boolean, { public: true })
    wait(@Ctx() ctx: Context) {
      return until(ctx).then(() => true);
    }
  }
  @LysApp({ name: 'waiting', webservices: [Waiting] })
  class WaitingModule {}
  return startSample({ ...options, imports: [SampleModule, WaitingModule] });
}

onEachDatabase(
  'a tenant whose statements do not end',
  (on) => {
    let app, beside, noisy, quiet;
    const settlesAt = async () => {
      await eventually(async () => expect(await beside.waiting()).toBeGreaterThan(0));
      await sleep(400);
      return beside.waiting();
    };

    beforeAll(async () => {
      const database = { url: await on.create(), poolSize: 10, poolOverflow: 0 };
      app = await startSample({ lys: { database, jobs: { inApi: false } } });
      beside = await sessionBeside(app, on);
    });
    beforeEach(async () => {
      [noisy, quiet] = [newTenant(app), newTenant(app)];
      await quiet.get(NOTES);
      await beside.lock('project');
    });
    afterEach(() => beside.unlock());

    it('holds one connection with a request of 30 searches', async () => {
      const answer = noisy.code(searches(30));
      expect(await settlesAt()).toBe(1);
      await beside.unlock();
      expect(await answer).toBe('OK');
    });

    it('holds four with all its requests if its searches have been quick, and then one again', async () => {
      await beside.unlock();
      await noisy.get(searches(6));
      for (const held of [4, 1]) {
        await beside.lock('project');
        const answers = [noisy.code(searches(30)), noisy.code(searches(30))];
        expect(await settlesAt()).toBe(held);
        await beside.unlock();
        expect(await Promise.all(answers)).toEqual(['OK', 'OK']);
      }
    });

    it('holds four with a request of other reads', async () => {
      const pages = Array.from(
        { length: 30 },
        (_, n) => `a${n}: allProjects(first: ${n + 1}) { edges { cursor } }`,
      );
      const answer = noisy.code(`{ ${pages.join(' ')} }`);
      expect(await settlesAt()).toBe(4);
      await beside.unlock();
      expect(await answer).toBe('OK');
    });

    it('holds half the pool with all its members, and others and the probe are served', async () => {
      const answers = Array.from({ length: 15 }, (_, n) =>
        newMember(app, [noisy.clientId], ['create_project']).code(create('Project'), {
          inputs: { name: `${n}` },
        }),
      );
      expect(await settlesAt()).toBe(5);
      expect([await quiet.code(NOTES), (await quiet.fetch('/health/ready')).status]).toEqual(['OK', 200]);
      await beside.unlock();
      expect(new Set(await Promise.all(answers))).toEqual(new Set(['OK']));
    });

    it.each([
      ['a member', () => noisy],
      ['staff', () => newStaff(app)],
    ])('has its reads cancelled when %s hangs up, which is no error', async (_who, caller) => {
      const leaving = new AbortController();
      const answer = post(caller(), searches(30), leaving.signal).catch(() => undefined);
      await settlesAt();
      leaving.abort();
      await answer;
      await eventually(async () => expect(await beside.waiting()).toBe(0));
      await sleep(200);
      expect([await beside.waiting(), app.logs.filter(({ level }) => level === 'error')]).toEqual([0, []]);
    });

    it('has its write finished although it hangs up', async () => {
      const leaving = new AbortController();
      const answer = post(
        noisy,
        'mutation { createProject(inputs: { name: "kept" }) { id } }',
        leaving.signal,
      );
      await settlesAt();
      leaving.abort();
      await answer.catch(() => sleep(200));
      await beside.unlock();
      await eventually(async () => expect(await noisy.nodes(PROJECTS)).toEqual([{ name: 'kept' }]));
    });
  },
  [postgres, mariadb],
);

onEachDatabase(
  'a slow read among reads of the same SQL',
  (on) => {
    async function start(slowly, settings) {
      const url = await on.create();
      const database = { url, poolSize: 20, poolOverflow: 0, ...settings };
      const app = await startSample({ lys: { database, jobs: { inApi: false } } });
      const tenants = Array.from({ length: 16 }, () => newTenant(app));
      for (const { ctx } of tenants) await app.database.create(ctx, Project, { name: 'quick' });
      await administer(
        url,
        `CREATE FUNCTION gives(name text) RETURNS boolean COST 10000 LANGUAGE plpgsql AS
           $$ BEGIN IF name = 'slow' THEN PERFORM ${slowly}; END IF; RETURN true; END $$;
         ALTER TABLE project RENAME TO stored; CREATE VIEW project AS SELECT * FROM stored WHERE gives(name)`,
      );
      const read = ({ ctx }) => outcomeOf(app.database.query(ctx, Project).many(5));
      // Batches grow while they are quick.
      for (let round = 0; round < 20; round++) await Promise.all(tenants.map(read));
      const slowDown = (where) => administer(url, `UPDATE stored SET name = 'slow' WHERE ${where}`);
      return { app, tenants, read, slowDown };
    }

    it('does not hold the others', async () => {
      const { app, tenants, read, slowDown } = await start('pg_advisory_xact_lock_shared(1)', {});
      const beside = await sessionBeside(app, on);
      await beside.run('BEGIN', 'SELECT pg_advisory_xact_lock(1)');
      await slowDown(`client_id = '${tenants[0].clientId}'`);
      const [slow, ...others] = tenants.map(read);
      expect(await Promise.all(others)).toEqual(Array(15).fill('OK'));
      await beside.unlock();
      expect(await slow).toBe('OK');
    });

    it("does not time out behind its own request's reads", async () => {
      const { tenants, slowDown } = await start('pg_sleep(0.15)', {
        poolTimeoutSeconds: 1,
        connectionsPerRequest: 1,
      });
      await slowDown('true');
      const query = searches(10).replace(/search: "\d+"/g, 'search: "slow"');
      expect(await tenants[0].code(query)).toBe('OK');
    });

    it('has the time limit to itself', async () => {
      const { tenants, read, slowDown } = await start('pg_sleep(0.3)', { statementTimeoutSeconds: 2 });
      await slowDown('true');
      expect(await Promise.all(tenants.map(read))).toEqual(Array(16).fill('OK'));
    });
  },
  [postgres],
);

describe.each(PLATFORMS)('past capacity, on %s', (platform) => {
  it("a tenant's operations are refused at once with Retry-After, and another's are not", async () => {
    const [release, started] = [gate(), []];
    const app = await startWaiting((ctx) => (started.push(ctx.requestId), release.opened), {
      platform,
      lys: { limits: { inProgress: 5 } },
    });
    const noisy = newTenant(app);
    const waiting = Array.from({ length: 4 }, () => noisy.code('{ wait }'));
    await eventually(() => expect(started).toHaveLength(4));
    const { errors, headers } = await noisy.send('{ wait }');
    expect([errors[0].message, headers.get('retry-after')]).toEqual(['SERVICE_UNAVAILABLE', '3']);
    expect(await newTenant(app).code(NOTES)).toBe('OK');
    release.open();
    expect([...(await Promise.all(waiting)), await noisy.code('{ wait }')]).toEqual(Array(5).fill('OK'));
  });

  it.each(['POST /graphql', 'PUT /sink'])(
    'a body that stalls in %s is answered 408, and closed',
    async (line) => {
      const app = await startSample({
        platform,
        lys: { limits: { bodyIdleSeconds: 0.3 } },
        configure: (nest) =>
          nest.get(Routes).put('/sink', async ({ stream }) => ({
            status: 200,
            headers: {},
            body: `${(await stream.toArray()).length}`,
          })),
      });
      const socket = connect(Number(new URL(app.url).port), '127.0.0.1').on('error', () => undefined);
      socket.write(
        `${line} HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 9000\r\n\r\n{`,
      );
      const drip = setInterval(() => socket.write(' '), 50);
      let answer = '';
      socket.on('data', (chunk) => (answer += chunk));
      await once(socket, 'close').catch(() => undefined);
      clearInterval(drip);
      expect(answer).toMatch(/^HTTP\/1.1 408.*limits.bodyIdleSeconds/s);
    },
  );
});

onEachDatabase(
  'a scan',
  (on) => {
    it.each(['false', 'true'])(
      'keeps to one core while another tenant is active, with pgbouncer=%s',
      async (pooled) => {
        const app = await startSample({
          lys: { database: { url: `${await on.create()}?pgbouncer=${pooled}` } },
        });
        const workersOf = async (ctx) =>
          (
            await app.database.sql(
              ctx.asSystem('a test'),
            )`SELECT current_setting(${'max_parallel_workers'})::int AS n`
          )[0].n;
        await newTenant(app).get(NOTES);
        expect(await workersOf(newTenant(app).ctx)).toBe(0);
        expect(await workersOf(app.system)).toBeGreaterThan(0);
      },
    );
  },
  [postgres],
);

describe('a FairQueue', () => {
  let app;
  beforeAll(async () => (app = await startSample()));

  it('serves tenants in turns', async () => {
    const [queue, order, release] = [new FairQueue({ concurrency: 1 }), [], gate()];
    const [acme, globex] = [newTenant(app).ctx, newTenant(app).ctx];
    const runs = [...'aaaagg'].map((name) =>
      queue.run(name === 'a' ? acme : globex, () => (order.push(name), release.opened)),
    );
    release.open();
    await Promise.all(runs);
    expect(order.join('')).toBe('aagaga');
  });

  it('refuses at once the tenant whose backlog is late, and not one that waits as long beside it', async () => {
    const [queue, release] = [new FairQueue({ concurrency: 1, waitSeconds: 4 }), gate()];
    const own = await startWaiting((ctx) => queue.run(ctx, () => release.opened));
    const [noisy, quiet] = [newTenant(own), newTenant(own)];
    const waiting = [...Array(25).fill(noisy), quiet, quiet].map((tenant) => tenant.code('{ wait }'));
    await sleep(1600);
    waiting.push(quiet.code('{ wait }'));
    expect(await noisy.code('{ wait }')).toBe('SERVICE_UNAVAILABLE');
    await sleep(100);
    release.open();
    expect(await Promise.all(waiting)).toEqual(Array(28).fill('OK'));
  });

  it('drops the work of a query whose caller hangs up while it waits, which is no error', async () => {
    const [queue, release, leaving] = [new FairQueue({ concurrency: 1 }), gate(), new AbortController()];
    let [asked, started, ended] = [0, 0, 0];
    const own = await startWaiting((ctx) => {
      asked += 1;
      return queue.run(ctx, () => (started++, release.opened)).finally(() => ended++);
    });
    const first = newTenant(own).code('{ wait }');
    await eventually(() => expect(started).toBe(1));
    const second = post(own.client(), '{ wait }', leaving.signal).catch(() => undefined);
    await eventually(() => expect(asked).toBe(2));
    leaving.abort();
    await eventually(() => expect(ended).toBe(1));
    release.open();
    expect([await first, await second, started]).toEqual(['OK', undefined, 1]);
    expect(own.logs.filter(({ level }) => level === 'error')).toEqual([]);
  });

  it('never passes its concurrency, and ends all work, whatever fails', async () => {
    const contexts = [undefined, ...[1, 2, 3].map(() => newTenant(app).ctx)];
    const work = fc.record({ ctx: fc.constantFrom(...contexts), turns: fc.nat(5), fails: fc.boolean() });
    const holds = async (concurrency, works) => {
      const queue = new FairQueue({ concurrency });
      let [running, most] = [0, 0];
      const outcomes = await Promise.allSettled(
        works.map(({ ctx, turns, fails }) =>
          queue.run(ctx, async () => {
            most = Math.max(most, ++running);
            while (turns-- > 0) await Promise.resolve();
            running -= 1;
            if (fails) throw new Error('No.');
          }),
        ),
      );
      expect(outcomes.map(({ status }) => status === 'rejected')).toEqual(works.map(({ fails }) => fails));
      expect(most).toBeLessThanOrEqual(concurrency);
    };
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 6 }), fc.array(work, { maxLength: 40, size: 'max' }), holds),
      { seed: 17 },
    );
  });

  it.each([{ concurrency: 0 }, { concurrency: 1, waitSeconds: 0 }])('refuses the options %j', (options) => {
    expect(() => new FairQueue(options)).toThrow(Object.keys(options).at(-1));
  });
});
