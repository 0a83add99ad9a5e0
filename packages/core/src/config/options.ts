import type { ApolloServerPlugin } from '@apollo/server';
import type { Environment, LogLevel } from './environment.js';

/** The kind of database. `mysql` covers MariaDB. */
export type DatabaseType = 'postgres' | 'mysql' | 'sqlite';

/** `require` encrypts; `verify-ca` also checks the certificate, and `verify-full` its host name too. */
export type SslMode = 'disable' | 'require' | 'verify-ca' | 'verify-full';

/** Where the database is: a `url`, or `type` and the other parts. */
export interface DatabaseOptions {
  /** `postgres://…`, `mysql://…`, `mariadb://…` or `sqlite:path/to/file.db`. */
  url?: string;
  type?: DatabaseType | 'mariadb';
  host?: string;
  port?: number;
  username?: string;
  password?: string;
  /** The database's name or, for SQLite, its file. */
  database?: string;
  /** Defaults to the URL's `sslmode`, or to `disable`. */
  sslMode?: SslMode;
  /** The certificate authority to trust, as PEM text. */
  sslCa?: string;
  /** Connections kept open. Default 10. */
  poolSize?: number;
  /** Further connections opened under load, and closed once idle. Default 10. */
  poolOverflow?: number;
  /** How long a request waits for a connection. Default 10. */
  poolTimeoutSeconds?: number;
  /** How long one statement may run, outside migrations and fixtures. Default 30, and 0 for no limit. */
  statementTimeoutSeconds?: number;
  /** Tests a connection that sat idle before using it. Default true. */
  prePing?: boolean;
  /** Replaces connections older than this. Default 3600. */
  recycleSeconds?: number;
  /** Turn off behind a pooler that cannot hold prepared statements. Default true. */
  preparedStatements?: boolean;
  /** `false` gives every read a round trip of its own, on PostgreSQL. Default true. */
  batchReads?: boolean;
  /** The command named when a pending migration stops the boot. Default `npx lys migrate up`. */
  migrateCommand?: string;
}

/** What bounds a GraphQL request. */
export interface Limits {
  /** Size of a GraphQL request's body. Default 1 MiB. */
  bodyBytes: number;
  /** Operations in one request whose body is a list. Default 10. */
  batch: number;
  /** Nesting of fields. Default 15. */
  depth: number;
  /** Aliased fields in one document. Default 30. */
  aliases: number;
  /** Lexical tokens in one document, and fields once its fragments are expanded. Default 5000. */
  tokens: number;
  /** Times that one field may be selected at one place. Default 100. */
  repeats: number;
  /** Fields that an operation could resolve, page sizes multiplied in. Default 50,000. */
  cost: number;
  /** Default 50. */
  defaultPageSize: number;
  /** Default 250. */
  maxPageSize: number;
  /** Characters in a search text. Default 200. */
  searchLength: number;
  /** Signal streams and subscriptions of one user, or one address, on one instance. Default 20. */
  streamsPerUser: number;
  /** Nesting of a list's filter, through `and`, `or`, `not` and relations. Default 8. */
  filterDepth?: number;
  /** Comparisons in a list's filter. A list of values counts one more for each ten. Default 100. */
  filterSize?: number;
  /** Groups in a total. Default 1000. */
  groups?: number;
}

/** An operation that the playground opens with. */
export interface PlaygroundTab {
  query: string;
  variables?: Record<string, unknown>;
}

/** What `LysModule.forRoot` takes. */
export interface LysOptions {
  /** `dev`, `demo`, `preprod` or `prod`. There is no default, so `process.env.X` is safe to pass. */
  environment: Environment | (string & {}) | undefined;
  /** 32 bytes or more. Dev makes and keeps its own when there is none. */
  secret?: string;
  /** Earlier secrets, whose tokens still verify and whose sealed texts, such as waiting e-mails, still open. */
  previousSecrets?: string[];
  /** Holds the default SQLite file and the dev secret. Default `data`. */
  dataDir?: string;
  /** Defaults to a SQLite file in `dataDir`. */
  database?: DatabaseOptions;
  /** Carries jobs to workers, and shares signals and rate limits between instances. */
  redisUrl?: string;
  /** Starts every Redis key and channel. Default `lys`. */
  redisPrefix?: string;
  jobs?: {
    /** `false` leaves jobs to workers. Default true. */
    inApi?: boolean;
    /** How long a worker may be silent before its jobs go to another. Default 30. */
    leaseSeconds?: number;
    /** How long finished jobs stay in the history. Default 14. */
    keepDays?: number;
  };
  /** This application's name among several services. Default `app`. */
  serviceName?: string;
  /** The GraphQL URLs of other services, by name. They share this application's secret. */
  services?: Record<string, string>;
  /** The one of `services` that holds the users, for an application that does not. */
  authService?: string;
  /** Where this API is reached from outside, for the links and webhooks that lead back to it. */
  publicUrl?: string;
  /** Where the front end is served. Its origin may call the API with cookies. */
  frontUrl?: string;
  /** Further origins that may call the API with cookies. */
  corsOrigins?: string[];
  /** How many proxies stand in front, or their addresses. By default `X-Forwarded-For` is ignored. */
  trustProxy?: number | string[];
  /** GraphQL requests per user, or per address when signed out. Default 60. */
  rateLimitPerMinute?: number;
  limits?: Partial<Limits>;
  /** Field names of webservices to leave out of the schema. */
  disabledWebservices?: string[];
  /** How long requests and jobs in progress may take to finish at shutdown. Default 10. */
  shutdownTimeoutSeconds?: number;
  /** Sends traces and metrics to the host's OpenTelemetry SDK. Default false. */
  telemetry?: boolean;
  log?: {
    /** Defaults to the environment's. */
    level?: LogLevel;
    /** Receives each JSON line. Defaults to standard output. */
    destination?: { write(line: string): void };
  };
  graphql?: {
    /** Default `/graphql`. */
    path?: string;
    plugins?: ApolloServerPlugin[];
    playgroundTabs?: PlaygroundTab[];
    /** The texts of the only operations that clients may send. By default they may send any. */
    allowedOperations?: readonly string[];
    /** `false` has Apollo execute every operation. Default true. */
    fastPath?: boolean;
  };
}
