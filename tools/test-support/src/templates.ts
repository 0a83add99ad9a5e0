import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LysConfig } from '@lys/core';
import { type Composition, type Store, storeProvider } from '@lys/core/internal';
import type { OverrideByFactoryOptions } from '@nestjs/testing';
import { administer, type DatabaseServer, unusedDatabase } from './databases.js';
import { oncePerRun } from './once-per-run.js';

const BUILT_IN = /^(core|base|user-auth|user-role|organization|licensing|mollie|file-management|ai|lys-.+)$/;

type Migrate = (url: string) => Promise<void>;

const nameIn = (url: string): string => new URL(url).pathname.slice(1);

/** Makes a reserved database as the store opens: a copy of one that has the built-in apps' migrations. */
export function storeOnCopy(server: DatabaseServer, url: string): OverrideByFactoryOptions {
  const { inject, useFactory: open } = storeProvider;
  return {
    inject,
    async factory(config: LysConfig, composition: Composition, ...others: unknown[]): Promise<Store> {
      const migrationOwners = composition.migrationOwners.filter(({ name }) => BUILT_IN.test(name));
      const names = migrationOwners.map(({ name }) => name);
      const migrate: Migrate = async (url) => {
        const own = new LysConfig({ environment: 'dev', secret: 'unused'.repeat(6), database: { url } });
        await (await open(own, { apps: [], migrationOwners }, ...others)).connections.close();
      };
      // With fewer apps, migrating is as quick as copying. And where the boot does not migrate, it must find nothing.
      if (names.includes('user-auth') && config.traits.migratesAtBoot) {
        const template = await oncePerRun([server.name, ...names].join('_'), (folder) =>
          makeTemplate(server, folder, migrate),
        );
        await copy(server, template, url);
      } else if (server.adminUrl) await administer(server.adminUrl, `CREATE DATABASE ${nameIn(url)}`);
      return open(config, composition, ...others);
    },
  };
}

async function makeTemplate({ name, adminUrl }: DatabaseServer, folder: string, migrate: Migrate) {
  if (name === 'SQLite') return migrate(`sqlite:${join(folder, 'template.db')}`);
  const { database, url } = unusedDatabase(adminUrl);
  // The run's teardown reads this too, to drop the database.
  writeFileSync(join(folder, 'template.json'), JSON.stringify({ adminUrl, database }));
  await administer(adminUrl, `CREATE DATABASE ${database}`);
  await migrate(url);
  if (name === 'MariaDB') writeFileSync(join(folder, 'copy.sql'), await copyScriptOf(url));
  // A pooler keeps its sessions, and a database that has one cannot be copied.
  else
    await administer(
      adminUrl,
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '${database}'`,
    );
}

async function copy({ name, adminUrl }: DatabaseServer, folder: string, url: string): Promise<void> {
  if (name === 'SQLite') return copyFileSync(join(folder, 'template.db'), url.replace('sqlite:', ''));
  const { database } = JSON.parse(readFileSync(join(folder, 'template.json'), 'utf8'));
  const create = `CREATE DATABASE ${nameIn(url)}`;
  if (name === 'PostgreSQL') return void (await administer(adminUrl, `${create} TEMPLATE ${database}`));
  const script = readFileSync(join(folder, 'copy.sql'), 'utf8');
  await onMariadb(adminUrl, (query) => query(`${create}; USE ${nameIn(url)}; ${script}`));
}

/** MariaDB has no templates. One statement for each table is still much quicker than a migration's several. */
function copyScriptOf(url: string): Promise<string> {
  return onMariadb(url, async (query) => {
    const statements = ['SET FOREIGN_KEY_CHECKS = 0'];
    for (const [table] of await query('SHOW TABLES')) {
      const [[, create]] = await query(`SHOW CREATE TABLE \`${table}\``);
      statements.push(create, `INSERT INTO \`${table}\` SELECT * FROM ${nameIn(url)}.\`${table}\``);
    }
    return statements.join(';\n');
  });
}

async function onMariadb<T>(
  uri: string,
  work: (query: (sql: string) => Promise<string[][]>) => Promise<T>,
): Promise<T> {
  const { createConnection } = await import('mysql2/promise');
  const connection = await createConnection({ uri, multipleStatements: true, rowsAsArray: true });
  try {
    return await work(async (sql) => (await connection.query(sql))[0] as string[][]);
  } finally {
    await connection.end();
  }
}
