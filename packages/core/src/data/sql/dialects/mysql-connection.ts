import { connect, isIP, type Socket } from 'node:net';
import type { Connection as Client, FieldPacket, ResultSetHeader } from 'mysql2/promise';
import type { DatabaseSettings } from '../../../config/database-settings.js';
import { loadOptional } from '../../../runtime/optional-package.js';
import { type Connection, errorCode } from './dialect.js';
import { type NoTls, withSslMode } from './tls-options.js';
import { Watchdog } from './watchdog.js';

// The server caps prepared statements across all of its connections.
const MAX_PREPARED = 200;
// MariaDB sorts 255 characters by a key of 48 bytes for each. Cut short, it would lose accents and case.
const SORT_KEY_BYTES = 12_288;
// TIMESTAMP and DATETIME, in the protocol.
const TIMES = [7, 12];

interface Internals {
  readonly stream: Socket;
  readonly _handshakePacket?: { readonly serverVersion?: string };
}

/** The driver gives a time as text with no zone, and it is in UTC. */
export const parseTime = (time: string): Date => new Date(`${time.replace(' ', 'T')}Z`);

const inIsoForm = (time: string): string => parseTime(time).toISOString();

/** Where `prefer` goes on in clear. The handshake fails with a server whose TLS is too old for Node. */
const NO_TLS: Readonly<Record<string, NoTls>> = {
  HANDSHAKE_NO_SSL_SUPPORT: 'absent',
  HANDSHAKE_SSL_ERROR: 'failed',
};

async function openClient(settings: DatabaseSettings): Promise<Client> {
  const { default: mysql } = await loadOptional('mysql2', 'MySQL', () => import('mysql2/promise'));
  const { host = 'localhost', port = 3306, username: user, password, database, sslMode } = settings;
  const {
    sslCa: ca,
    sslClient,
    applicationName,
    connectTimeoutSeconds = settings.poolTimeoutSeconds,
  } = settings;
  const verification = {
    rejectUnauthorized: sslMode.startsWith('verify'),
    verifyIdentity: sslMode === 'verify-full',
  };
  // The driver tells TLS no host that is an address. Node then checks the socket's `_host`, or else localhost.
  const stream = (): Socket =>
    Object.assign(connect({ host, port, noDelay: true, keepAlive: true }), { _host: host });
  const open = (encrypts: boolean): Promise<Client> =>
    mysql.createConnection({
      ...(host.startsWith('/') ? { socketPath: host } : { host, port }),
      ...(verification.verifyIdentity && isIP(host) && { stream }),
      user,
      password,
      database,
      ssl: encrypts ? { ca, ...sslClient, ...verification } : undefined,
      // MySQL's default accounts need the server's key in clear, where nothing proves who the server is anyway.
      allowPublicKeyRetrieval: !encrypts,
      ...(applicationName && { connectAttributes: { program_name: applicationName } }),
      charset: 'utf8mb4',
      timezone: 'Z',
      dateStrings: true,
      rowsAsArray: true,
      maxPreparedStatements: MAX_PREPARED,
      connectTimeout: connectTimeoutSeconds * 1000,
    });
  return withSslMode(settings, open, (error) => NO_TLS[errorCode(error)]);
}

const serverOf = async (client: Client): Promise<string> =>
  JSON.stringify((await client.query('SELECT @@hostname, @@port'))[0]);

async function killQuery(settings: DatabaseSettings, server: string, threadId: number): Promise<void> {
  const client = await openClient(settings);
  client.on('error', () => undefined);
  try {
    // Behind a balancer this may be another server, where that id is a stranger's.
    if ((await serverOf(client)) === server) await client.query(`KILL QUERY ${threadId}`);
  } finally {
    await client.end();
  }
}

export async function connectToMysql(settings: DatabaseSettings): Promise<Connection> {
  const { preparedStatements } = settings;
  const client = await openClient(settings);
  const { stream, _handshakePacket } = (client as unknown as { connection: Internals }).connection;
  const { serverVersion = '' } = _handshakePacket ?? {};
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
    system: serverVersion.includes('MariaDB') ? 'mariadb' : 'mysql',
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
    cancel() {
      connection.broken = true;
      // If that fails, the statement still ends at its time limit.
      killQuery(settings, server, client.threadId).catch(() => undefined);
    },
    close: () =>
      watchdog
        .watch(client.end())
        .catch(() => client.destroy())
        .finally(() => watchdog.stop()),
  };
  client.on('error', () => (connection.broken = true));
  const server = await serverOf(client);
  // Whatever the server's defaults, a session behaves as PostgreSQL's does.
  await client.query(
    `SET time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION' /*M! , max_sort_length = ${SORT_KEY_BYTES} */`,
  );
  await client.query('SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED');
  await limitTime(true);
  return connection;
}
