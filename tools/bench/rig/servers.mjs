import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { PEERS } from './peers.mjs';

export const SECRET_KEY = 'a secret for the benchmark, of over 32 bytes';
const METER = new URL('meter.mjs', import.meta.url).href;

const lys = (file) => ({
  file: fileURLToPath(new URL(file, import.meta.url)),
  own: { ENVIRONMENT: 'prod', RATE_LIMIT_PER_MINUTE: '1000000000' },
  isLys: true,
});

// Those of `tuneHeap()` that save CPU, for the peers that gain by them.
const v8Flags = ['--no-allocation-site-pretenuring', '--no-parallel-scavenge'];

const COMPARED = {
  lys: lys('purchasing-demo.mjs'),
  mercurius: { file: `${PEERS}mercurius.mjs` },
  postgraphile: {
    file: `${PEERS}postgraphile/server.mjs`,
    execPath: `${PEERS}postgraphile/node_modules/node/bin/node`,
    own: { GRAPHILE_ENV: 'production' },
    v8Flags,
  },
  nest: { file: `${PEERS}dist/nest.js`, v8Flags },
  'nest-tuned': { file: `${PEERS}dist/nest.js`, own: { TUNED: '1' }, v8Flags },
  floor: { file: `${PEERS}floor.mjs` },
};
export const NAMES = Object.keys(COMPARED);
const SERVERS = {
  ...COMPARED,
  demo: lys('../../../apps/catalog/dist/main.js'),
  announcing: lys('announcing-demo.mjs'),
};

/** Starts a server on a dataset, in a process that ends with this one. */
export async function startServer(name, { url, role, dataDir, variables }, flags = []) {
  if (!SERVERS[name]) throw new Error(`There is no server ${name}. Choose among ${NAMES.join(', ')}.`);
  const { file, own, execPath, isLys, v8Flags: usual = [] } = SERVERS[name];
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
    execPath,
    execArgv: ['--import', METER, ...usual, ...flags],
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
    isLys,
    url: await next(),
    readyMs: performance.now() - started,
    usage: () => (child.send('usage'), next()),
    stop: () => (child.connected && child.disconnect(), ended),
  };
}
