// Compares a request by a member of one client, of 200, and by a key. Then exports and purges a small client and
// a large one, each on a new server, while a neighbour keeps asking. --leaving runs that part alone.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createDatabase, TestClient } from '@lys/testing';
import pg from 'pg';
import { TenantClient } from '../scripts/tenant-client.mjs';
import { addProducts, createTenants, PASSWORD } from '../scripts/tenants.mjs';
import { SERVER } from './rig/dataset.mjs';
import { median } from './rig/median.mjs';
import { startServer } from './rig/servers.mjs';

const PAGE = '{ allProducts(first: 20) { edges { node { id name price } } } }';
const [ROUNDS, REQUESTS, AT_ONCE, PAUSES] = [9, 4000, 8, 21];
const SIZES = { small: 100_000, large: 1_000_000 };

const { url, drop } = await createDatabase(SERVER);
const dataDir = mkdtempSync(join(tmpdir(), 'lys-bench-'));
const database = new pg.Client(url);

async function withServer(work) {
  const server = await startServer('demo', { url, dataDir, variables: { SMTP_URL: 'smtp://127.0.0.1:1' } });
  return work(server).finally(server.stop);
}

async function timed(client) {
  const started = performance.now();
  if ((await client.ask(PAGE)).edges.length !== 20) throw new Error('A page is wrong.');
  return performance.now() - started;
}

const tenantClient = (server, tenant) => new TenantClient(server.url, tenant, '192.0.2.1');

async function callersOn(server, one, many) {
  const owner = await new TestClient(server.url).signIn(one.email, PASSWORD);
  const { key } = await owner.get(
    'mutation { createApiKey(inputs: { name: "Bench", webserviceCodes: ["all_products"] }) { key } }',
  );
  return Object.entries({
    'a member of one client': await tenantClient(server, one).signIn(),
    'a member of 200': await tenantClient(server, many).signIn(),
    'a member of 200 who names one': Object.assign(await tenantClient(server, many).signIn(), {
      headers: { 'x-client-id': many.clientId },
    }),
    'a key': Object.assign(tenantClient(server, one), { token: key }),
  });
}

async function compareCallers(server, one, many) {
  const callers = await callersOn(server, one, many);
  const figures = new Map(callers.map(([name]) => [name, { cpu: [], busy: [], rested: [] }]));
  // The first round only warms the server up.
  for (let round = 0; round <= ROUNDS; round++)
    for (const [name, client] of round % 2 ? callers.toReversed() : callers) {
      const [before, started] = [await server.usage(), performance.now()];
      await Promise.all(
        Array.from({ length: AT_ONCE }, async () => {
          for (let sent = 0; sent < REQUESTS / AT_ONCE; sent++) await timed(client);
        }),
      );
      if (round === 0) continue;
      figures.get(name).busy.push((1000 * (performance.now() - started)) / REQUESTS);
      figures.get(name).cpu.push(((await server.usage()).cpuMicros - before.cpuMicros) / REQUESTS);
    }
  // After five seconds, the caller's rights are read again.
  for (let pause = 0; pause < PAUSES; pause++) {
    await sleep(5100);
    for (const [name, client] of [...callers.slice(pause % 4), ...callers.slice(0, pause % 4)])
      figures.get(name).rested.push(1000 * (await timed(client)));
  }
  const [base] = figures.values();
  const cell = (all, key) =>
    `${Math.round(median(all[key]))} (${(median(all[key]) / median(base[key])).toFixed(2)}x)`;
  console.log('Microseconds for a page of 20');
  console.table(
    Object.fromEntries(
      [...figures].map(([name, all]) => [
        name,
        {
          'server CPU': cell(all, 'cpu'),
          'wall time': cell(all, 'busy'),
          'after a pause': cell(all, 'rested'),
        },
      ]),
    ),
  );
}

async function download(server, { email, clientId }) {
  const owner = await new TestClient(server.url).signIn(email, PASSWORD);
  const { downloadUrl } = await owner.get(
    `mutation { exportClient(id: "${btoa(`ClientNode:${clientId}`)}") { downloadUrl } }`,
  );
  let bytes = 0;
  for await (const chunk of (await fetch(downloadUrl)).body) bytes += chunk.length;
  return `${(bytes / 1e6).toFixed(0)} MB`;
}

/** A server reads its schedules as it starts, so this comes first. The wait is for its warm-up. */
async function makeDue({ clientId }) {
  await database.query(
    `INSERT INTO lys_client_closure (id, created_at, updated_at, client_id, purge_at) VALUES ($1, now(), now(), $1, now())`,
    [clientId],
  );
  await database.query(
    `UPDATE lys_schedule SET next_at = now() + interval '8 seconds' WHERE name = 'lys.offboarding.find-due'`,
  );
}

async function purge(_server, { clientId }) {
  const closure = async () =>
    (await database.query('SELECT * FROM lys_client_closure WHERE id = $1', [clientId])).rows[0];
  while (!(await closure()).purged_at) await sleep(250);
  const { purged_at: end, purging_since: start } = await closure();
  const { rows } = await database.query('SELECT count(*) FROM product WHERE client_id = $1', [clientId]);
  return `${rows[0].count} rows left after ${((end - start) / 1000).toFixed(0)} s`;
}

async function besideNeighbour(server, neighbour, work) {
  const client = await tenantClient(server, neighbour).signIn();
  for (let sent = 0; sent < 500; sent++) await timed(client);
  const [waits, started] = [[], performance.now()];
  let outcome;
  const working = work().then((result) => (outcome = result));
  while (!outcome) {
    waits.push(await timed(client));
    await Promise.race([sleep(20), working]);
  }
  waits.sort((a, b) => a - b);
  return {
    outcome,
    seconds: Math.round((performance.now() - started) / 1000),
    'peak MB': Math.round((await server.usage()).peakMb),
    "neighbour's p50 ms": Number(median(waits).toFixed(1)),
    'p99 ms': Number(waits[Math.ceil(waits.length * 0.99) - 1].toFixed(1)),
  };
}

try {
  const [one, many, ...leavers] = await createTenants(url, ['one', 'many', ...Object.keys(SIZES)]);
  await database.connect();
  await database.query(`
    INSERT INTO membership_role (id, created_at, updated_at, membership_id, role_id)
      SELECT gen_random_uuid(), now(), now(), membership_id, 'CLIENT_ADMIN_ROLE' FROM membership_role WHERE role_id = 'PRODUCT_MANAGER_ROLE';
    UPDATE client SET owner_id = user_id FROM user_email_address WHERE address = 'member@' || name || '.example' AND name IN ('small', 'large');
    WITH added AS (
      INSERT INTO client (id, created_at, updated_at, name, owner_id)
      SELECT gen_random_uuid(), now(), now(), 'Client ' || n, user_id FROM generate_series(1, 199) n, user_email_address WHERE address = '${many.email}'
      RETURNING id, owner_id)
    INSERT INTO membership (id, created_at, updated_at, client_id, user_id) SELECT gen_random_uuid(), now(), now(), id, owner_id FROM added`);
  for (const tenant of [one, many]) await addProducts(url, tenant, 200);
  if (!process.argv.includes('--leaving')) await withServer((server) => compareCallers(server, one, many));

  const table = {
    'nothing else': await withServer((server) => besideNeighbour(server, one, () => sleep(10_000, '-'))),
  };
  for (const tenant of leavers) {
    await addProducts(url, tenant, SIZES[tenant.name]);
    for (const [verb, work] of Object.entries({ export: download, purge })) {
      if (work === purge) await makeDue(tenant);
      table[`${verb} ${SIZES[tenant.name]}`] = await withServer((server) =>
        besideNeighbour(server, one, () => work(server, tenant)),
      );
    }
  }
  console.table(table);
} finally {
  await database.end();
  await drop();
  rmSync(dataDir, { recursive: true });
}
process.exit();
