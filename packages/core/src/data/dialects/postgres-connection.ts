import { createHash } from 'node:crypto';
import type { CustomTypesConfig, QueryArrayConfig } from 'pg';
import type { DatabaseSettings } from '../../config/database-settings.js';
import { loadOptional } from '../../config/optional-package.js';
import { type Connection, errorCode } from './dialect.js';
import { tlsOptions } from './tls-options.js';

const DATE_TYPE = 1082;
// The server keeps a prepared statement until the connection ends, so their number is bounded.
const MAX_PREPARED = 500;

export async function connectToPostgres(settings: DatabaseSettings): Promise<Connection> {
  const { default: pg } = await loadOptional('pg', 'PostgreSQL', () => import('pg'));
  const { host, port, username: user, password, database, preparedStatements } = settings;
  // A date is no instant: pg would turn it into local midnight.
  const types: CustomTypesConfig = {
    getTypeParser: (type: number) =>
      type === DATE_TYPE ? String : (pg.types.getTypeParser(type) as unknown),
  };
  const client = new pg.Client({
    ...{ host, port, user, password, database, types },
    ssl: tlsOptions(settings) ?? false,
    connectionTimeoutMillis: settings.poolTimeoutSeconds * 1000,
    keepAlive: true,
  });

  const names = new Map<string, string>();
  const nameOf = (text: string): string | undefined => {
    if (preparedStatements && !names.has(text) && names.size < MAX_PREPARED) {
      names.set(text, `lys_${createHash('sha256').update(text).digest('hex').slice(0, 32)}`);
    }
    return names.get(text);
  };

  const connection: Connection = {
    broken: false,
    async run({ text, values }) {
      const query: QueryArrayConfig = {
        text,
        values: values as unknown[],
        name: values && nameOf(text),
        rowMode: 'array',
      };
      try {
        const { rows, fields, rowCount } = await client.query<unknown[]>(query);
        return { rows, columnNames: () => fields.map(({ name }) => name), matched: rowCount ?? 0 };
      } catch (error) {
        // A migration changed a column's type under a prepared statement, which then fails for ever.
        if (errorCode(error) === '0A000') connection.broken = true;
        throw error;
      }
    },
    close: () => client.end(),
  };
  client.on('error', () => (connection.broken = true));
  await client.connect();
  return connection;
}
