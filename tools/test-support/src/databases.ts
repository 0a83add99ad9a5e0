import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe } from '@jest/globals';
import { administer } from '@lys/core/internal';
import { createDatabase } from '@lys/testing';

export { administer };

export type DatabaseName = 'SQLite' | 'PostgreSQL' | 'MariaDB';

/** Makes empty databases on one server. They are dropped when the test file ends. */
export interface DatabaseServer {
  readonly name: DatabaseName;
  readonly available: boolean;
  /** Empty for SQLite. */
  readonly adminUrl: string;
  create(): Promise<string>;
  /** The URL of a database that is yet to be made. */
  reserve(): string;
}

const cleanUps: (() => unknown)[] = [];

/** Clean-ups run newest first, so an application closes before its database is dropped. */
export function whenFileEnds(cleanUp: () => unknown): void {
  cleanUps.push(cleanUp);
}

afterAll(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
}, 120_000);

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'lys-test-'));
  whenFileEnds(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A name that no database of a server has yet, and its URL. */
export function unusedDatabase(adminUrl: string): { database: string; url: string } {
  const database = `lys_test_${randomBytes(6).toString('hex')}`;
  return { database, url: Object.assign(new URL(adminUrl), { pathname: `/${database}` }).href };
}

function server(name: DatabaseName, adminUrl = ''): DatabaseServer {
  return {
    name,
    available: adminUrl !== '',
    adminUrl,
    reserve() {
      const { database, url } = unusedDatabase(adminUrl);
      const force = name === 'PostgreSQL' ? ' WITH (FORCE)' : '';
      whenFileEnds(() => administer(adminUrl, `DROP DATABASE IF EXISTS ${database}${force}`));
      return url;
    },
    async create() {
      const { url, drop } = await createDatabase(adminUrl);
      whenFileEnds(drop);
      return url;
    },
  };
}

export const sqlite: DatabaseServer = {
  name: 'SQLite',
  available: true,
  adminUrl: '',
  reserve: () => `sqlite:${join(temporaryFolder(), 'test.db')}`,
  create: async () => sqlite.reserve(),
};
export const postgres = server('PostgreSQL', process.env.TEST_POSTGRES_URL);
export const mariadb = server('MariaDB', process.env.TEST_MYSQL_URL);

/** A suite whose title ends with what it needs, which is how the summary explains a skip. */
export function describeWith(need: string, available: unknown, title: string, suite: () => void): void {
  (available ? describe : describe.skip)(`${title}, on ${need}`, suite);
}

export function onEachDatabase(
  title: string,
  suite: (server: DatabaseServer) => void,
  servers = [sqlite, postgres, mariadb],
): void {
  for (const each of servers) describeWith(each.name, each.available, title, () => suite(each));
}
