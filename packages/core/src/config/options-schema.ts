import proxyAddress from 'proxy-addr';
import { z } from 'zod';
import { ENVIRONMENTS, LOG_LEVELS } from './environment.js';
import { graphqlOptions } from './graphql-options-schema.js';
import { option } from './option-rules.js';
import type { LysOptions, PermissionLink } from './options.js';
import { SSL_MODES } from './url-parameters.js';

type LogOptions = Required<NonNullable<LysOptions['log']>>;

const { text, flag, seconds, webUrl } = option;
const name = text.regex(/^[\w.-]{1,100}$/, 'must be up to 100 letters, digits, dots and hyphens');
const oneOf = <const T extends readonly string[]>(values: T): z.ZodType<T[number]> =>
  z.enum(values, `must be one of ${values.join(', ')}`);
const secret = z
  .string('must be text')
  .refine((value) => Buffer.byteLength(value) >= 32, 'must be 32 bytes or more');

function isAddressRange(range: string): boolean {
  try {
    proxyAddress.compile(range);
    return true;
  } catch {
    return false;
  }
}

const database = z.strictObject({
  url: text.optional(),
  type: oneOf(['postgres', 'mysql', 'mariadb', 'sqlite']).optional(),
  host: text.optional(),
  port: option.whole(1, 65535).optional(),
  username: text.optional(),
  password: z.string('must be text').optional(),
  database: text.optional(),
  sslMode: oneOf(SSL_MODES).optional(),
  sslCa: text.optional(),
  poolSize: option.whole(1).default(10),
  poolOverflow: option.whole(0).default(10),
  poolTimeoutSeconds: seconds.default(10),
  connectionsPerRequest: option.whole(1).default(4),
  slowReadsPerClient: option.whole(1).default(1),
  migrationWaitSeconds: seconds.default(600),
  statementTimeoutSeconds: z
    .number('must be a number of seconds')
    .min(0, 'must be 0 or more')
    .max(86_400, 'must be a day at most')
    .default(30),
  prePing: flag.default(true),
  recycleSeconds: seconds.default(3600),
  preparedStatements: flag.default(true),
  batchReads: flag.default(true),
  migrateCommand: text.default('npx lys migrate up'),
});

const limits = z
  .strictObject({
    bodyBytes: option.whole(1).default(1024 * 1024),
    batch: option.whole(0).default(10),
    depth: option.whole(1).default(15),
    aliases: option.whole(0).default(30),
    tokens: option.whole(1).default(5000),
    repeats: option.whole(1).default(100),
    cost: option.whole(1).default(50_000),
    defaultPageSize: option.whole(1).default(50),
    maxPageSize: option.whole(1).default(250),
    searchLength: option.whole(1).default(200),
    streamsPerUser: option.whole(1).default(20),
    filterDepth: option.whole(1).default(8),
    filterSize: option.whole(1).default(100),
    groups: option.whole(1).default(1000),
    ids: option.whole(1).default(1000),
    inProgress: option.whole(1).default(1000),
    bodyIdleSeconds: seconds.max(86_400, 'must be a day at most').default(30),
  })
  .refine(({ defaultPageSize, maxPageSize }) => defaultPageSize <= maxPageSize, {
    path: ['defaultPageSize'],
    error: 'must not exceed maxPageSize',
  });

const log = z.strictObject({
  level: oneOf(LOG_LEVELS).optional(),
  destination: z
    .custom<LogOptions['destination']>(
      (value) => typeof (value as { write?: unknown } | null)?.write === 'function',
      'must have a write method',
    )
    .optional(),
});

const httpToken = text.regex(/^[\w!#$%&'+.^`|~-]+$/, 'must be one name, with no space, comma or wildcard');
const httpTokens = z.array(httpToken, 'must be a list of names');

const origin = webUrl.refine((url) => !url.includes('*'), 'must not hold a wildcard');
const corsOrigin = text.superRefine((value, context) => {
  const [issue] = (value !== '*' && origin.safeParse(value).error?.issues) || [];
  if (issue) context.addIssue(issue.message);
});

const cors = z.strictObject({
  methods: httpTokens.transform((names) => names.map((each) => each.toUpperCase())).optional(),
  headers: httpTokens.optional(),
  exposedHeaders: httpTokens.default([]),
  credentials: flag.default(true),
});

const securityHeaders = z.union(
  [
    z.literal(false),
    z.record(
      httpToken,
      z.union([z.literal(false), text.regex(/^[\t -~]+$/, 'must be one line of ASCII text')]),
    ),
  ],
  'must be false, or give each header one line of ASCII text, or false',
);

const links = z
  .array(
    z.custom<PermissionLink>(
      (link) => typeof link === 'string' || typeof link === 'function',
      "must be a link's name or class",
    ),
    'must be a list',
  )
  .default([]);

export const optionsSchema = z.strictObject({
  environment: oneOf(ENVIRONMENTS),
  secret: secret.optional(),
  previousSecrets: z.array(secret).default([]),
  dataDir: text.default('data'),
  database: database.prefault({}),
  redisUrl: z.url({ protocol: /^rediss?$/, error: 'must be a redis:// or rediss:// URL' }).optional(),
  redisSentinels: z
    .array(z.url({ protocol: /^rediss?$/, error: 'must be a redis:// or rediss:// URL' }), 'must be a list')
    .min(1, 'must not be empty')
    .optional(),
  redisPrefix: name.default('lys'),
  jobs: z
    .strictObject({
      inApi: flag.default(true),
      leaseSeconds: seconds.max(86_400, 'must be a day at most').default(30),
      keepDays: option.whole(1).default(14),
    })
    .prefault({}),
  keepWriteAuditDays: option.whole(1, 36_500).optional(),
  serviceName: name.default('app'),
  services: z.record(z.string(), webUrl).default({}),
  authService: text.optional(),
  keyPrefixes: z.array(text).optional(),
  publicUrl: webUrl.refine((url) => !/[?#]/.test(url), 'must have no query or fragment').optional(),
  frontUrl: webUrl.optional(),
  corsOrigins: z.array(corsOrigin).default([]),
  cors: cors.prefault({}),
  securityHeaders: securityHeaders.default({}),
  permissions: z.strictObject({ order: links, without: links }).prefault({}),
  trustProxy: z
    .union(
      [option.whole(0), z.array(text.refine(isAddressRange, 'must be an address or a CIDR range'))],
      'must be a number of proxies or a list of their addresses',
    )
    .default(0),
  rateLimitPerMinute: option.whole(1).default(60),
  rateLimit: z
    .strictObject({
      enabled: flag.default(true),
      servicesPerMinute: option.whole(1).optional(),
      keysPerMinute: option.whole(1).optional(),
    })
    .prefault({}),
  limits: limits.prefault({}),
  disabledWebservices: z.array(text).default([]),
  shutdownTimeoutSeconds: seconds.default(10),
  telemetry: flag.default(false),
  log: log.prefault({}),
  graphql: graphqlOptions.prefault({}),
});
