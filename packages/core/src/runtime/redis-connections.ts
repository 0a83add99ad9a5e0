import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { ClusterOptions, Redis, RedisOptions } from 'ioredis';
import { LysConfig } from '../config/lys-config.js';
import { LysError } from '../errors/lys-error.js';
import { LysLogger } from './lys-logger.js';
import { loadOptional } from './optional-package.js';

export type RedisConnector = (options: RedisOptions) => Redis;

/** With no queue and a short time-out, an outage costs a request little. */
export const FAIL_FAST: RedisOptions = {
  enableOfflineQueue: false,
  maxRetriesPerRequest: 0,
  commandTimeout: 250,
};
/** For connections that wait on purpose, and that pick up again when Redis is back. */
export const PATIENT: RedisOptions = { maxRetriesPerRequest: null, enableReadyCheck: false };

// What a server answers while it is up, but cannot do its work.
const REFUSAL = /\b(READONLY|OOM|MISCONF|NOREPLICAS|NOPERM|MOVED|CLUSTERDOWN|CROSSSLOT)\b/;
const RECONNECT_AT_MOST_EVERY_MS = 5000;
const TIMEOUTS = { connectTimeout: 2000, disconnectTimeout: 100 };

/** Opens the application's Redis connections, reports an outage once, and closes them last. */
@Injectable()
export class RedisConnections implements OnApplicationShutdown {
  readonly #open: Redis[] = [];
  #connector: Promise<RedisConnector> | undefined;
  #reported = false;
  #isClosed = false;

  constructor(
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
  ) {}

  /** Undefined when there is no `redisUrl`. */
  async connector(): Promise<RedisConnector | undefined> {
    const { redisUrl } = this.config;
    return redisUrl ? (this.#connector ??= this.connectorFor(redisUrl)) : undefined;
  }

  onApplicationShutdown(): void {
    this.#isClosed = true;
    for (const redis of this.#open) redis.disconnect();
  }

  private async connectorFor(url: string): Promise<RedisConnector> {
    const { Redis, Cluster } = await loadOptional('ioredis', 'Option redisUrl', () => import('ioredis'));
    const common = { ...TIMEOUTS, ...sentinelOptions(url, this.config.redisSentinels) };
    const single = (options: RedisOptions): Redis =>
      new Redis(url, { ...common, reconnectOnError: whenReadOnly(), ...options });

    const scout = single({ ...FAIL_FAST, commandTimeout: 2000 }).on('error', () => undefined);
    await firstAttempt(scout);
    const info = await scout.info('cluster').catch(() => '');
    scout.disconnect();
    if (!info.includes('cluster_enabled:1')) return (options) => this.watched(single(options));

    const { host, port, username, password, tls } = scout.options;
    return ({ enableOfflineQueue, ...options }) => {
      const redisOptions = { ...TIMEOUTS, username, password, tls, ...options };
      // A node's certificate is for its name, so that must not be turned into an address first.
      const dnsLookup: ClusterOptions['dnsLookup'] = (name, answer) => answer(null, name);
      const cluster = new Cluster([{ host, port }], { enableOfflineQueue, dnsLookup, redisOptions });
      // It has all that Lys uses of a single server's client.
      return this.watched(cluster as unknown as Redis);
    };
  }

  private watched(redis: Redis): Redis {
    const send = redis.sendCommand.bind(redis);
    redis.sendCommand = (command, ...rest) => {
      // This also handles the promise that ioredis drops when it subscribes again, which would end the process.
      command.promise.catch((error: Error) => {
        // CLIENT only labels the connection.
        if (command.name !== 'client') this.reportRefusal(error);
      });
      return send(command, ...rest);
    };
    redis.on('ready', () => (this.#reported = false));
    redis.on('error', (error) => {
      if (!this.#reported)
        this.logger.error(
          'Redis is not available: workers poll for jobs, and rate limits and signals are local',
          { error },
        );
      this.#reported = true;
    });
    // ioredis gives up for good if a Sentinel announces a failover while it is connecting.
    if (this.config.redisSentinels?.length)
      redis.on('end', () => void (this.#isClosed || redis.connect().catch(() => undefined)));
    this.#open.push(redis);
    return redis;
  }

  private reportRefusal({ message }: Error): void {
    const [code] = REFUSAL.exec(message) ?? [];
    if (!code) return;
    const error = new LysError('SERVICE_UNAVAILABLE', 'Redis refuses commands.', {
      cause: { code, message },
    });
    this.logger.failure('Redis refuses commands: workers poll for jobs, and rate limits are local', error);
  }
}

/** After a failover, the same address may lead to the new primary. */
function whenReadOnly(): (error: Error) => boolean {
  let reconnectedAt = -Infinity;
  return ({ message }) => {
    if (!message.includes('READONLY') || performance.now() - reconnectedAt < RECONNECT_AT_MOST_EVERY_MS)
      return false;
    reconnectedAt = performance.now();
    return true;
  };
}

function sentinelOptions(url: string, sentinels: readonly string[] | undefined): RedisOptions {
  const urls = sentinels?.map((each) => new URL(each)) ?? [];
  const [first] = urls;
  if (!first) return {};
  const { hostname: name, protocol } = new URL(url);
  return {
    name,
    sentinels: urls.map(({ hostname, port }) => ({
      host: hostname.replace(/^\[|\]$/g, ''),
      port: Number(port || 26379),
    })),
    sentinelUsername: decodeURIComponent(first.username) || undefined,
    sentinelPassword: decodeURIComponent(first.password) || undefined,
    sentinelTLS: first.protocol === 'rediss:' ? {} : undefined,
    enableTLSForSentinelMode: protocol === 'rediss:',
    failoverDetector: true,
  };
}

/** Resolves once a connection is ready or has failed, so that an outage does not hold the boot. */
export function firstAttempt(redis: Redis): Promise<void> {
  return new Promise((resolve) => {
    if (redis.status === 'ready') return resolve();
    // A server that is frozen takes the connection, and says nothing.
    const timer = setTimeout(resolve, 2 * TIMEOUTS.connectTimeout);
    const done = (): void => resolve(clearTimeout(timer));
    redis.once('ready', done).once('close', done).once('error', done);
  });
}
