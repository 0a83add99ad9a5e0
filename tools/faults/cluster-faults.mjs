// The faults that take several steps. Each throws if what it promises did not hold.
import { setTimeout as sleep } from 'node:timers/promises';
import { administer } from '@lys/core/internal';
import { makeNoise, NOISES } from '../scripts/noise.mjs';
import { TenantClient } from '../scripts/tenant-client.mjs';
import { addProducts, addUsers, createTenants } from '../scripts/tenants.mjs';
import { demote } from '../servers/postgres.mjs';
import { until } from '../servers/program.mjs';

const SKEWED_CLOCK = new URL('skewed-clock.mjs', import.meta.url).href;
const EMAILS = 6;

const urlOf = ({ port }) => `http://127.0.0.1:${port}`;

export async function addNoisyTenant(url) {
  const [tenant] = await createTenants(url, ['noisy']);
  await addProducts(url, tenant, 200_000);
  await addUsers(url, 'noisy.example', EMAILS);
  return tenant;
}

/** The address leads to the old primary until that is back as a standby, so every pool fills with read-only connections. */
export async function switchOver({ primary, standby, endpoint }) {
  const streams = "SELECT 1 FROM pg_stat_replication WHERE state = 'streaming'";
  await until('the standby', async () => (await administer(primary.url, streams)).length > 0);
  await primary.shutDown('SIGINT');
  await administer(standby.url, 'SELECT pg_promote()');
  demote(primary, standby);
  await primary.start();
  await sleep(2000);
  endpoint.server = standby;
}

/** It holds the lock that pg_dump holds. */
export async function migrateBehindLock({ query, migrator }) {
  const dump = query('BEGIN; LOCK TABLE product IN ACCESS SHARE MODE; SELECT pg_sleep(10); COMMIT');
  await Promise.all([dump, migrator.start()]);
  await migrator.stop('SIGKILL');
  const built = await query(
    "SELECT 1 FROM pg_indexes WHERE tablename = 'product' AND indexdef LIKE '%(remark)'",
  );
  if (built.length === 0) throw new Error('The migration has not made its column and its index.');
}

/** Each e-mail takes long enough for the other worker to look at its lease. */
export async function skewClock({ apis, workers: [worker], mail }) {
  worker.options.env.NODE_OPTIONS = `--import ${SKEWED_CLOCK}`;
  await worker.restart('SIGTERM');
  mail.delayMs = 2000;
  const addresses = Array.from({ length: EMAILS }, (_, n) => `${n + 1}@noisy.example`);
  const client = new TenantClient(urlOf(apis[0]), undefined, '192.0.2.2');
  for (const address of addresses) await client.requestReset(address);
  await until('the e-mails', () => addresses.every((address) => mail.received.has(address)));
  await sleep(3000);
  const doubled = addresses.filter((address) => mail.received.get(address) > 1);
  if (doubled.length > 0) throw new Error(`${doubled.length} of ${EMAILS} e-mails were sent more than once.`);
}

export async function beNoisy({ apis }, tenant) {
  const clients = await Promise.all(
    apis.map((api) => new TenantClient(urlOf(api), tenant, '192.0.2.1').signIn()),
  );
  const { searches, totals, logins } = NOISES;
  const noise = makeNoise(clients, { searches, totals, logins: [200, logins[1]] });
  await sleep(10_000);
  await noise.stop();
}
