// PostgreSQL, its standby and PgBouncer, each on loopback and in a folder of its own.
import { spawnSync } from 'node:child_process';
import { appendFileSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { freePort } from '../scripts/free-port.mjs';
import { homeIn, locate, run } from './locate.mjs';
import { Program } from './program.mjs';

const childrenOf = (id) =>
  (spawnSync('pgrep', ['-P', id], { encoding: 'utf8' }).stdout.match(/\d+/g) ?? []).map(Number);

async function start(name, bin, home, settings) {
  const [data, port] = [join(home.cwd, 'data'), await freePort()];
  const flags = Object.entries(settings).flatMap(([setting, value]) => ['-c', `${setting}=${value}`]);
  const command = [join(bin, 'postgres'), '-D', data, '-h', '127.0.0.1', '-p', port, '-k', '', ...flags];
  const server = new Program(name, command, {
    ...home,
    isReady: (output) => /ready to accept (read.only )?connections/.test(output),
    descendants: childrenOf,
  });
  await server.start();
  return Object.assign(server, {
    bin,
    data,
    port,
    settings,
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
  });
}

/** `prepare` is given the folder of its data, and the options by which to run a program as its owner. */
export async function startPostgres(
  folder,
  { bin = dirname(realpathSync(locate('initdb'))), settings = {}, locale = 'C', prepare } = {},
) {
  const home = homeIn(folder);
  const init = [
    'data',
    '--username=postgres',
    '--auth=trust',
    '--encoding=UTF8',
    `--locale=${locale}`,
    '--no-sync',
  ];
  await run(join(bin, 'initdb'), init, home);
  await prepare?.(join(home.cwd, 'data'), home);
  return start('PostgreSQL', bin, home, settings);
}

export async function startStandby(folder, { bin, url, settings }) {
  const home = homeIn(folder);
  const copy = ['-d', url, '-D', 'data', '--write-recovery-conf', '--checkpoint=fast', '--no-sync'];
  await run(join(bin, 'pg_basebackup'), copy, home);
  return start('The standby', bin, home, settings);
}

/** Makes a server that has stopped follow another, from its next start. */
export function demote({ data }, primary) {
  writeFileSync(join(data, 'standby.signal'), '');
  appendFileSync(join(data, 'postgresql.auto.conf'), `primary_conninfo = '${primary.url}'\n`);
}

/** It pools by transaction, and is otherwise as it comes. */
export async function startPgBouncer(folder, databaseUrl, settings = {}) {
  const [home, port, target] = [homeIn(folder), await freePort(), new URL(databaseUrl)];
  const password = target.password ? ` password=${decodeURIComponent(target.password)}` : '';
  const all = {
    listen_addr: '127.0.0.1',
    listen_port: port,
    unix_socket_dir: '',
    auth_type: 'any',
    pool_mode: 'transaction',
    max_client_conn: 500,
    ...settings,
  };
  const lines = [
    '[databases]',
    `* = host=${target.hostname} port=${target.port || 5432} user=${target.username}${password}`,
    '[pgbouncer]',
    ...Object.entries(all).map(([setting, value]) => `${setting} = ${value}`),
  ];
  writeFileSync(join(home.cwd, 'pgbouncer.ini'), lines.join('\n'));
  const server = new Program('PgBouncer', [locate('pgbouncer'), 'pgbouncer.ini'], {
    ...home,
    isReady: (output) => output.includes('process up'),
  });
  await server.start();
  return Object.assign(server, { url: Object.assign(target, { host: `127.0.0.1:${port}` }).href });
}
