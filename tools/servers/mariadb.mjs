import { mkdtempSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { freePort } from '../scripts/free-port.mjs';
import { locate, run } from './locate.mjs';
import { Program } from './program.mjs';

/** MariaDB on loopback, with Debian's character set. It does not wait for the disk. */
export async function startMariadb(folder) {
  const [cwd, port] = [mkdtempSync(join(folder, 'mariadb-')), await freePort()];
  const flags = ['--no-defaults', `--user=${userInfo().username}`, `--datadir=${join(cwd, 'data')}`];
  await run(locate('mariadb-install-db'), [...flags, '--auth-root-authentication-method=normal']);
  const settings = [
    '--bind-address=127.0.0.1',
    `--port=${port}`,
    `--socket=${join(cwd, 'socket')}`,
    '--character-set-server=utf8mb4',
    '--innodb-flush-log-at-trx-commit=0',
    '--innodb-doublewrite=0',
  ];
  const server = new Program('MariaDB', [locate('mariadbd'), ...flags, ...settings], {
    cwd,
    isReady: (output) => output.includes('ready for connections'),
  });
  await server.start();
  return Object.assign(server, { url: `mysql://root@127.0.0.1:${port}/test` });
}
