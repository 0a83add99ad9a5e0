// Runs a command beside a PostgreSQL and a MariaDB of its own, unless the variables name others.
// They do not wait for the disk, which makes the suites much quicker.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startMariadb } from './mariadb.mjs';
import { startPostgres } from './postgres.mjs';
import { killAll } from './program.mjs';

const folder = mkdtempSync(join(tmpdir(), 'lys-databases-'));
process.on('exit', () => (void killAll(), rmSync(folder, { recursive: true, force: true, maxRetries: 5 })));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const { env } = process;
env.TEST_POSTGRES_URL ||= (
  await startPostgres(folder, { settings: { fsync: 'off' }, locale: 'C.UTF-8' })
).url;
env.TEST_MYSQL_URL ||= (await startMariadb(folder)).url;

const [program, ...args] = process.argv.slice(2);
const [status] = await once(spawn(program, args, { stdio: 'inherit' }), 'close');
await killAll();
process.exit(status ?? 1);
