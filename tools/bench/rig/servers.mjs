import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { PEERS } from './peers.mjs';

export const SECRET_KEY = 'a secret for the benchmark, of over 32 bytes';
const METER = new URL('meter.mjs', import.meta.url).href;

const SERVERS = {
  lys: [
    fileURLToPath(new URL('../../../apps/catalog/dist/main.js', import.meta.url)),
    { ENVIRONMENT: 'prod', RATE_LIMIT_PER_MINUTE: '1000000000' },
  ],
  nest: [`${PEERS}dist/nest.js`],
  'nest-tuned': [`${PEERS}dist/nest.js`, { TUNED: '1' }],
  postgraphile: [`${PEERS}postgraphile/server.mjs`],
  floor: [`${PEERS}floor.mjs`],
};
export const NAMES = Object.keys(SERVERS);
const ANNOUNCING = [fileURLToPath(new URL('announcing-demo.mjs', import.meta.url)), SERVERS.lys[1]];

/** Starts a server on a dataset, in a process that ends with this one. */
export async function startServer(name, { url, role, dataDir, variables }, flags = []) {
  const [file, own] = name === 'announcing' ? ANNOUNCING : SERVERS[name];
  const env = {
    NODE_ENV: 'production',
    PORT: '0',
    DATABASE_URL: url,
    DATA_DIR: dataDir,
    VISITOR_ROLE: role,
    SECRET_KEY,
    ...own,
    ...variables,
  };
  const started = performance.now();
  const child = fork(file, {
    env,
    execArgv: ['--import', METER, ...flags],
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const ended = once(child, 'exit');
  const next = async () =>
    (
      await Promise.race([
        once(child, 'message'),
        ended.then(() => Promise.reject(new Error(`${name} has stopped.`))),
      ])
    )[0];
  return {
    name,
    url: await next(),
    readyMs: performance.now() - started,
    usage: () => (child.send('usage'), next()),
    stop: () => (child.connected && child.disconnect(), ended),
  };
}
