import { join } from 'node:path';
import type { DatabaseOptions, DatabaseType, SslMode } from './options.js';

export const SSL_MODES = ['disable', 'require', 'verify-ca', 'verify-full'] as const;

export interface DatabaseAddress {
  readonly type: DatabaseType;
  readonly database: string;
  readonly host?: string;
  readonly port?: number;
  readonly username?: string;
  readonly password?: string;
  readonly sslMode: SslMode;
}

type Tuning = Omit<DatabaseOptions, keyof DatabaseAddress | 'url' | 'sslCa'>;
export type DatabaseSettings = DatabaseAddress & Required<Tuning> & Pick<DatabaseOptions, 'sslCa'>;

const TYPES = new Map<string, DatabaseType>([
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
  ['sqlite', 'sqlite'],
]);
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
  return address ? { ...address, sslMode: options.sslMode ?? address.sslMode } : fallback;
}

function fromParts(options: DatabaseOptions, problems: string[]): DatabaseAddress | undefined {
  const { host = 'localhost', port, username, password, database } = options;
  for (const part of ['type', 'database'] as const) {
    if (options[part] === undefined)
      problems.push(`Option database.${part} is required when there is no url.`);
  }
  const type = TYPES.get(options.type ?? '');
  return type && database
    ? { type, host, port, username, password, database, sslMode: 'disable' }
    : undefined;
}

function fromUrl(text: string, problems: string[]): DatabaseAddress | undefined {
  const complain = (message: string): undefined => void problems.push(`Option database.url ${message}.`);
  const type = TYPES.get(text.split(':', 1)[0]?.toLowerCase() ?? '');
  if (!type) return complain('must start with postgres://, mysql://, mariadb:// or sqlite:');
  if (type === 'sqlite') return { type, database: text.replace(/^sqlite:(\/\/)?/i, ''), sslMode: 'disable' };

  let url: URL, host: string, username: string, password: string, database: string;
  try {
    url = new URL(text);
    host = decodeURIComponent(url.hostname).replace(/^\[|\]$/g, '');
    username = decodeURIComponent(url.username);
    password = decodeURIComponent(url.password);
    database = decodeURIComponent(url.pathname.slice(1));
  } catch {
    return complain('is not a valid URL. Percent-encode any of # / ? % in the password');
  }
  if (!database) complain("must end with the database's name");

  let sslMode: SslMode | undefined = 'disable';
  for (const [name, value] of url.searchParams) {
    if (name === 'host') host = value;
    else if (name === 'sslmode' || name === 'ssl-mode') sslMode = readSslMode(value);
    // Ignoring a parameter such as ssl=true would silently connect in clear.
    else complain(`has the parameter ${name}, but only sslmode and host are understood`);
  }
  if (!sslMode) return complain(`has an sslmode that is not one of ${SSL_MODES.join(', ')}`);
  return {
    type,
    host: host || 'localhost',
    port: url.port ? Number(url.port) : undefined,
    username: username || undefined,
    password: password || undefined,
    database,
    sslMode,
  };
}

function readSslMode(text: string): SslMode | undefined {
  const mode = text.toLowerCase().replace('_', '-');
  const mysqlNames = ['disabled', 'required', 'verify-ca', 'verify-identity'];
  return SSL_MODES.find((known, index) => mode === known || mode === mysqlNames[index]);
}
