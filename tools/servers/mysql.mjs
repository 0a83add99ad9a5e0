import { mkdtempSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { administer } from '@lys/core/internal';
import { freePort } from '../scripts/free-port.mjs';
import { run } from './locate.mjs';
import { Program } from './program.mjs';

const PASSWORD = 'a-password';

/** MySQL on loopback. Its account has a password, and the default way to sign in. */
export async function startMysql(folder, bin, more = []) {
  const [cwd, port, mysqld] = [mkdtempSync(join(folder, 'mysql-')), await freePort(), join(bin, 'mysqld')];
  const flags = ['--no-defaults', `--user=${userInfo().username}`, `--datadir=${join(cwd, 'data')}`];
  const quick = [
    '--skip-log-bin',
    '--innodb-flush-log-at-trx-commit=0',
    '--innodb-doublewrite=off',
    '--performance-schema=off',
  ];
  await run(mysqld, [...flags, ...quick, '--initialize-insecure']);
  const listening = [
    '--bind-address=127.0.0.1',
    `--port=${port}`,
    `--socket=${join(cwd, 'socket')}`,
    '--mysqlx=off',
  ];
  const server = new Program('MySQL', [mysqld, ...flags, ...quick, ...listening, ...more], {
    cwd,
    isReady: (output) => output.includes('ready for connections'),
  });
  await server.start();
  await administer(`mysql://root@127.0.0.1:${port}/mysql`, 'CREATE DATABASE test');
  await administer(
    `mysql://root@127.0.0.1:${port}/mysql`,
    `ALTER USER root@localhost IDENTIFIED BY '${PASSWORD}'`,
  );
  return Object.assign(server, { url: `mysql://root:${PASSWORD}@127.0.0.1:${port}/test` });
}
