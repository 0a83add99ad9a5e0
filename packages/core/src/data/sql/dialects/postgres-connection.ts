import { createHash } from 'node:crypto';
import type { DatabaseSettings } from '../../../config/database-settings.js';
import { loadOptional } from '../../../runtime/optional-package.js';
import { type Connection, errorCode, type Result, type Statement } from './dialect.js';
import { PostgresExchange, type Prepared } from './postgres-exchange.js';
import { type Parser, parserFor } from './postgres-values.js';
import { tlsOptions } from './tls-options.js';
import { Watchdog } from './watchdog.js';

// The server keeps a prepared statement until the connection ends, so their number is bounded.
const MAX_PREPARED = 500;
const NOTHING: Result = { rows: [], columnNames: () => [], matched: 0 };

export async function connectToPostgres(settings: DatabaseSettings): Promise<Connection> {
  const { default: pg } = await loadOptional('pg', 'PostgreSQL', () => import('pg'));
  const { host, port, username: user, password, database, preparedStatements } = settings;
  const { statementTimeoutSeconds } = settings;
  const client = new pg.Client({
    host,
    port,
    user,
    password,
    database,
    ssl: tlsOptions(settings) ?? false,
    connectionTimeoutMillis: settings.poolTimeoutSeconds * 1000,
    keepAlive: true,
  });
  const parserOf = (type: number): Parser => parserFor(type, pg.types.getTypeParser(type) as Parser);
  const watchdog = new Watchdog(statementTimeoutSeconds, () => client.connection.stream.destroy());

  const known = new Map<string, Prepared>();
  const preparedFor = ({ text, values, isAdHoc }: Statement): Prepared => {
    let prepared = values && known.get(text);
    if (!prepared && values && !isAdHoc && preparedStatements && known.size < MAX_PREPARED) {
      prepared = {
        name: `lys_${createHash('sha256').update(text).digest('hex').slice(0, 32)}`,
        isParsed: false,
      };
      known.set(text, prepared);
    }
    return prepared ?? { name: '', isParsed: false };
  };

  let opening: string | undefined;
  const runAll = async (statements: readonly Statement[]): Promise<Result[]> => {
    const prepared = preparedFor(statements[0] as Statement);
    const exchange = new PostgresExchange(statements, prepared, opening, parserOf);
    opening = undefined;
    try {
      return await watchdog.watch(client.query(exchange).results);
    } catch (error) {
      // A migration changed a column's type under a prepared statement, which then fails for ever.
      if (errorCode(error) === '0A000') connection.broken = true;
      throw error;
    }
  };
  const connection: Connection = {
    broken: false,
    run: async (statement) => (await runAll([statement])).at(-1) ?? NOTHING,
    sendWithNext: (text) => void (opening = text),
    runAll,
    async limitTime(limited) {
      watchdog.enabled = limited;
      if (!limited) await connection.run({ text: 'SET LOCAL statement_timeout = 0' });
    },
    close: () => watchdog.watch(client.end()).finally(() => watchdog.stop()),
  };
  client.on('error', () => (connection.broken = true));
  await client.connect();
  // Behind a pooler, a session's setting would reach its other clients.
  if (preparedStatements) await connection.run({ text: sessionSettings(statementTimeoutSeconds) });
  return connection;
}

function sessionSettings(timeoutSeconds: number): string {
  // A policy's sub-queries look dear to the planner, which then compiles for longer than the statement runs.
  const settings = {
    jit: 'off',
    ...(timeoutSeconds > 0 && { statement_timeout: Math.ceil(timeoutSeconds * 1000) }),
  };
  return `SELECT ${Object.entries(settings)
    .map(([name, value]) => `set_config('${name}', '${value}', false)`)
    .join(', ')}`;
}
