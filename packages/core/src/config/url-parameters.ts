// The parameters of a database's URL, as libpq, MySQL's tools and Prisma spell them.
import { readFileSync } from 'node:fs';
import type { SslMode } from './options.js';

export const SSL_MODES = ['disable', 'require', 'verify-ca', 'verify-full'] as const;

/** `prefer` encrypts if the server can. */
export type Encryption = SslMode | 'prefer';

export interface UrlParameters {
  readonly host?: string;
  readonly sslMode?: Encryption;
  readonly sslCa?: string;
  readonly sslClient?: { readonly cert: string; readonly key: string };
  readonly channelBinding?: 'prefer' | 'require';
  readonly applicationName?: string;
  readonly connectTimeoutSeconds?: number;
  /** PostgreSQL's `options`. */
  readonly startupOptions?: string;
  readonly schema?: string;
  readonly preparedStatements?: boolean;
  /** Each connection has a session to itself, although a proxy stands before the server. */
  readonly keepsSession?: boolean;
  readonly poolSize?: number;
  readonly poolOverflow?: number;
  readonly poolTimeoutSeconds?: number;
}

const MODES: Readonly<Record<string, Encryption>> = {
  ...Object.fromEntries(SSL_MODES.map((mode) => [mode, mode])),
  disabled: 'disable',
  allow: 'prefer',
  prefer: 'prefer',
  preferred: 'prefer',
  required: 'require',
  'no-verify': 'require',
  'verify-identity': 'verify-full',
};
const BY_STRENGTH: readonly Encryption[] = ['disable', 'prefer', 'require', 'verify-ca', 'verify-full'];

const FOR_ALL = [
  ...['host', 'sslmode', 'ssl-mode', 'ssl', 'sslaccept', 'sslrootcert', 'ssl-ca', 'sslcert', 'sslkey'],
  ...['application_name', 'connect_timeout', 'connection_limit', 'pool_timeout'],
];
// `supa` only tells Supabase which of its integrations gave the URL.
const FOR_POSTGRES = ['channel_binding', 'options', 'schema', 'pgbouncer', 'supa'];

type Complain = (message: string) => undefined;

/** Reads one parameter at a time, and complains of a value that it does not know. */
class Reader {
  constructor(
    private readonly given: URLSearchParams,
    readonly complain: Complain,
  ) {}

  text(name: string): string | undefined {
    return this.given.get(name) || undefined;
  }

  choice<T>(name: string, meanings: Readonly<Record<string, T>>): T | undefined {
    const value = this.given.get(name)?.toLowerCase();
    if (value === undefined) return undefined;
    const known = [value, value.replace('_', '-')].find((each) => Object.hasOwn(meanings, each));
    const words = Object.keys(meanings).join(', ');
    return known ? meanings[known] : this.complain(`has a value of ${name} that is not one of ${words}`);
  }

  /** Zero means no limit to libpq and Prisma, which a day stands for. */
  seconds(name: string): number | undefined {
    const seconds = this.whole(name, 0);
    return seconds === 0 ? 86_400 : seconds;
  }

  whole(name: string, least: number): number | undefined {
    const value = this.given.get(name);
    if (value === null) return undefined;
    return /^\d{1,5}$/.test(value) && Number(value) >= least
      ? Number(value)
      : this.complain(`has a value of ${name} that is not a whole number from ${least} to 99999`);
  }

  file(name: string): string | undefined {
    const path = this.text(name);
    try {
      return path && readFileSync(path, 'utf8');
    } catch (error) {
      return this.complain(
        `has ${name}, whose file cannot be read (${(error as NodeJS.ErrnoException).code})`,
      );
    }
  }
}

/** A parameter that is not understood is refused, since it may be a demand for security. */
export function readParameters(type: string, given: URLSearchParams, complain: Complain): UrlParameters {
  const known = type === 'postgres' ? [...FOR_ALL, ...FOR_POSTGRES] : FOR_ALL;
  for (const name of new Set(given.keys())) {
    if (!known.includes(name))
      complain(`has the parameter ${name}, but only these are understood: ${known.join(', ')}`);
    else if (new Set(given.getAll(name)).size > 1) complain(`has the parameter ${name} twice`);
  }
  const read = new Reader(given, complain);
  const [poolSize, schema] = [read.whole('connection_limit', 1), read.text('schema')];
  const isPooled = read.choice('pgbouncer', { true: true, false: false });
  const parameters: UrlParameters = {
    host: read.text('host'),
    ...encryptionOf(read),
    applicationName: read.text('application_name'),
    connectTimeoutSeconds: read.seconds('connect_timeout'),
    startupOptions: read.text('options'),
    schema: schema === 'public' ? undefined : schema,
    ...(isPooled ? { preparedStatements: false } : { keepsSession: isPooled === false || undefined }),
    poolSize,
    poolOverflow: poolSize && 0,
    poolTimeoutSeconds: read.seconds('pool_timeout'),
  };
  return Object.fromEntries(Object.entries(parameters).filter(([, value]) => value !== undefined));
}

/** The mode is the strongest that any parameter asks for. */
function encryptionOf(read: Reader): UrlParameters {
  const trustsSystem = read.text('sslrootcert') === 'system';
  const [cert, key] = [read.file('sslcert'), read.file('sslkey')];
  if (read.text('sslkey') && !read.text('sslcert')) read.complain('has sslkey without sslcert');
  // Without a key, sslcert is Prisma's name for the authority.
  const sslCa =
    (trustsSystem ? undefined : read.file('sslrootcert')) ?? read.file('ssl-ca') ?? (key ? undefined : cert);
  const channelBinding = read.choice('channel_binding', {
    disable: undefined,
    prefer: 'prefer',
    require: 'require',
  } as const);
  const named = [
    read.choice('sslmode', MODES),
    read.choice('ssl-mode', MODES),
    read.choice<Encryption>('ssl', { true: 'verify-full', false: 'disable' }),
    read.choice<Encryption>('sslaccept', { strict: 'verify-full', accept_invalid_certs: 'require' }),
  ].filter((mode) => mode !== undefined);
  const implied: (Encryption | false)[] = [
    trustsSystem && 'verify-full',
    !!sslCa && 'verify-ca',
    (!!key || channelBinding === 'require') && 'require',
  ];
  const isDisabled = named.length > 0 && named.every((mode) => mode === 'disable');
  if (isDisabled && trustsSystem)
    read.complain('has sslrootcert=system, which cannot work with SSL disabled');
  const asked = isDisabled ? named : [...named, ...implied];
  return {
    sslMode: BY_STRENGTH.findLast((mode) => asked.includes(mode)),
    sslCa,
    sslClient: cert && key ? { cert, key } : undefined,
    channelBinding,
  };
}
