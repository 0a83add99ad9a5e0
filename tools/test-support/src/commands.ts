import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { whenFileEnds } from './databases.js';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

/** Starts a program in a process group of its own, which is ended with the test file. */
export function launch(program: string, args: string[], { cwd = ROOT, env = {}, input = '' } = {}) {
  const { PATH, NODE_OPTIONS } = process.env;
  const child = spawn(program, args, { cwd, env: { PATH, NODE_OPTIONS, ...env }, detached: true });
  const closed = once(child, 'close');
  let written = '';
  const running = {
    child,
    // Many tools write colours even to a pipe, once `CI` is set.
    get output() {
      return stripVTControlCharacters(written);
    },
    ended: closed.then(([status]) => ({ status, output: running.output })),
    stop() {
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGTERM');
      return running.ended;
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (written += chunk));
  child.stdin.on('error', () => undefined).end(input);
  whenFileEnds(running.stop);
  return running;
}

export function writeFiles(folder: string, files: Record<string, string | Buffer>): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}
