// Runs the data and catalog suites on newer servers, Node and peers than the usual run has.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { totalsOf } from '../scripts/totals.mjs';
import { killAll } from '../servers/program.mjs';
import { PARTS, ROOT } from './parts.mjs';

const MINUTES_FOR_EACH = 20;
const SUITES = ['packages/core/test/', 'packages/file-management/test/imports', 'apps/catalog/test/'];
const SHORT_SUITES = ['apps/catalog/test/catalog.spec', 'packages/core/test/live.spec'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { short: { type: 'boolean' } },
});
const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`${unknown} is not one of ${Object.keys(PARTS).join(', ')}.`);
// The usual run installs the packages beside the newest peers, which stands for that part in a short pass.
const usual = Object.keys(PARTS).filter((name) => !values.short || name !== 'peers');

let folder;
const cleanUp = () => folder && rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
process.on('exit', () => (void killAll(), cleanUp()));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

async function runOn({ titles, env, node = process.execPath, cwd = ROOT }) {
  const report = join(folder, 'results.json');
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('TEST_'));
  const jest = [
    '--experimental-vm-modules',
    '--disable-warning=ExperimentalWarning',
    'node_modules/jest/bin/jest.js',
  ];
  const flags = ['--testNamePattern', titles, '--reporters=default', '--json', `--outputFile=${report}`];
  const child = spawn(node, [...jest, ...(values.short ? SHORT_SUITES : SUITES), ...flags], {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
    stdio: 'inherit',
    timeout: MINUTES_FOR_EACH * 60_000,
  });
  await once(child, 'close');
  if (!existsSync(report)) return { passed: 0, failed: 1 };
  const { testResults } = JSON.parse(readFileSync(report, 'utf8'));
  const { passed, failed } = totalsOf(testResults, (file) => file.assertionResults);
  return { passed, failed };
}

const results = {};
for (const name of positionals.length > 0 ? positionals : usual) {
  console.log(`== ${name}`);
  const started = performance.now();
  folder = mkdtempSync(join(tmpdir(), 'lys-parts-'));
  try {
    const part = await PARTS[name](folder);
    results[name] = { version: part.version, ...(await runOn(part)) };
  } catch (error) {
    console.error(error);
    results[name] = { version: 'did not start', passed: 0, failed: 1 };
  }
  await killAll();
  cleanUp();
  results[name].seconds = Math.round((performance.now() - started) / 1000);
}
console.table(results);
process.exit(Object.values(results).every(({ passed, failed }) => passed > 0 && failed === 0) ? 0 : 1);
