import { ACCESS_COOKIE, JobRecord, Jobs } from '@lys/core';
import {
  describeWith,
  eventually,
  findProgram,
  inBrowser,
  launchBrowser,
  ownServer,
  postgres,
  SECRET,
  startRedis,
} from '@lys/test-support';
import { MoreThan } from 'typeorm';
import { launchWorker } from './processes/launch.js';
import { book, Entry, LedgerModule } from './processes/ledger.js';
import { newTenant, startSample } from './sample/callers.js';

const JOBS = Number(process.env.TEST_CHAOS_JOBS ?? 1500);
const ROUNDS = Math.max(4, JOBS / 1000);
const hasServers = postgres.available && findProgram('redis-server');

async function startApi() {
  const redis = await ownServer(startRedis);
  const lys = {
    environment: 'dev',
    secret: SECRET,
    database: { url: await postgres.create(), poolSize: 10 },
    redisUrl: redis.url,
    jobs: { inApi: false, leaseSeconds: 3 },
  };
  const app = await startSample({ lys, imports: [LedgerModule] });
  const count = (entity, where = {}) => app.database.query(app.system, entity).where(where).count();
  return { app, redis, lys, count };
}

describeWith('PostgreSQL and Redis', hasServers, 'workers', () => {
  it(`give each of ${JOBS} jobs its effect once, through SIGKILLs and a Redis that restarts empty`, async () => {
    const { app, lys, count, redis } = await startApi();
    const workers = await Promise.all([launchWorker(lys), launchWorker(lys)]);
    let serial = 0;
    const queueSome = async (share, pauseMs = 40) => {
      for (const end = serial + share; serial < end; serial++)
        await app.get(Jobs).queue(app.system, book, { serial, pauseMs });
    };
    for (let round = 0; round < ROUNDS; round++) {
      const share = Math.ceil((JOBS - serial) / (ROUNDS - round));
      await queueSome(share - 60);
      // The workers may have kept up, so these give the kill something to catch.
      await queueSome(10, 1500);
      await eventually(async () =>
        expect(await count(JobRecord, { statusId: 'RUNNING' })).toBeGreaterThan(5),
      );
      await workers[round % 2].end();
      if (round % 2) await redis.stop('SIGKILL');
      await queueSome(50);
      if (round % 2) await redis.start();
      workers[round % 2] = await launchWorker(lys);
    }
    await eventually(async () => expect(await count(JobRecord, { statusId: 'COMPLETED' })).toBe(JOBS), 200);
    const serials = (await app.database.query(app.system, Entry).orderBy('serial').many()).map(
      (entry) => entry.serial,
    );
    expect(serials).toEqual([...Array(JOBS).keys()]);
    // Otherwise no kill caught a job in flight, and nothing was shown.
    expect(await count(JobRecord, { attempts: MoreThan(1) })).toBeGreaterThan(0);
    await Promise.all(workers.map((worker) => worker.end()));
  }, 600_000);

  it('finish their jobs on SIGTERM, take no more, and exit cleanly', async () => {
    const { app, lys, count } = await startApi();
    const worker = await launchWorker(lys);
    for (let serial = 0; serial < 8; serial++)
      await app.get(Jobs).queue(app.system, book, { serial, pauseMs: 4000 });
    await eventually(async () => expect(await count(JobRecord, { statusId: 'RUNNING' })).toBe(5));
    expect(await worker.end('SIGTERM')).toEqual([0, null]);
    expect([await count(Entry), await count(JobRecord, { statusId: 'PENDING', attempts: 0 })]).toEqual([
      5, 3,
    ]);
  });

  inBrowser('signals', () => {
    it("go from a worker to their user's EventSource through the API, and to no one else's", async () => {
      const { app, lys } = await startApi();
      const [worker, browser] = await Promise.all([launchWorker(lys), launchBrowser()]);
      const listen = async ({ token }, { userId }) => {
        const context = await browser.newContext();
        await context.addCookies([{ name: ACCESS_COOKIE, value: token, url: app.url }]);
        const page = await context.newPage();
        await page.goto(`${app.url}/graphql`);
        const outcome = await page.evaluate(`new Promise((resolve) => {
          window.heard = [];
          Object.assign(new EventSource('/sse/signals?channel=user:${userId}'), {
            onopen: () => resolve('open'),
            onerror: () => resolve('refused'),
            onmessage: ({ data }) => heard.push(JSON.parse(data).params),
          });
        })`);
        return async () => [outcome, ...(await page.evaluate('heard'))];
      };
      const [ann, bob] = [newTenant(app), newTenant(app)];
      const pages = [await listen(ann, ann), await listen(bob, bob), await listen(bob, ann)];
      await app.get(Jobs).queue(ann.ctx, book, { serial: 1, pauseMs: 0 });
      await app.get(Jobs).queue(bob.ctx, book, { serial: 2, pauseMs: 300 });
      const { pid } = worker;
      await eventually(async () =>
        expect(await Promise.all(pages.map((read) => read()))).toEqual([
          ['open', { serial: 1, pid }],
          ['open', { serial: 2, pid }],
          ['refused'],
        ]),
      );
    });
  });
});
