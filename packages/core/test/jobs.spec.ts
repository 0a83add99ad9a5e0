import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  Context,
  Database,
  Job,
  JobRecord,
  Jobs,
  OnJob,
  Periodic,
  PermanentJobError,
  RowScope,
} from '@lys/core';
import {
  describeWith,
  eventually,
  gate,
  onEachDatabase,
  postgres,
  Relay,
  TestApp,
  TestClock,
} from '@lys/test-support';
import { Injectable } from '@nestjs/common';
import { MaxLength } from 'class-validator';
import { create, newTenant, startSample } from './sample/callers.js';
import { Project } from './sample/entities.js';

class Named {
  @MaxLength(20) name!: string;
  data?: object;
}

const work = new Job('test.work', Named, { attempts: 3, backoffSeconds: 100, concurrency: 2 });
const hasty = new Job('test.hasty', Named, { attempts: 1, timeoutSeconds: 0.2 });
const single = new Job('test.single', Named, { concurrency: 1 });
const shared = new Job('test.shared', Named, { concurrency: 2, concurrencyPerClient: 1 });
const rerunning = new Job('test.rerunning', Named, { rerun: true });
const { TEST_REDIS_URL } = process.env;
let handle;

@Injectable()
class Handlers {
  constructor(private readonly database: Database) {}

  @OnJob(work)
  @OnJob(hasty)
  @OnJob(single)
  @OnJob(shared)
  @OnJob(rerunning)
  run(ctx: Context, { name, data }: Named, run) {
    return handle({ ctx, name, data, run, write: () => this.database.create(ctx, Project, { name }) });
  }
}

const start = (options) =>
  startSample({
    ...options,
    providers: [Handlers],
    lys: { ...options.lys, database: { poolSize: 4, ...options.lys?.database } },
  });
const recordOf = (app, id) => app.database.query(app.system, JobRecord).withId(id).one();
const becomes = (app, id, state) =>
  eventually(async () => expect(await recordOf(app, id)).toMatchObject(state));
const names = async (app, ctx) => (await app.database.query(ctx, Project).many()).map(({ name }) => name);
const COMPLETED = { statusId: 'COMPLETED' };

function jobSuite(on, redisUrl?) {
  let app, acme;
  const queue = (name, options?, ctx = acme.ctx, job = work) =>
    app.get(Jobs).queue(ctx, job, { name }, options);

  beforeAll(async () => (app = await start({ on, lys: { redisUrl } })));
  afterAll(() => app.close());
  beforeEach(() => {
    acme = newTenant(app);
    handle = ({ write }) => write();
  });

  it('runs with the scope and the request of whoever queued it', async () => {
    const globex = newTenant(app);
    await app.database.create(globex.ctx, Project, { name: 'theirs' });
    let seen;
    handle = async ({ ctx, write }) => {
      await write();
      const intrusion = await app.database
        .create(ctx, Project, { name: 'x', clientId: globex.clientId })
        .catch(({ code }) => code);
      seen = [await names(app, ctx), intrusion, ctx.userId, ctx.requestId];
    };
    await becomes(app, await queue('ours'), {
      ...COMPLETED,
      attempts: 1,
      progress: 100,
      payload: null,
      finishedAt: expect.any(Date),
    });
    expect(seen).toEqual([['ours'], 'NOT_FOUND', acme.userId, 'test']);
  });

  it('neither starts before the commit, nor exists after a rollback', async () => {
    const started = [];
    handle = ({ name }) => started.push(name);
    let dropped;
    const failing = app.database.transaction(acme.ctx, async (ctx) => {
      dropped = await queue('dropped', {}, ctx);
      throw new Error('No.');
    });
    await expect(failing).rejects.toThrow('No.');
    const id = await app.database.transaction(acme.ctx, async (ctx) => {
      const queued = await queue('kept', {}, ctx);
      await sleep(200);
      expect(started).toEqual([]);
      return queued;
    });
    await becomes(app, id, COMPLETED);
    expect([started, await app.database.query(app.system, JobRecord).withId(dropped).exists()]).toEqual([
      ['kept'],
      false,
    ]);
  });

  it('keeps every key of the JSON in its payload', async () => {
    const json = '{"constructor":"x","inner":{"__proto__":1}}';
    let seen;
    handle = ({ data }) => (seen = JSON.stringify(data));
    await becomes(
      app,
      await app.get(Jobs).queue(acme.ctx, work, { name: 'json', data: JSON.parse(json) }),
      COMPLETED,
    );
    expect(seen).toBe(json);
  });

  it('refuses a bad payload, delay or priority when it is queued', async () => {
    await expect(queue('x'.repeat(21))).rejects.toMatchObject({
      code: 'INVALID_INPUT',
      message: expect.stringContaining('name'),
    });
    await expect(queue('x', { delaySeconds: NaN })).rejects.toThrow('delaySeconds');
    await expect(queue('x', { priority: 101 })).rejects.toThrow('priority');
    await expect(queue('x', {}, acme.ctx, new Job('test.orphan', Named))).rejects.toThrow('has no handler');
  });

  it('waits for its delay, and holds its key meanwhile, within its own client only', async () => {
    const options = { delaySeconds: 500, key: 'k' };
    const ids = await Promise.all([queue('a', options), queue('a', options), queue('a', options)]);
    const [id, ...others] = ids.filter(Boolean);
    const theirs = await queue('b', options, newTenant(app).ctx);
    await app.runJobs();
    expect([others, theirs, await names(app, acme.ctx)]).toEqual([[], expect.any(String), []]);
    app.clock.advance(500);
    await becomes(app, id, COMPLETED);
    await becomes(app, theirs, COMPLETED);
    await becomes(app, await queue('again', { key: 'k' }), COMPLETED);
  });

  it('backs off, ends as failed with its error and no write, blocks nothing, and can be retried', async () => {
    handle = async ({ name, write }) => {
      await write();
      if (name === 'bad') throw new Error('Out of anvils\0');
    };
    const id = await queue('bad');
    for (const [failures, waitSeconds] of [
      [1, 100],
      [2, 200],
    ]) {
      await becomes(app, id, { statusId: 'PENDING', failures });
      const { runAt, updatedAt } = await recordOf(app, id);
      expect((runAt - updatedAt) / 1000).toBeCloseTo(waitSeconds, 0);
      await becomes(app, await queue('good'), COMPLETED);
      app.clock.advance(waitSeconds);
    }
    await becomes(app, id, {
      statusId: 'FAILED',
      attempts: 3,
      error: expect.stringContaining('Out of anvils'),
    });
    expect(await names(app, acme.ctx)).toEqual(['good', 'good']);

    handle = ({ write }) => write();
    await expect(app.get(Jobs).retry(acme.ctx, id)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await app.get(Jobs).retry(app.system, id);
    await becomes(app, id, COMPLETED);
    expect(await names(app, acme.ctx)).toEqual(['good', 'good', 'bad']);
  });

  it("does not keep a colleague's job with the same key from being queued", async () => {
    const colleague = acme.ctx.with({
      scope: RowScope.ownedBy(randomUUID()).plus(RowScope.ofClients([acme.clientId])),
    });
    const options = { delaySeconds: 1e6, key: 'export' };
    expect([await queue('a', options), await queue('a', options, colleague)]).not.toContain(undefined);
  });

  it('fails at once on a permanent error', async () => {
    handle = () => Promise.reject(new PermanentJobError('Never.'));
    await becomes(app, await queue('a'), { statusId: 'FAILED', attempts: 1, error: 'Never.' });
  });

  it('is rolled back at its time-out, and writes nothing after it', async () => {
    const late = gate();
    handle = async ({ run, write }) => {
      await write();
      await sleep(10_000, undefined, { signal: run.signal }).catch(() => sleep(100));
      late.open(
        await write().then(
          () => 'written',
          () => 'refused',
        ),
      );
    };
    await becomes(app, await queue('a', {}, acme.ctx, hasty), {
      statusId: 'FAILED',
      error: 'Timed out after 0.2 seconds.',
    });
    expect([await late.opened, await names(app, acme.ctx)]).toEqual(['refused', []]);
  });

  it('runs no more at once than its concurrency, and shows its progress', async () => {
    const release = gate();
    const running = [];
    handle = ({ run }) => (running.push(run.id), run.progress(40), release.opened);
    const ids = [await queue('a'), await queue('b'), await queue('c'), await queue('d')];
    await eventually(() => expect(running).toHaveLength(2));
    await becomes(app, running[0], { statusId: 'RUNNING', progress: 40 });
    expect(running).toHaveLength(2);
    release.open();
    for (const id of ids) await becomes(app, id, COMPLETED);
  });

  it('writes once when another worker takes it over from one that seemed dead', async () => {
    const [first, release] = [gate(), gate()];
    handle = async ({ run, write }) => {
      if (run.attempt === 1) await (first.open(), release.opened);
      await write();
    };
    const id = await queue('once');
    await first.opened;
    const other = await start({ lys: { database: { url: app.databaseUrl } } });
    await other.database
      .query(other.system, JobRecord)
      .withId(id)
      .updateAll({ runAt: new Date(0) });
    await becomes(app, id, { ...COMPLETED, attempts: 2 });
    release.open();
    await app.runJobs();
    await other.close();
    expect(await names(app, acme.ctx)).toEqual(['once']);
  });

  it('keeps its lease from a worker whose clock is ahead', async () => {
    const [first, release] = [gate(), gate()];
    handle = () => (first.open(), release.opened);
    const id = await queue('held');
    await first.opened;
    const clock = new TestClock();
    clock.advance((app.clock.now() - Date.now()) / 1000 + 40);
    const other = await start({ clock, lys: { database: { url: app.databaseUrl } } });
    await Promise.race([other.runJobs(), sleep(2000)]);
    release.open();
    await other.close();
    await becomes(app, id, { ...COMPLETED, attempts: 1 });
  });

  it('takes turns by client, after those of a higher priority', async () => {
    const [started, release, globex] = [[], gate(), newTenant(app)];
    handle = ({ name }) => (started.push(name), release.opened);
    const ids = [await queue('first', {}, acme.ctx, single)];
    await eventually(() => expect(started).toHaveLength(1));
    for (const name of ['a1', 'a2', 'a3']) ids.push(await queue(name, {}, acme.ctx, single));
    for (const name of ['g1', 'g2']) ids.push(await queue(name, {}, globex.ctx, single));
    ids.push(await queue('urgent', { priority: 1 }, acme.ctx, single));
    release.open();
    for (const id of ids) await becomes(app, id, COMPLETED);
    expect(started.map((name) => name.replace(/\d/, ''))).toEqual([
      'first',
      'urgent',
      'a',
      'g',
      'a',
      'g',
      'a',
    ]);
  });

  it('leaves other clients the places that are beyond its concurrencyPerClient', async () => {
    const [started, release] = [[], gate()];
    handle = ({ name }) => (started.push(name), name === 'long' && release.opened);
    const ids = [await queue('long', {}, acme.ctx, shared), await queue('long', {}, acme.ctx, shared)];
    await eventually(() => expect(started).toContain('long'));
    await becomes(app, await queue('short', {}, newTenant(app).ctx, shared), COMPLETED);
    expect(started).toEqual(['long', 'short']);
    release.open();
    for (const id of ids) await becomes(app, id, COMPLETED);
  });

  it('with rerun, runs once more after a run during which its key was queued, and never twice at once', async () => {
    const [runs, release] = [[], gate()];
    handle = async ({ name }) => (runs.push(name), await release.opened, runs.push('end'));
    const again = (name, ctx = acme.ctx) => queue(name, { key: 'k' }, ctx, rerunning);
    await app.database.transaction(acme.ctx, async (ctx) => [
      await again('first', ctx),
      await again('early', ctx),
    ]);
    await eventually(() => expect(runs).toEqual(['first']));
    await again('second');
    await again('third');
    await app.database
      .transaction(acme.ctx, async (ctx) => (await again('undone', ctx), Promise.reject(new Error('No.'))))
      .catch(() => undefined);
    release.open();
    for (let round = 0; round < 3; round++) await app.runJobs();
    expect(runs).toEqual(['first', 'end', 'third', 'end']);
  });

  it('with rerun, keeps the rerun through a failed attempt', async () => {
    const runs = [];
    handle = async ({ name }) => {
      if (runs.push(name) > 1) return;
      await queue('newer', { key: 'failing' }, acme.ctx, rerunning);
      throw new Error('Not yet.');
    };
    await queue('older', { key: 'failing' }, acme.ctx, rerunning);
    await eventually(async () => {
      app.clock.advance(60);
      await app.runJobs();
      expect(runs).toEqual(['older', 'older', 'newer']);
    });
  });
}

onEachDatabase('a job, in process', (on) => jobSuite(on));
describeWith('PostgreSQL and Redis', postgres.available && TEST_REDIS_URL, 'a job, with Bull', () =>
  jobSuite(postgres, TEST_REDIS_URL),
);

onEachDatabase('jobs that hold transactions', (on) => {
  it('leave half the pool to requests, and do not fail for waiting', async () => {
    const database = { poolSize: 2, poolOverflow: 0, poolTimeoutSeconds: 1 };
    const app = await start({ on, lys: { database } });
    const acme = newTenant(app);
    const [held, release] = [gate(), gate()];
    handle = async ({ write }) => (await write(), held.open(), release.opened);
    const ids = await app.database.transaction(acme.ctx, (ctx) =>
      Promise.all(['a', 'b'].map((name) => app.get(Jobs).queue(ctx, work, { name }))),
    );
    await held.opened;
    await sleep(1200);
    // SQLite has one writer, whoever it is.
    if (on.name !== 'SQLite') await acme.get(create('Project'), { inputs: { name: 'asked' } });
    release.open();
    for (const id of ids) await becomes(app, id, { ...COMPLETED, attempts: 1 });
    await app.close();
  });
});

describe('the options of a job', () => {
  it.each([{ rerun: 'false' }, { concurrencyPerClient: 6 }])('cannot be %j', (options) => {
    expect(() => new Job('test.wrong', Named, options)).toThrow(`${Object.keys(options)[0]} must be`);
  });

  it('are named at boot if they are unknown', async () => {
    @Injectable()
    class Mistaken {
      @OnJob(new Job('test.mistaken', Named, { priority: 5, concurrencyPerClient: 1, rerun: true }))
      run() {}
    }
    const { logs } = await TestApp.start({ providers: [Mistaken] });
    expect(logs.map(({ msg }) => msg).filter((text) => text.includes('unknown option'))).toEqual([
      'Job test.mistaken has the unknown option priority, which does nothing.',
    ]);
  });
});

describe('at shutdown', () => {
  it('a job may finish, and one that outlasts the wait is rolled back and due again', async () => {
    const app = await start({ lys: { shutdownTimeoutSeconds: 1 } });
    const started = [];
    handle = async ({ name, run, write }) => {
      started.push(name);
      await sleep(name === 'short' ? 300 : 30_000, undefined, { signal: run.signal });
      await write();
    };
    const { ctx } = newTenant(app);
    const ids = [
      await app.get(Jobs).queue(ctx, work, { name: 'short' }),
      await app.get(Jobs).queue(ctx, work, { name: 'long' }),
    ];
    await eventually(() => expect(started).toHaveLength(2));
    await app.close();
    const next = await start({ lys: { database: { url: app.databaseUrl }, jobs: { inApi: false } } });
    expect([await recordOf(next, ids[0]), await recordOf(next, ids[1])]).toMatchObject([
      COMPLETED,
      { statusId: 'PENDING', failures: 0 },
    ]);
    expect(await names(next, ctx)).toEqual(['short']);
  });
});

describe('after the wait at shutdown', () => {
  it('a job whose claim was held up does not start', async () => {
    const app = await start({ lys: { shutdownTimeoutSeconds: 1 } });
    const [started, held] = [[], gate()];
    handle = async ({ name, run, write }) => {
      started.push(name);
      await write();
      held.open();
      await sleep(3000, undefined, { signal: run.signal });
    };
    const { ctx } = newTenant(app);
    await app.get(Jobs).queue(ctx, work, { name: 'second' }, { delaySeconds: 100 });
    await app.get(Jobs).queue(ctx, work, { name: 'first' });
    await held.opened;
    app.clock.advance(100);
    await sleep(1200);
    await app.close();
    expect(started).toEqual(['first']);
  });
});

describeWith('Redis', TEST_REDIS_URL, 'an outage', () => {
  it.each(['before the boot', 'after the boot'])('%s leaves requests and jobs working', async (when) => {
    const relay = await Relay.before(TEST_REDIS_URL);
    relay.up = when === 'after the boot';
    const app = await start({ lys: { redisUrl: relay.url } });
    relay.up = false;
    relay.cut();
    handle = ({ write }) => write();
    const acme = newTenant(app);
    await acme.get(create('Project'), { inputs: { name: 'asked' } });
    await becomes(app, await app.get(Jobs).queue(acme.ctx, work, { name: 'done' }), COMPLETED);
    expect(await names(app, acme.ctx)).toEqual(['asked', 'done']);
    await app.close();
  });
});

function scheduled(cron, timeZone, fired = []) {
  @Injectable()
  class Nightly {
    @Periodic('test.nightly', { cron, timeZone })
    run(ctx: Context) {
      fired.push(ctx.scope.all);
    }
  }
  return Nightly;
}

function clockAt(time) {
  const clock = new TestClock();
  clock.advance((Date.parse(time) - Date.now()) / 1000);
  return clock;
}

onEachDatabase('a schedule', (on) => {
  it('fires once among several instances, with no rows, and once for all the times that were missed', async () => {
    const [fired, clock, database] = [[], clockAt('2027-01-10T11:59:00Z'), { url: await on.create() }];
    const boot = () =>
      TestApp.start({ clock, lys: { database }, providers: [scheduled('0 12 * * *', undefined, fired)] });
    const apps = [await boot(), await boot(), await boot()];
    for (const [seconds, total] of [
      [0, 0],
      [70, 1],
      [3600, 1],
      [5 * 86_400, 2],
    ]) {
      clock.advance(seconds);
      for (let round = 0; round < 2; round++) await Promise.all(apps.map((app) => app.runJobs()));
      expect(fired).toEqual(Array(total).fill(false));
    }
    await Promise.all(apps.map((app) => app.close()));
  });
});

describe('a schedule', () => {
  it.each([
    ['30 2 * * *', 'Europe/Paris', '2027-03-27T12:00:00Z'],
    ['30 2 * * *', 'Europe/Paris', '2027-10-30T12:00:00Z'],
    ['0 2 * * *', 'America/New_York', '2027-03-13T18:00:00Z'],
    ['30 1 * * *', 'America/New_York', '2027-11-06T18:00:00Z'],
    ['0 0 * * *', 'America/Santiago', '2027-09-04T16:00:00Z'],
  ])(
    '%s in %s fires once in the night when the clocks change after %s, and once in the next',
    async (cron, timeZone, from) => {
      const fired = [];
      const app = await TestApp.start({
        clock: clockAt(from),
        providers: [scheduled(cron, timeZone, fired)],
      });
      const totals = [];
      for (let step = 1; step <= 2 * 96; step++) {
        app.clock.advance(900);
        await app.runJobs();
        if (step % 96 === 0) totals.push(fired.length);
      }
      await app.close();
      expect(totals).toEqual([1, 2]);
    },
  );

  it.each([
    ['61 * * * *', 'UTC', 'is not valid'],
    ['0 0 * * *', 'Europe/Atlantis', 'is not valid'],
    ['0 0 31 2 *', 'UTC', 'never fires'],
  ])('%s in %s stops the boot', async (cron, timeZone, reason) => {
    expect(await TestApp.refusal({ providers: [scheduled(cron, timeZone)] })).toContain(
      `test.nightly ${reason}`,
    );
  });

  it('prunes the jobs that ended long ago, and no other', async () => {
    const app = await start({});
    handle = () => undefined;
    const queue = (options?) =>
      app.get(Jobs).queue(app.system, work, { name: randomUUID().slice(0, 8) }, options);
    const [, waiting] = [await queue(), await queue({ delaySeconds: 100 * 86_400 })];
    await app.runJobs();
    app.clock.advance(15 * 86_400);
    await app.runJobs();
    expect(await app.database.query(app.system, JobRecord).where({ name: work.name }).many()).toMatchObject([
      { id: waiting },
    ]);
  });
});
