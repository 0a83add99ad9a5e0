// Each part gives its version, and how the suites are to be run against it.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fromCondaForge, locate, run } from '../servers/locate.mjs';
import { startMysql } from '../servers/mysql.mjs';
import { startPgBouncer, startPostgres } from '../servers/postgres.mjs';
import { startRedis, startRedisCluster } from '../servers/redis.mjs';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const QUICK = { settings: { fsync: 'off', max_connections: 300 } };
const versionOf = async (program) => /\d+\.\d+(\.\d+)?/.exec((await run(program, ['--version'])).stdout)[0];
const manifestIn = (...folder) => JSON.parse(readFileSync(join(...folder, 'package.json'), 'utf8'));
const onPostgres = ({ url }) => ({ titles: 'on PostgreSQL', env: { TEST_POSTGRES_URL: url } });

// These are about a session of Lys's own: its start-up options, LISTEN, prepared statements, and a default that it takes when it opens.
const NEED_A_SESSION = [
  'takes the parameters of a pasted URL',
  'is woken by the database',
  'with preparedStatements true',
  'a database that is read-only',
];

const mysql = (name) => async (folder) => {
  const bin = await fromCondaForge(name);
  const { url } = await startMysql(folder, bin);
  // The suites' titles name the server that they usually run on.
  return {
    version: await versionOf(join(bin, 'mysqld')),
    titles: 'on MariaDB',
    env: { TEST_MYSQL_URL: url },
  };
};

export const PARTS = {
  'mysql-8.4': mysql('mysql-8.4'),
  'mysql-9': mysql('mysql-9'),

  async 'postgresql-18'(folder) {
    const bin = await fromCondaForge('postgresql-18');
    return {
      version: await versionOf(join(bin, 'postgres')),
      ...onPostgres(await startPostgres(folder, { ...QUICK, bin })),
    };
  },

  async pgbouncer(folder) {
    const { url } = await startPostgres(folder, QUICK);
    return {
      version: await versionOf(locate('pgbouncer')),
      ...onPostgres(await startPgBouncer(folder, url)),
      titles: `^(?!.*(${NEED_A_SESSION.join('|')})).*on PostgreSQL`,
    };
  },

  async 'redis-cluster'(folder) {
    const [postgres, { url }] = [await startPostgres(folder, QUICK), await startRedisCluster(folder)];
    const env = { TEST_POSTGRES_URL: postgres.url, TEST_REDIS_URL: url };
    return { version: await versionOf(locate('redis-server')), titles: 'on (PostgreSQL and )?Redis', env };
  },

  // The SQLite driver is compiled for one version of Node.
  async node(folder) {
    const node = join(await fromCondaForge('node'), 'node');
    const titles = '^(?!.*on SQLite).*on PostgreSQL';
    return {
      version: await versionOf(node),
      node,
      ...onPostgres(await startPostgres(folder, QUICK)),
      titles,
    };
  },

  async peers(folder) {
    const cwd = join(folder, 'copy');
    cpSync(ROOT, cwd, {
      recursive: true,
      verbatimSymlinks: true,
      filter: (path) => !/[\\/]\.(git|nx)$/.test(path),
    });
    const peers = Object.keys(manifestIn(ROOT).peerDependencies);
    await run('npm', ['update', '--no-audit', '--no-fund', ...peers], { cwd, maxBuffer: Infinity });
    const newer = peers.flatMap((name) => {
      const [locked, newest] = [ROOT, cwd].map((root) => manifestIn(root, 'node_modules', name).version);
      return locked === newest ? [] : `${name} ${newest}`;
    });
    const [postgres, { url }] = [
      await startPostgres(folder, QUICK),
      await startMysql(folder, await fromCondaForge('mysql-8.4')),
    ];
    const env = {
      TEST_POSTGRES_URL: postgres.url,
      TEST_MYSQL_URL: url,
      TEST_REDIS_URL: (await startRedis(folder)).url,
    };
    return { version: newer.join(', ') || 'as locked', titles: '', cwd, env };
  },
};
