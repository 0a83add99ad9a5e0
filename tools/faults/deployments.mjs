// What runs, and what happens to it. A fault ends when what it took away is back.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { administer } from '@lys/core/internal';
import { freePort } from '../scripts/free-port.mjs';
import { Program } from '../servers/program.mjs';
import { MailSink } from '../scripts/mail-sink.mjs';
import { startPostgres, startStandby } from '../servers/postgres.mjs';
import { startRedis } from '../servers/redis.mjs';
import { addNoisyTenant, beNoisy, migrateBehindLock, skewClock, switchOver } from './cluster-faults.mjs';
import { Endpoint } from './endpoint.mjs';

const INSTANCE = fileURLToPath(new URL('instance.mjs', import.meta.url));
const UNNOTICED = { unnoticed: true };

async function instance(name, role, variables) {
  const port = await freePort();
  const env = {
    ENVIRONMENT: 'prod',
    SECRET_KEY: 'a secret for the fault run, of over 32 bytes',
    RATE_LIMIT_PER_MINUTE: '1000000',
    PORT: port,
    ...variables,
  };
  const program = new Program(name, [process.execPath, INSTANCE, role], {
    env,
    isReady: (output) => output.includes('Ready\n'),
  });
  return Object.assign(program, { port });
}

async function cluster(folder, balancer) {
  const settings = { wal_keep_size: '1GB', wal_retrieve_retry_interval: '200ms' };
  const [postgres, redis] = [await startPostgres(folder, { settings }), await startRedis(folder)];
  const [standby, endpoint] = [await startStandby(folder, postgres), await Endpoint.of(postgres)];
  const [noisy, mail] = [await addNoisyTenant(postgres.url), await MailSink.start()];
  const variables = {
    DATABASE_URL: endpoint.url,
    SMTP_URL: mail.url,
    TRUSTED_PROXIES: '1',
    REDIS_URL: redis.url,
    DATA_DIR: join(folder, 'cluster'),
    RUN_JOBS: 'false',
  };
  const [apis, workers] = await Promise.all(
    ['API', 'worker'].map((role) =>
      Promise.all([1, 2].map((number) => instance(`${role} ${number}`, role, variables))),
    ),
  );
  const instances = [...apis, ...workers];
  for (const { port } of apis) balancer.add(port);
  const query = (text) => administer(endpoint.server.url, text);
  const migrator = await instance('The migration', 'migrator', variables);
  const parts = { primary: postgres, standby, endpoint, apis, workers, migrator, mail, query };

  async function rollingRestart() {
    for (const [index, api] of apis.entries()) {
      await balancer.remove(api.port);
      await Promise.all([api.restart('SIGTERM'), workers[index].restart('SIGTERM')]);
      balancer.add(api.port);
    }
  }

  return {
    url: postgres.url,
    query,
    programs: [...instances, postgres, standby, redis],
    start: () => Promise.all(instances.map((each) => each.start())),
    faults: [
      ['none', () => undefined, UNNOTICED],
      ...apis.map((api) => [`${api.name} killed`, () => api.restart('SIGKILL')]),
      ...workers.map((worker) => [`${worker.name} killed`, () => worker.restart('SIGKILL'), UNNOTICED]),
      ['Redis killed for 3 s', () => redis.restart('SIGKILL', 3), UNNOTICED],
      ['Redis frozen for 3 s', () => redis.freeze(3), UNNOTICED],
      ['PostgreSQL killed for 3 s', () => postgres.restart('SIGKILL', 3)],
      ['PostgreSQL frozen for 6 s', () => postgres.freeze(6)],
      ['pools exhausted for 5 s', () => query('BEGIN; LOCK TABLE product; SELECT pg_sleep(5); COMMIT')],
      ['switchover to the standby', () => switchOver(parts), { writesWithinSeconds: 10 }],
      ['migration behind a 10 s lock', () => migrateBehindLock(parts), UNNOTICED],
      ["a worker's clock 40 s ahead", () => skewClock(parts), UNNOTICED],
      ['noisy tenant for 10 s', () => beNoisy(parts, noisy), UNNOTICED],
      ['rolling restart', rollingRestart, UNNOTICED],
    ],
  };
}

async function sqlite(folder, balancer) {
  const url = `sqlite:${join(folder, 'sqlite', 'lys.db')}`;
  const api = await instance('The demo', 'API', { DATABASE_URL: url, DATA_DIR: join(folder, 'sqlite') });
  balancer.add(api.port);
  return {
    url,
    query: (text) => administer(url, text),
    programs: [api],
    start: () => api.start(),
    faults: [1, 2, 3].map((turn) => [`killed, ${turn}`, () => api.restart('SIGKILL')]),
  };
}

export const DEPLOYMENTS = { cluster, sqlite };
