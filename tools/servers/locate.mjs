// Finds the programs of real servers, or installs conda-forge's into the user's cache.
import { execFile } from 'node:child_process';
import { chmodSync, chownSync, existsSync, mkdtempSync, readdirSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';
const IS_ROOT = process.getuid() === 0;
// Under root, servers run as another user, who may not enter root's home.
const CACHE = join(
  IS_ROOT ? '/var/cache' : (process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache')),
  'lys-parts',
);

export const PACKAGES = {
  'mysql-8.4': 'mysql-server=8.4',
  'mysql-9': 'mysql-server=9',
  'postgresql-18': 'postgresql=18',
  node: 'nodejs',
};

export const run = promisify(execFile);

/** Undefined if it is not installed. */
export function find(program) {
  const versions = existsSync(DEBIAN_POSTGRES)
    ? readdirSync(DEBIAN_POSTGRES).map((version) => join(DEBIAN_POSTGRES, version, 'bin'))
    : [];
  return [...process.env.PATH.split(delimiter), '/usr/sbin', ...versions]
    .map((folder) => join(folder, program))
    .find(existsSync);
}

export function locate(program) {
  const found = find(program);
  if (!found) throw new Error(`${program} is not on the PATH.`);
  return found;
}

/** The folder of the programs of one of `PACKAGES`. */
export async function fromCondaForge(name) {
  const [spec, prefix, done] = [PACKAGES[name], join(CACHE, name), join(CACHE, name, 'installed')];
  if (!existsSync(done)) {
    const create = ['create', '--quiet', '--yes', '--prefix', prefix, '--channel', 'conda-forge', spec];
    await run(locate('micromamba'), create);
    writeFileSync(done, spec);
  }
  return join(prefix, 'bin');
}

/** A new folder, and the options that start a server in it. Most servers refuse to run as root. */
export function homeIn(folder) {
  const cwd = mkdtempSync(join(folder, 'server-'));
  const user = IS_ROOT ? { uid: 65534, gid: 65534 } : {};
  if (user.uid) {
    chmodSync(folder, 0o711);
    chownSync(cwd, user.uid, user.gid);
  }
  return { ...user, cwd, env: { LC_ALL: 'C' } };
}
