import type { EventEmitter } from 'node:events';
import type { Duplex } from 'node:stream';
import type { Client } from 'pg';
import type { DatabaseSettings } from '../../../config/database-settings.js';
import { loadOptional } from '../../../runtime/optional-package.js';
import { errorCode } from './dialect.js';
import { type NoTls, tlsOptions, withSslMode } from './tls-options.js';

const CANCEL_WITHIN_MS = 5000;

/** What pg's types leave out. */
export type OpenClient = Client & { readonly processID: number; readonly secretKey: number };

interface CancelWire extends EventEmitter {
  readonly stream: Duplex;
  connect(portOrPath: number | string, host?: string): void;
  requestSsl(): void;
  cancel(processID: number, secretKey: number): void;
}

const loadPg = async (): Promise<typeof import('pg').default> =>
  (await loadOptional('pg', 'PostgreSQL', () => import('pg'))).default;

/** A signed-in client. `onError` is told when it is lost. */
export async function openClient(settings: DatabaseSettings, onError: () => void): Promise<OpenClient> {
  const pg = await loadPg();
  const { host, port, username: user, password, database, channelBinding } = settings;
  const open = async (encrypts: boolean): Promise<OpenClient> => {
    const client = new pg.Client({
      host,
      port,
      user,
      password,
      database,
      ssl: encrypts && tlsOptions(settings),
      enableChannelBinding: encrypts && !!channelBinding,
      application_name: settings.applicationName,
      options: settings.startupOptions,
      connectionTimeoutMillis: (settings.connectTimeoutSeconds ?? settings.poolTimeoutSeconds) * 1000,
      keepAlive: true,
    });
    client.on('error', onError);
    if (channelBinding === 'require') requireChannelBinding(client);
    await client.connect();
    return client as OpenClient;
  };
  return withSslMode(settings, open, noTlsIn);
}

function noTlsIn(error: unknown): NoTls {
  if (/does not support SSL/.test((error as Error).message)) return 'absent';
  // The handshake has failed, or pg_hba.conf lets this user in only in clear.
  return /^(ERR_SSL|EPROTO$|28000$)/.test(errorCode(error)) ? 'failed' : undefined;
}

/** pg only prefers it, so a server in the middle could ask for the password in a weaker way, or not at all. */
function requireChannelBinding({ connection: wire }: Client): void {
  const refuse = (): void =>
    void wire.stream.destroy(
      new Error(
        'The URL has channel_binding=require, but the server did not sign in with SCRAM-SHA-256-PLUS.',
      ),
    );
  let [isOffered, isProved] = [false, false];
  // These come before pg's own listeners, so nothing of the password has been sent.
  wire.on('authenticationCleartextPassword', refuse).on('authenticationMD5Password', refuse);
  wire.on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
    isOffered = mechanisms.includes('SCRAM-SHA-256-PLUS');
    if (!isOffered) refuse();
  });
  wire.on('authenticationSASLFinal', () => (isProved = isOffered));
  wire.once('readyForQuery', () => {
    if (!isProved)
      wire.emit(
        'error',
        new Error('The URL has channel_binding=require, but the server asked for no password.'),
      );
  });
}

/** Sends the protocol's cancel request, with TLS if the client has it, since some proxies route by its name. */
export async function cancelStatement({ host, port, ssl, processID, secretKey }: OpenClient): Promise<void> {
  const Wire = (await loadPg()).Connection as unknown as new (config: object) => CancelWire;
  const wire = new Wire({ ssl });
  const timer = setTimeout(() => wire.stream.destroy(), CANCEL_WITHIN_MS).unref();
  wire.on('error', () => wire.stream.destroy()).on('end', () => clearTimeout(timer));
  if (ssl) wire.on('connect', () => wire.requestSsl());
  wire.on(ssl ? 'sslconnect' : 'connect', () => wire.cancel(processID, secretKey));
  if (host.startsWith('/')) wire.connect(`${host}/.s.PGSQL.${port}`);
  else wire.connect(port, host);
}
