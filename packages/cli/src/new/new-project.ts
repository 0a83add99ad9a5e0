import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CommandError } from '../command-error.js';
import { VERSION } from '../version.js';
import { findSource, tarballsIn, vendor } from './source.js';

const TEMPLATE = fileURLToPath(new URL('../../template', import.meta.url));
const PACKAGES = {
  dependencies: [
    ...['base', 'cli', 'core', 'organization', 'user-auth', 'user-role'],
    ...['api-key', 'audit', 'mfa', 'offboarding', 'sso', 'team', 'webhook'],
  ],
  devDependencies: ['nx', 'testing'],
};

type Manifest = Record<keyof typeof PACKAGES, Record<string, string>>;

export function newProject(given: string, { from, install }: { from?: string; install: boolean }): void {
  const folder = resolve(given);
  const name = basename(folder)
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '-')
    .replace(/^-|-$/g, '');
  if (!name || name === 'lys')
    throw new CommandError(
      `${basename(folder)} cannot name a project. Use ASCII letters or digits, and not lys alone.`,
    );
  if (
    existsSync(folder) &&
    (!statSync(folder).isDirectory() || readdirSync(folder).some((entry) => entry !== '.git'))
  )
    throw new CommandError(`${given} exists, and is not an empty folder.`);
  const source = findSource(from);
  const needed = Object.values(PACKAGES).flat();
  if ('tarballs' in source) tarballsIn(source.tarballs, needed, VERSION);

  const values: Record<string, string> = {
    name,
    secret: randomBytes(32).toString('hex'),
    password: randomBytes(16).toString('hex'),
  };
  for (const file of readdirSync(TEMPLATE, { recursive: true, encoding: 'utf8' }).filter((path) =>
    path.endsWith('.template'),
  )) {
    let text = readFileSync(join(TEMPLATE, file), 'utf8').replace(
      /\{\{(\w+)\}\}/g,
      (all, key: string) => values[key] ?? all,
    );
    if ('git' in source)
      text = text
        .replaceAll('@lys/core', 'lys')
        .replaceAll('@lys/', 'lys/')
        .replace(/^COPY vendor .*\n/gm, '');
    else text = text.replace(/ git\b(?= python3)/, '');
    if (file === 'package.json.template')
      text = withLys(JSON.parse(text) as Manifest, 'git' in source ? source.git : undefined);
    // npm leaves some dot files out of a package.
    const path = join(folder, file.replace(/\.template$/, '').replace(/^dot-/, '.'));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { mode: path.endsWith('.env') ? 0o600 : undefined });
  }
  if (!('git' in source)) vendor(source, join(folder, 'vendor'), needed, VERSION);

  if (install) {
    console.log('Installing. If the SQLite driver has to be compiled, this is silent for a few minutes.');
    if (
      spawnSync('npm install --include=dev --loglevel=error', { cwd: folder, stdio: 'inherit', shell: true })
        .status !== 0
    )
      throw new CommandError(`The project is in ${given}, but npm install failed there.`);
  }
  console.log(
    [
      `Made ${given}. Next:`,
      `cd ${given}`,
      ...(install ? [] : ['npm install']),
      'npx lys generate feature Invoice number:string total:decimal',
      'npm test',
      'npm run dev',
    ].join('\n  '),
  );
}

function withLys(manifest: Manifest, git: string | undefined): string {
  for (const kind of ['dependencies', 'devDependencies'] as const) {
    const ours = git
      ? kind === 'dependencies'
        ? [['lys', git]]
        : []
      : PACKAGES[kind].map((name) => [`@lys/${name}`, `file:vendor/lys-${name}-${VERSION}.tgz`]);
    manifest[kind] = Object.fromEntries([...ours, ...Object.entries(manifest[kind])].sort()) as Record<
      string,
      string
    >;
  }
  return `${JSON.stringify(manifest, null, 2)}\n`;
}
