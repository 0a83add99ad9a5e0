// Breaks a deployment under load, one fault after another, and checks what Lys promises about each.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { Balancer } from './balancer.mjs';
import { DEPLOYMENTS } from './deployments.mjs';
import { Ledger } from './ledger.mjs';
import { Load } from './load.mjs';
import { killAll } from '../servers/program.mjs';
import { createTenants } from '../scripts/tenants.mjs';

const MAX_MINUTES = 10;
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: 'string', default: '' } },
});
const unknown = positionals.find((name) => !Object.hasOwn(DEPLOYMENTS, name));
if (unknown) throw new Error(`${unknown} is not one of ${Object.keys(DEPLOYMENTS).join(', ')}.`);

const folder = mkdtempSync(join(tmpdir(), 'lys-faults-'));
process.on('exit', () => {
  killAll();
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
setTimeout(() => {
  throw new Error(`The run has not ended in ${MAX_MINUTES} minutes.`);
}, MAX_MINUTES * 60_000);

const secondsSince = (time) => Number(((performance.now() - time) / 1000).toFixed(1));

async function survive(deploy) {
  const ledger = new Ledger();
  const balancer = new Balancer(ledger);
  const { url, start, faults, programs, query } = await deploy(folder, balancer);
  const tenants = await createTenants(url);
  await start();
  const load = await Load.start(balancer, ledger, tenants);

  const report = {};
  const chosen = faults.filter(([name]) => name.includes(values.only));
  if (chosen.length === 0) ledger.breach(`No fault has "${values.only}" in its name.`);
  for (const [name, cause, { unnoticed, writesWithinSeconds = 60 } = {}] of chosen) {
    const before = { ...ledger.counts };
    await sleep(500);
    await Promise.resolve(cause()).catch(({ message }) => ledger.breach(`${name}: ${message}`));
    const healed = performance.now();
    await load.written();
    const secondsToWrite = secondsSince(healed);
    if (secondsToWrite > writesWithinSeconds)
      ledger.breach(`Writes took ${secondsToWrite} s to return after "${name}".`);
    await load.importedSince(healed);
    const [answered, refused] = ['answered', 'refused'].map((key) => ledger.counts[key] - before[key]);
    if (unnoticed && refused > 0)
      ledger.breach(
        `${refused} requests failed, which "${name}" should not cause. The last: ${ledger.lastRefusal}`,
      );
    report[name] = {
      answered,
      refused,
      secondsToWrite,
      secondsToImport: secondsSince(healed),
    };
  }
  await load.stop();
  await ledger.audit(query);
  for (const program of programs) for (const crash of program.crashes) ledger.breach(crash);
  killAll();

  console.table(report);
  console.log(ledger.summary());
  return ledger.breaches.length === 0;
}

let held = true;
for (const name of positionals.length > 0 ? positionals : Object.keys(DEPLOYMENTS)) {
  console.log(name);
  held = (await survive(DEPLOYMENTS[name])) && held;
}
process.exit(held ? 0 : 1);
