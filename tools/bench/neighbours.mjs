// Times a quiet tenant's small tasks, alone and beside each kind of a noisy tenant's work, and then all at once.
// With --alone, it measures what the noisy tenant gets done when nobody else is there.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { administer } from '@lys/core/internal';
import { createDatabase } from '@lys/testing';
import { MailSink } from '../scripts/mail-sink.mjs';
import { makeNoise, NOISES } from '../scripts/noise.mjs';
import { TenantClient } from '../scripts/tenant-client.mjs';
import { addProducts, addUsers, createTenants, PASSWORD } from '../scripts/tenants.mjs';
import { SERVER } from './rig/dataset.mjs';
import { startServer } from './rig/servers.mjs';

const [PRODUCTS, MEMBERS, WARM_UP_SECONDS] = [500_000, 5000, 3];
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { alone: { type: 'boolean' }, seconds: { type: 'string', default: '60' } },
});
const sink = await MailSink.start();

async function announce(client, { signal, count }) {
  const goal = sink.total + MEMBERS;
  await client.ask('mutation { announce }');
  for (let seen = goal - MEMBERS; seen < goal && !signal.aborted; seen = sink.total) {
    await sleep(100);
    count(sink.total - seen);
  }
}
const ALL = { ...NOISES, mail: [1, announce] };
// Four such requests at once would share the cores, and none might end within the run.
if (values.alone) for (const kind of ['searches', 'totals']) ALL[kind] = [1, ALL[kind][1]];
const PHASES = {
  ...Object.fromEntries(Object.entries(ALL).map(([kind, noise]) => [kind, { [kind]: noise }])),
  all: ALL,
};

let resets = 0;
/** Each task, and the pause before it is done again. */
const TASKS = {
  list: [40, (client) => client.ask('{ allProducts(first: 20) { edges { node { id name price } } } }')],
  login: [300, (client) => client.login(client.tenant.email, PASSWORD)],
  import: [300, (client) => client.import(3, { pollMs: 10 })],
  reset: [
    300,
    (client) => {
      const address = `${++resets}@quiet.example`;
      // The answer is held back on purpose, so the time is the e-mail's.
      const answer = client.requestReset(address);
      return Promise.race([once(sink, address), answer.then(() => new Promise(() => undefined))]);
    },
  ],
};

async function p99sOf(client, seconds) {
  const end = performance.now() + seconds * 1000;
  const p99Of = async ([name, [pauseMs, task]]) => {
    const times = [];
    while (performance.now() < end) {
      const started = performance.now();
      const hasFailed = await task(client).then(
        () => false,
        () => true,
      );
      times.push(hasFailed ? Infinity : performance.now() - started);
      await sleep(pauseMs * (0.5 + Math.random()));
    }
    return [name, times.sort((a, b) => a - b)[Math.ceil(times.length * 0.99) - 1]];
  };
  return Object.fromEntries(await Promise.all(Object.entries(TASKS).map(p99Of)));
}

const { url, drop } = await createDatabase(SERVER);
const dataDir = mkdtempSync(join(tmpdir(), 'lys-bench-'));

/** Each phase has a server of its own, and leaves no work for the next. */
async function phase([quiet, noisy], noises) {
  const variables = { SMTP_URL: sink.url, TRUSTED_PROXIES: '1' };
  const server = await startServer('announcing', { url, dataDir, variables });
  try {
    const client = await new TenantClient(server.url, noisy, '192.0.2.1').signIn();
    const victim = !values.alone && (await new TenantClient(server.url, quiet, '192.0.2.2').signIn());
    // A new process has yet to compile its code, and a signed-in tenant counts as active for a while.
    await (victim ? p99sOf(victim, WARM_UP_SECONDS) : sleep(10_000));
    const noise = makeNoise([client], noises);
    const p99s = await (victim ? p99sOf(victim, Number(values.seconds)) : sleep(values.seconds * 1000));
    const rates = Object.entries(noise.rates).map(([kind, rate]) => `${rate.toFixed(1)} ${kind}`);
    noise.stop().catch(() => undefined);
    return { p99s, perSecond: rates.join(', ') };
  } finally {
    await server.stop();
    await administer(
      url,
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid();
       DELETE FROM lys_job; DELETE FROM file_import; DELETE FROM product WHERE sku LIKE 'N%'`,
    );
    await administer(url, 'VACUUM ANALYZE');
  }
}

try {
  const tenants = await createTenants(url, ['quiet', 'noisy']);
  for (const { name } of tenants) await addUsers(url, `${name}.example`, MEMBERS);
  await administer(
    url,
    `INSERT INTO notification_type SELECT (jsonb_populate_record(t, '{"id": "BY_EMAIL", "email_default": true}')).*
     FROM notification_type t WHERE id = 'ANNOUNCEMENT'`,
  );
  await addProducts(url, tenants[0], 200);
  await addProducts(url, tenants[1], PRODUCTS);

  const quiet = values.alone ? {} : (await phase(tenants, {})).p99s;
  const row = (p99s = {}) =>
    Object.fromEntries(
      Object.entries(p99s).map(([task, ms]) => [
        task,
        `${Math.round(ms)} (${(ms / quiet[task]).toFixed(1)}x)`,
      ]),
    );
  const table = values.alone ? {} : { quiet: row(quiet) };
  for (const name of positionals.length > 0 ? positionals : Object.keys(PHASES)) {
    const { p99s, perSecond } = await phase(tenants, PHASES[name]);
    table[name] = { ...row(p99s), 'noise finished a second': perSecond };
  }
  if (!values.alone) console.log("The quiet tenant's p99 in ms, and how many times its quiet figure that is");
  console.table(table);
} finally {
  await drop();
  rmSync(dataDir, { recursive: true });
}
process.exit();
