import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Writable } from 'node:stream';
import { CommandError } from '../command-error.js';
import type { Project } from '../project/project.js';

const STANDBY = new URL('standby.js', import.meta.url).href;
const LOADED_AHEAD = /^(lys|@lys\/(?!cli$|nx$|testing$).*|@nestjs\/platform-(fastify|express))$/;

/** Restarts the server after each build that has no error. After one that has, the last server goes on. */
export function serveWithReload(project: Project): void {
  if (!project.compiler)
    throw new CommandError('--reload builds the project, so it needs TypeScript and a tsconfig.json.');
  const watcher = project.compiler.watch();
  let [server, standby]: (ChildProcess | undefined)[] = [];
  let turn = Promise.resolve();

  const prepare = (): ChildProcess =>
    (standby = standby && isRunning(standby) ? standby : startStandby(project));
  const restart = async (): Promise<void> => {
    await stop(server);
    if (watcher.killed) return;
    [server, standby] = [prepare(), undefined];
    server.once('exit', function (this: ChildProcess, code) {
      if (code && !this.killed) console.log('The server has stopped. It starts again after the next build.');
    });
    (server.stdio[3] as Writable).end('go');
  };
  createInterface({ input: watcher.stdout }).on('line', (line) => {
    if (line) console.log(line);
    if (/Starting (incremental )?compilation/.test(line) && !watcher.killed) prepare();
    if (line.includes('Found 0 errors')) turn = turn.then(restart);
  });

  watcher.once('exit', (code) => {
    void turn
      .then(() => Promise.all([server, standby].map(stop)))
      .then(() => process.exit(watcher.killed ? 0 : code || 1));
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => watcher.kill());
}

/** The next server, which runs the project's main once something is written to its descriptor 3. */
function startStandby({ main, dependencies }: Project): ChildProcess {
  const child = spawn(process.execPath, ['--import', STANDBY, main], {
    env: { ...process.env, LYS_STANDBY: dependencies.filter((name) => LOADED_AHEAD.test(name)).join() },
    stdio: ['inherit', 'inherit', 'inherit', 'pipe'],
  });
  // It may be stopped before it has read.
  child.stdio[3]?.on('error', () => undefined);
  return child;
}

const isRunning = ({ exitCode, signalCode }: ChildProcess): boolean =>
  exitCode === null && signalCode === null;

async function stop(child: ChildProcess | undefined): Promise<void> {
  if (child?.kill()) await once(child, 'exit');
}
