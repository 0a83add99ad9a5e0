import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Statement as Prepared } from 'better-sqlite3';
import { LRUCache } from 'lru-cache';
import type { DatabaseSettings } from '../../../config/database-settings.js';
import { loadOptional } from '../../../runtime/optional-package.js';
import { type Connection, errorCode, type Result, type Statement } from './dialect.js';
import { SQLITE_FUNCTIONS } from './sqlite-text.js';

export async function connectToSqlite(
  settings: DatabaseSettings,
  role: 'reader' | 'writer',
): Promise<Connection> {
  const { default: Sqlite } = await loadOptional(
    'better-sqlite3@12',
    'SQLite',
    () => import('better-sqlite3'),
  );
  mkdirSync(dirname(settings.database), { recursive: true });
  // SQLite's own wait for another process's lock would block the event loop, so `run` waits instead.
  const file = new Sqlite(settings.database, { timeout: 0 });
  const prepared = new LRUCache<string, Prepared>({ max: 500 });
  for (const [name, convert] of Object.entries(SQLITE_FUNCTIONS))
    file.function(name, { deterministic: true }, (text) => (typeof text === 'string' ? convert(text) : null));

  const runNow = ({ text, values }: Statement): Result => {
    const statement = prepared.get(text) ?? file.prepare(text);
    if (values) prepared.set(text, statement);
    const bound = values ?? [];
    if (!statement.reader) return { rows: [], columnNames: () => [], matched: statement.run(bound).changes };
    const rows = statement.raw().all(bound) as unknown[][];
    return { rows, columnNames: () => statement.columns().map(({ name }) => name), matched: rows.length };
  };

  const runUnguarded = (statement: Statement): Result => {
    file.unsafeMode(true);
    try {
      return runNow(statement);
    } finally {
      file.unsafeMode(false);
    }
  };

  const run = async (statement: Statement): Promise<Result> => {
    let deadline: number | undefined;
    for (;;) {
      try {
        return statement.editsCatalog ? runUnguarded(statement) : runNow(statement);
      } catch (error) {
        deadline ??= performance.now() + settings.poolTimeoutSeconds * 1000;
        if (!errorCode(error).startsWith('SQLITE_BUSY') || performance.now() > deadline) throw error;
        await sleep(5);
      }
    }
  };

  const pragmas = [
    'journal_mode = WAL',
    'foreign_keys = ON',
    role === 'reader' ? 'query_only = ON' : 'synchronous = FULL',
  ];
  try {
    for (const pragma of pragmas) await run({ text: `PRAGMA ${pragma}` });
  } catch (error) {
    file.close();
    throw error;
  }
  return { system: 'sqlite', broken: false, run, close: () => Promise.resolve(void file.close()) };
}
