import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { temporaryFolder, whenFileEnds } from './databases.js';

export { find as findProgram } from '../../servers/locate.mjs';
export { startMysql } from '../../servers/mysql.mjs';
export { startPgBouncer, startPostgres } from '../../servers/postgres.mjs';
export { startRedis, startRedisCluster, startSentinel } from '../../servers/redis.mjs';

/** Starts a real server in a folder of its own, until the test file ends. */
export async function ownServer(start, ...options) {
  const server = await start(temporaryFolder(), ...options);
  whenFileEnds(() => server.stop('SIGKILL'));
  return server;
}

/** Writes a key and a self-signed certificate for a name such as `IP:127.0.0.1` or `DNS:localhost`. */
export function certify(folder: string, name: string, as = {}): { key: string; certificate: string } {
  const [key, certificate] = [join(folder, 'server.key'), join(folder, 'server.crt')];
  const request = `req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=lys -addext subjectAltName=${name}`;
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', certificate], {
    ...as,
    stdio: 'ignore',
  });
  return { key, certificate };
}
