import { BootError } from '../errors/boot-error.js';
import { type DatabaseSettings, locateDatabase } from './database-settings.js';
import { devSecret } from './dev-secret.js';
import { type Environment, type EnvironmentTraits, TRAITS } from './environment.js';
import { describeIssues } from './option-rules.js';
import { optionsSchema } from './options-schema.js';
import type { Limits, LysOptions } from './options.js';

type Checked = ReturnType<typeof optionsSchema.parse>;

/** The options of `LysModule`, validated and with their defaults. Inject it anywhere. */
export class LysConfig {
  readonly environment: Environment;
  readonly dataDir: string;
  /** With no slash at its end. */
  readonly publicUrl: string | undefined;
  readonly frontUrl: string | undefined;
  /** The origins of `frontUrl` and `corsOrigins`. */
  readonly frontOrigins: ReadonlySet<string>;
  readonly limits: Readonly<Limits>;
  /** Whether the environment sends HSTS and Secure cookies. */
  readonly httpsOnly: boolean;
  /** False when the option `rateLimit.enabled` is. */
  readonly isRateLimited: boolean;
  readonly serviceName: string;
  /** Set when the users are in another service. */
  readonly authService: string | undefined;
  /** @internal */
  readonly traits: EnvironmentTraits;
  /** @internal */
  readonly options: Omit<Checked, 'secret' | 'previousSecrets' | 'database' | 'redisUrl' | 'redisSentinels'>;
  // Private fields stay out of anything that logs or serializes the configuration.
  readonly #secrets: readonly string[];
  readonly #database: DatabaseSettings;
  readonly #redisUrl: string | undefined;
  readonly #redisSentinels: readonly string[] | undefined;

  /** @internal */
  constructor(given: LysOptions | undefined) {
    const parsed = optionsSchema.safeParse(given ?? {});
    const problems = parsed.error ? describeIssues(parsed.error) : [];
    const environment = optionsSchema.shape.environment.safeParse(given?.environment).data;
    if (environment && environment !== 'dev' && given?.secret === undefined) {
      problems.push(`Option secret is required in ${environment}. Make one with: openssl rand -hex 32`);
    }
    if (given?.authService && !given.services?.[given.authService]) {
      problems.push('Option authService must be a key of the option services.');
    }
    if (given?.keyPrefixes && !given.authService)
      problems.push('Option keyPrefixes has no effect without authService.');
    if (parsed.data) problems.push(...conflictsIn(parsed.data));
    const address = locateDatabase(given?.database ?? {}, parsed.data?.dataDir ?? '', problems);
    if (!parsed.data || problems.length > 0) throw new BootError(problems);

    const { secret, previousSecrets, database, redisUrl, redisSentinels, ...options } = parsed.data;
    this.environment = options.environment;
    this.dataDir = options.dataDir;
    this.publicUrl = options.publicUrl?.replace(/\/+$/, '');
    this.frontUrl = options.frontUrl;
    const fronts = [
      ...options.corsOrigins.filter((url) => url !== '*'),
      ...(options.frontUrl ? [options.frontUrl] : []),
    ];
    this.frontOrigins = new Set(fronts.map((url) => new URL(url).origin));
    this.limits = options.limits;
    this.isRateLimited = options.rateLimit.enabled;
    this.serviceName = options.serviceName;
    this.authService = options.authService;
    this.traits = TRAITS[options.environment];
    this.httpsOnly = this.traits.httpsOnly;
    this.options = options;
    this.#secrets = [secret ?? devSecret(options.dataDir), ...previousSecrets];
    this.#database = { ...database, ...address };
    this.#redisUrl = redisUrl;
    this.#redisSentinels = redisSentinels;
  }

  /** The URL of one of the front end's pages. Without `frontUrl`, that is on `http://localhost:3000`. */
  frontPage(path: string, query: Readonly<Record<string, string>> = {}): string {
    const search = new URLSearchParams(query).toString();
    return `${(this.frontUrl ?? 'http://localhost:3000').replace(/\/+$/, '')}${path}${search && `?${search}`}`;
  }

  /** @internal Whether a page of this origin may call with its user's cookies. */
  trustsOrigin(origin: string | undefined): boolean {
    return this.options.cors.credentials && this.frontOrigins.has(origin ?? '');
  }

  /** @internal The current secret first. */
  get secrets(): readonly string[] {
    return this.#secrets;
  }

  /** @internal */
  get database(): DatabaseSettings {
    return this.#database;
  }

  /** @internal */
  get redisUrl(): string | undefined {
    return this.#redisUrl;
  }

  /** @internal */
  get redisSentinels(): readonly string[] | undefined {
    return this.#redisSentinels;
  }
}

function conflictsIn({ corsOrigins, cors, services, graphql, redisUrl, redisSentinels }: Checked): string[] {
  const unknown = Object.keys(graphql.federation?.remoteNodes ?? {}).filter((name) => !services[name]);
  return [
    !!redisSentinels &&
      !redisUrl &&
      "Option redisSentinels needs redisUrl, with the master's name as its host.",
    corsOrigins.includes('*') &&
      cors.credentials &&
      'Option corsOrigins must not hold a wildcard while cors.credentials is true: any site could act as its visitor. List the origins, or set cors.credentials to false.',
    !!graphql.federation &&
      !!graphql.allowedOperations &&
      'Option graphql.allowedOperations cannot be given with graphql.federation: a gateway writes operations of its own. Keep the list in the gateway.',
    ...unknown.map(
      (name) => `Option graphql.federation.remoteNodes.${name} must be a key of the option services.`,
    ),
  ].filter((problem) => problem !== false);
}
