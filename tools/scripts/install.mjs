// Installs the dependencies when they are missing or behind the lock file.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const stamp = 'node_modules/.installed-from';

// Native modules are built for one Node ABI, so another Node needs another look.
const fingerprint = () =>
  createHash('sha256')
    .update(readFileSync('package-lock.json'))
    .update(process.versions.modules)
    .digest('hex');

function npm(command) {
  const { status } = spawnSync(`npm ${command} --loglevel=error`, { stdio: 'inherit', shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== fingerprint()) {
  console.log(
    'Installing dependencies. If the SQLite driver has to be compiled, this is silent for a few minutes.',
  );
  // The script `prepare` would compile what the build compiles next. Only the SQLite driver needs its script.
  npm(`${existsSync('node_modules') ? 'install' : 'ci'} --include=dev --ignore-scripts`);
  const probe = spawnSync(process.execPath, ['-e', "new (require('better-sqlite3'))(':memory:')"]);
  if (probe.status !== 0) npm('rebuild better-sqlite3');
  writeFileSync(stamp, fingerprint());
}
