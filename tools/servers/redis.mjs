// Redis on loopback: alone, as a cluster, or watched by a Sentinel. It keeps nothing, so each restart empties it.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../scripts/free-port.mjs';
import { locate, run } from './locate.mjs';
import { Program, until } from './program.mjs';

async function start(folder, lines, flags, ready) {
  const [cwd, port] = [mkdtempSync(join(folder, 'redis-')), await freePort()];
  writeFileSync(join(cwd, 'redis.conf'), ['bind 127.0.0.1', `port ${port}`, ...lines].join('\n'));
  const server = new Program('Redis', [locate('redis-server'), 'redis.conf', ...flags], {
    cwd,
    isReady: (output) => output.includes(ready),
  });
  await server.start();
  const ask = async (...command) => (await run(locate('redis-cli'), ['-p', port, ...command])).stdout;
  return Object.assign(server, { port, url: `redis://127.0.0.1:${port}`, ask });
}

export const startRedis = (folder, lines = []) =>
  start(folder, ['save ""', 'repl-diskless-sync-delay 0', ...lines], [], 'Ready to accept connections');

export const startSentinel = (folder, name, { port }) =>
  start(folder, [`sentinel monitor ${name} 127.0.0.1 ${port} 1`], ['--sentinel'], '+monitor');

/** Three nodes, which share the slots. */
export async function startRedisCluster(folder) {
  const nodes = [];
  while (nodes.length < 3)
    nodes.push(await startRedis(folder, ['cluster-enabled yes', `cluster-port ${await freePort()}`]));
  const addresses = nodes.map(({ port }) => `127.0.0.1:${port}`);
  await nodes[0].ask('--cluster', 'create', ...addresses, '--cluster-yes');
  for (const node of nodes)
    await until('the cluster', async () => (await node.ask('cluster', 'info')).includes('cluster_state:ok'));
  return { url: nodes[0].url, nodes, stop: (signal) => Promise.all(nodes.map((node) => node.stop(signal))) };
}
