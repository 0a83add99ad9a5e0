// Installs the peers, and compiles what the benchmark has in TypeScript.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

export const PEERS = fileURLToPath(new URL('../peers/', import.meta.url));

const run = (command, cwd) => execSync(command, { cwd, stdio: ['ignore', 2, 2] });
if (!existsSync(`${PEERS}node_modules/mercurius`)) run('npm ci --ignore-scripts --loglevel=error', PEERS);
// The package `node` needs its install script.
if (!existsSync(`${PEERS}postgraphile/node_modules/node`))
  run('npm ci --loglevel=error', `${PEERS}postgraphile`);
for (const project of ['.', '../purchases'])
  run(`node node_modules/typescript/bin/tsc --incremental --project ${project}`, PEERS);

export const requirePeer = createRequire(PEERS);
