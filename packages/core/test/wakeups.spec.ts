import { Context, Job, Jobs, OnJob, Signals } from '@lys/core';
import { JobWorker } from '@lys/core/internal';
import {
  describeWith,
  eventually,
  findProgram,
  onEachDatabase,
  openSignals,
  ownServer,
  postgres,
  sqlite,
  startRedis,
  startRedisCluster,
  startSentinel,
} from '@lys/test-support';
import { Injectable } from '@nestjs/common';
import { newTenant, startSample } from './sample/callers.js';

const ping = new Job('test.ping', class {});
const LABELS = '{ allLabels { edges { cursor } } }';
let runs = 0;

@Injectable()
class Pings {
  constructor(private readonly signals: Signals) {}

  @OnJob(ping)
  run(ctx: Context) {
    runs += 1;
    this.signals.send(ctx, `user:${ctx.userId}`, 'PONG', {});
  }
}

/** An API that runs no job, and an instance that does. */
async function startPair(on, options = {}) {
  const lys = { database: { url: await on.create() }, ...options };
  const api = await startSample({ providers: [Pings], lys: { ...lys, jobs: { inApi: false } } });
  const worker = await startSample({ providers: [Pings], lys });
  const acme = newTenant(api);
  return {
    api,
    worker,
    acme,
    // With no sweep, only a call can start a job.
    stopPolling: () => (worker.get(JobWorker).relay.sweep = async () => undefined),
    // A call is lost while the worker is still connecting.
    async expectRun(before = runs) {
      await eventually(
        async () => (await api.get(Jobs).queue(acme.ctx, ping, {}), expect(runs).toBeGreaterThan(before)),
      );
    },
  };
}

onEachDatabase(
  'a worker with no Redis',
  (on) => {
    it('is woken by the database, also after its connection was cut', async () => {
      const { api, stopPolling, expectRun } = await startPair(on);
      stopPolling();
      await expectRun();
      const cut = await api.database.sql(
        api.system,
      )`SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
        WHERE datname = current_database() AND query LIKE 'LISTEN%'`;
      expect(cut).toHaveLength(1);
      await expectRun();
    });
  },
  [postgres],
);

describeWith('redis-server', findProgram('redis-server'), 'Redis', () => {
  async function expectAllShared(options) {
    const { api, worker, acme, stopPolling, expectRun } = await startPair(sqlite, {
      ...options,
      rateLimitPerMinute: 5,
    });
    stopPolling();
    const { events } = await openSignals(acme);
    await eventually(async () => (await expectRun(), expect(events).not.toHaveLength(0)));
    const statuses = [];
    for (let n = 0; n < 6; n++) statuses.push((await [api, worker][n % 2].client().send(LABELS)).status);
    expect(statuses).toEqual([200, 200, 200, 200, 200, 429]);
    expect([...api.logs, ...worker.logs].filter(({ level }) => level === 'error')).toEqual([]);
    return expectRun;
  }

  it('as a cluster, carries jobs, signals and rate limits', async () => {
    await expectAllShared({ redisUrl: (await ownServer(startRedisCluster)).url });
  });

  it('that refuses the command CLIENT carries them too', async () => {
    const { url } = await ownServer(startRedis, ['user default on nopass ~* &* +@all -client']);
    await expectAllShared({ redisUrl: url });
  });

  it('behind a Sentinel, carries them too, and is followed through a failover', async () => {
    const primary = await ownServer(startRedis);
    const replica = await ownServer(startRedis, [`replicaof 127.0.0.1 ${primary.port}`]);
    await eventually(async () =>
      expect(await replica.ask('info', 'replication')).toContain('link_status:up'),
    );
    const sentinel = await ownServer(startSentinel, 'main', primary);
    const expectRun = await expectAllShared({ redisUrl: 'redis://main', redisSentinels: [sentinel.url] });
    await eventually(async () => expect(await sentinel.ask('sentinel', 'failover', 'main')).toMatch(/^OK/));
    await eventually(async () => expect(await replica.ask('role')).toMatch(/^master/));
    await primary.stop('SIGKILL');
    await expectRun();
  });

  it('that is read-only is logged once, and jobs and requests go on', async () => {
    const redis = await ownServer(startRedis);
    const { api, acme, expectRun } = await startPair(sqlite, { redisUrl: redis.url });
    await expectRun();
    await redis.ask('replicaof', '127.0.0.1', (await ownServer(startRedis)).port);
    for (let round = 0; round < 2; round++) {
      await expectRun();
      await acme.get(LABELS);
    }
    expect(api.logs.filter(({ level }) => level === 'error').map((line) => JSON.stringify(line))).toEqual([
      expect.stringContaining('READONLY'),
    ]);
  });
});
