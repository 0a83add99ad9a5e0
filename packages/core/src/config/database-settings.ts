import { join } from 'node:path';
import type { DatabaseOptions, DatabaseType } from './options.js';
import { type Encryption, readParameters, type UrlParameters } from './url-parameters.js';

export interface DatabaseAddress extends UrlParameters {
  readonly type: DatabaseType;
  readonly database: string;
  readonly port?: number;
  readonly username?: string;
  readonly password?: string;
  readonly sslMode: Encryption;
}

type Tuning = Omit<
  DatabaseOptions,
  'type' | 'database' | 'host' | 'port' | 'username' | 'password' | 'url' | 'sslMode' | 'sslCa'
>;
export type DatabaseSettings = DatabaseAddress & Required<Tuning>;

const TYPES = new Map<string, DatabaseType>([
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
  ['sqlite', 'sqlite'],
]);
const LOOPBACK = ['localhost', '127.0.0.1', '::1'];
const PARTS = ['type', 'host', 'port', 'username', 'password', 'database'] as const;

/** Finds the database from a URL or from parts. The result is usable only if no problem was added. */
export function locateDatabase(
  options: DatabaseOptions,
  dataDir: string,
  problems: string[],
): DatabaseAddress {
  const fallback: DatabaseAddress = { type: 'sqlite', database: join(dataDir, 'lys.db'), sslMode: 'disable' };
  const parts = PARTS.filter((part) => options[part] !== undefined);
  let address: DatabaseAddress | undefined = fallback;
  if (typeof options.url === 'string') {
    if (parts.length > 0) problems.push(`Option database.url cannot be given with ${parts.join(', ')}.`);
    address = fromUrl(options.url.trim(), problems);
  } else if (parts.length > 0) {
    address = fromParts(options, problems);
  }
  if (address?.type === 'sqlite' && ['', ':memory:'].includes(address.database)) {
    problems.push('Option database must name a SQLite file: readers and the writer each open it.');
  }
  if (!address) return fallback;
  const sslMode = options.sslMode ?? address.sslMode;
  if (address.channelBinding === 'require' && sslMode === 'disable')
    problems.push('Option database.url has channel_binding=require, which cannot work with SSL disabled.');
  const verifies = String(sslMode).startsWith('verify');
  if (verifies && typeof options.sslCa === 'string' && !options.sslCa.includes('-----BEGIN'))
    problems.push("Option database.sslCa must be a certificate's PEM text, and not the name of its file.");
  // An option that is given counts over what the URL says of it.
  const given = (Object.keys(address) as (keyof DatabaseOptions)[]).filter(
    (name) => name !== 'type' && options[name] !== undefined,
  );
  return { ...address, ...Object.fromEntries(given.map((name) => [name, options[name]])) };
}

// MySQL's default accounts need TLS even on this machine, until it has cached their login.
const defaultSslMode = (type: DatabaseType, host: string): Encryption =>
  type === 'mysql' || (type === 'postgres' && !LOOPBACK.includes(host)) ? 'prefer' : 'disable';

function fromParts(options: DatabaseOptions, problems: string[]): DatabaseAddress | undefined {
  const { host = 'localhost', port, username, password, database } = options;
  for (const part of ['type', 'database'] as const) {
    if (options[part] === undefined)
      problems.push(`Option database.${part} is required when there is no url.`);
  }
  const type = TYPES.get(options.type ?? '');
  return type && database
    ? { type, host, port, username, password, database, sslMode: defaultSslMode(type, host) }
    : undefined;
}

function fromUrl(text: string, problems: string[]): DatabaseAddress | undefined {
  const complain = (message: string): undefined => void problems.push(`Option database.url ${message}.`);
  const type = TYPES.get(text.split(':', 1)[0]?.toLowerCase() ?? '');
  if (!type) return complain('must start with postgres://, mysql://, mariadb:// or sqlite:');
  if (type === 'sqlite') return { type, database: text.replace(/^sqlite:(\/\/)?/i, ''), sslMode: 'disable' };

  let url: URL, host: string, username: string, password: string, database: string;
  try {
    // A socket's URL has a user and no host, which `URL` refuses.
    url = new URL(text.replace(/^([^/]*\/\/[^/]*@)\//, '$1localhost/'));
    host = decodeURIComponent(url.hostname).replace(/^\[|\]$/g, '') || 'localhost';
    username = decodeURIComponent(url.username);
    password = decodeURIComponent(url.password);
    database = decodeURIComponent(url.pathname.slice(1));
  } catch {
    return complain('is not a valid URL. Percent-encode any of # / ? % in the password');
  }
  if (!database) complain("must end with the database's name");
  const parameters = readParameters(type, url.searchParams, complain);

  return {
    type,
    host,
    port: url.port ? Number(url.port) : undefined,
    username: username || undefined,
    password: password || undefined,
    database,
    sslMode: defaultSslMode(type, parameters.host ?? host),
    ...parameters,
  };
}
