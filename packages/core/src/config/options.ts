import type { ApolloServerPlugin } from '@apollo/server';
import type { Abstract } from '@nestjs/common';
import type { BuildSchemaOptions } from '@nestjs/graphql';
import type { GraphQLSchema } from 'graphql';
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
  /** Defaults to the URL's `sslmode`. Without one, PostgreSQL is reached in clear, and MySQL with TLS if it has it. */
  sslMode?: SslMode;
  /** The certificate authority to trust, as PEM text. */
  sslCa?: string;
  /** Connections kept open. Default 10. */
  poolSize?: number;
  /** Further connections opened under load, and closed once idle. Default 10. */
  poolOverflow?: number;
  /** How long a request waits for a connection. Default 10. */
  poolTimeoutSeconds?: number;
  /** Reads of one request that run at once. Default 4. */
  connectionsPerRequest?: number;
  /** Searches, counts and totals at once, for a client whose reads are slow while others are active. Default 1. */
  slowReadsPerClient?: number;
  /** How long a migration keeps trying for a lock that another session holds. Default 600. */
  migrationWaitSeconds?: number;
  /** How long one statement may run, outside migrations and fixtures. Default 30, and 0 for no limit. */
  statementTimeoutSeconds?: number;
  /** Tests a connection that sat idle before using it. Default true. */
  prePing?: boolean;
  /** Replaces connections older than this. Default 3600. */
  recycleSeconds?: number;
  /** `false` keeps nothing in a session. Lys does that by itself when it finds a PostgreSQL pooler. Default true. */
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
  /** Rows that one operation may look up by id, through `nodes`, `_entities` and reference fields. Default 1000. */
  ids?: number;
  /** Operations in progress on one instance, of which one client may have four fifths. Default 1000. */
  inProgress?: number;
  /** How long a body or an upload may take to bring each further kibibyte. Default 30. */
  bodyIdleSeconds?: number;
}

/** An operation that the playground opens with. */
export interface PlaygroundTab {
  query: string;
  variables?: Record<string, unknown>;
}

/** What pages of other origins may do. */
export interface CorsOptions {
  /** Default: GET, HEAD, PUT, PATCH, POST and DELETE. */
  methods?: readonly string[];
  /** The request headers that they may send. Default: any. */
  headers?: readonly string[];
  /** Response headers that they may read, beside `X-Request-Id` and `Retry-After`. */
  exposedHeaders?: readonly string[];
  /** `false` keeps their cookies out, and lets `corsOrigins` hold `*`. Default `true`. */
  credentials?: boolean;
}

/** A link of the permission chain: `internal-service`, `anonymous`, `user`, `organization`, or a `Permission`'s class or name. */
export type PermissionLink = string | Abstract<object>;

/** Who may call a root field that is declared with Nest's own `@Query`, `@Mutation` or `@Subscription`. */
export interface AdoptedResolver {
  /** As for a webservice. With none and no `public`, only super users may. */
  accessLevels?: readonly string[];
  /** `true` leaves the decision to the resolver's own guards. */
  public?: boolean | 'signed-out';
  licensed?: boolean;
  recentProof?: boolean | number;
  /** Takes the place of a built-in webservice of the same name. */
  replaces?: boolean;
}

/** How a service appears to an Apollo Federation gateway. */
export interface FederationOptions {
  /** The node types of other services, by their keys in `services`, for `node` and `nodes` to find too. */
  remoteNodes?: Readonly<Record<string, readonly string[]>>;
  /** Webservices that the gateway should take from another service, or not offer. */
  omit?: readonly string[];
  /** Tells the gateway that each query may be null, so that it keeps the rest of an answer when this service is down. */
  nullableQueries?: boolean;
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
  /** The URLs of Sentinels. The host of `redisUrl` is then the name of their master. */
  redisSentinels?: string[];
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
  /** How long the record of super users' writes is kept. By default, for good. */
  keepWriteAuditDays?: number;
  /** This application's name among several services. Default `app`. */
  serviceName?: string;
  /** The GraphQL URLs of other services, by name. They share this application's secret. */
  services?: Record<string, string>;
  /** The one of `services` that holds the users, for an application that does not. */
  authService?: string;
  /** With `authService`: how the API keys begin that it is asked about. Default `['lys_']`. */
  keyPrefixes?: string[];
  /** Where this API is reached from outside, for the links and webhooks that lead back to it. */
  publicUrl?: string;
  /** Where the front end is served. Its origin may call the API with cookies. */
  frontUrl?: string;
  /** Further origins that may call the API with cookies. */
  corsOrigins?: string[];
  cors?: CorsOptions;
  /** Added to every response, over Lys's own. `false` takes one away, or all of them. */
  securityHeaders?: false | Readonly<Record<string, string | false>>;
  permissions?: {
    /** These are asked first, in this order. The others follow. */
    order?: readonly PermissionLink[];
    /** These are never asked. */
    without?: readonly PermissionLink[];
  };
  /** How many proxies stand in front, or their addresses. By default `X-Forwarded-For` is ignored. */
  trustProxy?: number | string[];
  /** GraphQL requests per user, or per address when signed out. Default 60. */
  rateLimitPerMinute?: number;
  rateLimit?: {
    /** `false` counts nothing, for an API behind a gateway that does. Default `true`. */
    enabled?: boolean;
    /** Requests per calling service. By default a service has no limit. */
    servicesPerMinute?: number;
    /** Requests per API key. Default: `rateLimitPerMinute`. */
    keysPerMinute?: number;
  };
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
    /** Your existing resolvers, by field name: `{ allOrders: { accessLevels: [CONNECTED] } }`. */
    adopt?: Readonly<Record<string, AdoptedResolver>>;
    /** Makes this service an Apollo Federation 2 subgraph. */
    federation?: boolean | FederationOptions;
    /** As in Nest. It gets the schema that Lys would serve. */
    transformSchema?: (schema: GraphQLSchema) => GraphQLSchema | Promise<GraphQLSchema>;
    /** As in Nest. */
    buildSchemaOptions?: BuildSchemaOptions;
    /** As in Nest. A field resolver's own guards run without it. */
    fieldResolverEnhancers?: readonly ('guards' | 'interceptors' | 'filters')[];
    /** As in Nest. */
    inheritResolversFromInterfaces?: boolean;
    /** Adds to the GraphQL context of each operation. `req` and `res` are the platform's. */
    context?(request: { req: object; res: object }): object | Promise<object>;
  };
}
