// How soon `lys run --reload` serves again after an edit in a project of ten features, and what a migration costs to write.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { median } from './rig/median.mjs';

const LYS = resolve('packages/cli/bin.js');
const FEATURES = 'Alpha Beta Gamma Delta Epsilon Zeta Eta Theta Iota Kappa'.split(' ');
const EDITS = 20;

// Inside the repository, a project finds the packages with no install.
mkdirSync('tmp', { recursive: true });
const folder = mkdtempSync(resolve('tmp/edits-'));
const cwd = join(folder, 'shop');
const lys = (...args) => execFileSync(process.execPath, [LYS, ...args], { cwd });
const edit = (file, from, to) => {
  const path = join(cwd, 'src/shop/alpha', file);
  writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));
};

/** A process and those below it, as Linux reports them. The CPU includes that of the children which have ended. */
function usageOf(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').map(Number);
  const below = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')
    .split(' ')
    .filter(Boolean)
    .map(usageOf);
  return below.reduce((sum, each) => ({ seconds: sum.seconds + each.seconds, mb: sum.mb + each.mb }), {
    seconds: (fields[11] + fields[12] + fields[13] + fields[14]) / 100,
    mb: fields[21] / 256,
  });
}

async function timeEdits() {
  const dev = spawn(process.execPath, [LYS, 'run', '--reload', '--port', '0'], {
    cwd,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const lines = createInterface({ input: dev.stdout })[Symbol.asyncIterator]();
  const serving = async () => {
    for (let line = ''; !line.includes('Listening on'); line = (await lines.next()).value)
      if (line.includes('error TS')) throw new Error(line);
  };
  try {
    await serving();
    const runs = [];
    for (let count = 0; count < EDITS; count++) {
      await sleep(1000);
      const [before, started] = [usageOf(dev.pid), performance.now()];
      // Every other edit changes a type that the feature's other files see.
      if (count % 2) edit('alpha.entity.ts', /}\s*$/, `  note${count}?: string;\n}\n`);
      else edit('alpha.webservices.ts', /description: '/, `description: '${count} `);
      await serving();
      const { seconds, mb } = usageOf(dev.pid);
      runs.push({
        wall: (performance.now() - started) / 1000,
        cpu: seconds - before.seconds,
        mb: Math.round(mb),
      });
    }
    const of = (key) => runs.map((run) => run[key]);
    console.log(
      `An edit is served after ${median(of('wall')).toFixed(1)} s, and ${Math.max(...of('wall')).toFixed(1)} s at most, for ${median(of('cpu')).toFixed(1)} CPU seconds.`,
    );
    console.log(`Resident MB of the command, tsc and the server after each: ${of('mb').join(', ')}.`);
  } finally {
    if (dev.kill()) await once(dev, 'exit');
  }
}

try {
  for (const name of readdirSync('packages')) writeFileSync(join(folder, `lys-${name}-0.2.0.tgz`), '');
  execFileSync(process.execPath, [LYS, 'new', cwd, '--no-install', '--from', folder]);
  for (const name of FEATURES)
    lys(
      'generate',
      'feature',
      name,
      'name:string',
      'total:decimal',
      'dueOn:date:optional',
      'status:enum=OPEN/CLOSED',
      '--app',
      'shop',
    );
  await timeEdits();

  const costs = ['first', 'second', 'third', 'fourth', 'fifth'].map((column) => {
    edit(
      'alpha.entity.ts',
      /}\s*$/,
      `  @Column({ type: 'varchar', nullable: true }) ${column}!: string | null;\n}\n`,
    );
    const before = usageOf(process.pid).seconds;
    if (!lys('migrate', 'generate').includes('CREATE')) throw new Error('No migration was written.');
    return usageOf(process.pid).seconds - before;
  });
  console.log(
    `lys migrate generate costs ${median(costs).toFixed(1)} CPU seconds for a new column, its build included.`,
  );
} finally {
  rmSync(folder, { recursive: true });
}
