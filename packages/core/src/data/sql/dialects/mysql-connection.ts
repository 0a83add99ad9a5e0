import type { Socket } from 'node:net';
import type { FieldPacket, ResultSetHeader } from 'mysql2/promise';
import type { DatabaseSettings } from '../../../config/database-settings.js';
import { loadOptional } from '../../../runtime/optional-package.js';
import type { Connection } from './dialect.js';
import { Watchdog } from './watchdog.js';

// The server caps prepared statements across all of its connections.
const MAX_PREPARED = 200;
// MariaDB sorts 255 characters by a key of 48 bytes for each. Cut short, it would lose accents and case.
const SORT_KEY_BYTES = 12_288;
// TIMESTAMP and DATETIME, in the protocol.
const TIMES = [7, 12];

/** The driver gives a time as text with no zone, and it is in UTC. */
export const parseTime = (time: string): Date => new Date(`${time.replace(' ', 'T')}Z`);

const inIsoForm = (time: string): string => parseTime(time).toISOString();

export async function connectToMysql(settings: DatabaseSettings): Promise<Connection> {
  const { default: mysql } = await loadOptional('mysql2', 'MySQL', () => import('mysql2/promise'));
  const { host, port, username: user, password, database, sslMode, sslCa: ca, preparedStatements } = settings;
  const verification = {
    rejectUnauthorized: sslMode !== 'require',
    verifyIdentity: sslMode === 'verify-full',
  };
  const client = await mysql.createConnection({
    ...(host?.startsWith('/') ? { socketPath: host } : { host, port }),
    user,
    password,
    database,
    ssl: sslMode === 'disable' ? undefined : { ca, ...verification },
    charset: 'utf8mb4',
    timezone: 'Z',
    dateStrings: true,
    rowsAsArray: true,
    maxPreparedStatements: MAX_PREPARED,
    connectTimeout: settings.poolTimeoutSeconds * 1000,
  });

  const { stream } = (client as unknown as { connection: { stream: Socket } }).connection;
  const watchdog = new Watchdog(settings.statementTimeoutSeconds, () =>
    stream.destroy(new Error('The server is silent.')),
  );
  const limitTime = async (limited: boolean): Promise<void> => {
    const seconds = limited ? settings.statementTimeoutSeconds : 0;
    watchdog.enabled = limited;
    // MariaDB runs the first comment, and MySQL the second.
    await connection.run({
      text: `SET /*M! max_statement_time = ${seconds} */ /*!50708 max_execution_time = ${Math.ceil(seconds * 1000)} */`,
    });
  };
  const connection: Connection = {
    broken: false,
    async run({ text, values }) {
      const [result, fields] = (await watchdog.watch(
        values && preparedStatements
          ? client.execute(text, values as string[])
          : client.query(text, values as string[] | undefined),
      )) as [unknown[][] | ResultSetHeader, FieldPacket[]];
      return Array.isArray(result)
        ? {
            rows: result,
            columnNames: () => fields.map(({ name }) => name),
            converters: () =>
              fields.map(({ columnType = 0 }) => (TIMES.includes(columnType) ? inIsoForm : undefined)),
            matched: result.length,
          }
        : { rows: [], columnNames: () => [], matched: result.affectedRows };
    },
    limitTime,
    close: () =>
      watchdog
        .watch(client.end())
        .catch(() => client.destroy())
        .finally(() => watchdog.stop()),
  };
  client.on('error', () => (connection.broken = true));
  // Whatever the server's defaults, a session behaves as PostgreSQL's does.
  await client.query(
    `SET time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION' /*M! , max_sort_length = ${SORT_KEY_BYTES} */`,
  );
  await client.query('SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED');
  await limitTime(true);
  return connection;
}
