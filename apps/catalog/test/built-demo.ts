import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { eventually, temporaryFolder, whenFileEnds } from '@lys/test-support';

const dist = fileURLToPath(new URL('../dist', import.meta.url));

/** Runs an entry point of the build, as `npm start` and `npm run migrate` do. */
export function run(entry, variables = {}, cwd = temporaryFolder()) {
  const env = { PATH: process.env.PATH, PORT: '0', ...variables };
  const child = spawn(process.execPath, [resolve(dist, entry)], { env, cwd });
  const running = { child, output: '', ended: once(child, 'close') };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (running.output += chunk));
  whenFileEnds(() => {
    child.kill();
    return running.ended;
  });
  return running;
}

export async function serve(variables = {}, entry = 'main', cwd?) {
  const server = run(entry, variables, cwd);
  const url = await eventually(() => {
    const [, found] = /(http:\S+)\/graphql\n/.exec(server.output) ?? [];
    if (!found) throw new Error(`The server has not started:\n${server.output}`);
    return found;
  }, 50);
  return Object.assign(server, { url });
}
