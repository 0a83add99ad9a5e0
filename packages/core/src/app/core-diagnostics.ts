import { once } from 'node:events';
import { Injectable } from '@nestjs/common';
import { LysConfig } from '../config/lys-config.js';
import { FAIL_FAST, RedisConnections } from '../runtime/redis-connections.js';
import { Diagnostic, type Finding } from './diagnostic.js';

@Injectable()
export class EnvironmentDiagnostic extends Diagnostic {
  readonly subject = 'environment';

  constructor(private readonly config: LysConfig) {
    super();
  }

  examine(): Finding {
    const { environment, traits, frontUrl, publicUrl, options } = this.config;
    const doubts = Object.entries({
      'Introspection and the playground are on, so it is not for production.': traits.introspection,
      'Its cookies are Secure, but frontUrl or publicUrl is not https.':
        traits.httpsOnly && [frontUrl, publicUrl].some((url) => url?.startsWith('http:')),
      'trustProxy is not set: behind a proxy, all signed-out callers share one rate limit.':
        traits.httpsOnly && options.trustProxy === 0,
    }).flatMap(([doubt, holds]) => (holds ? doubt : []));
    return { level: doubts.length > 0 ? 'warning' : 'ok', text: [`${environment}.`, ...doubts].join(' ') };
  }
}

@Injectable()
export class RedisDiagnostic extends Diagnostic {
  readonly subject = 'Redis';

  constructor(
    private readonly connections: RedisConnections,
    private readonly config: LysConfig,
  ) {
    super();
  }

  async examine(): Promise<Finding> {
    const redis = (await this.connections.connector())?.({ ...FAIL_FAST, commandTimeout: 2000 });
    if (!redis)
      return {
        level: 'warning',
        text: 'There is no redisUrl, so each process has its own signals and rate limits.',
      };
    await once(redis, 'ready');
    // A replica answers a ping too, and so does an account that may run no script.
    const key = `${this.config.options.redisPrefix}:doctor`;
    await redis.eval("return redis.call('set', KEYS[1], '', 'PX', 1000)", 1, key);
    await redis.publish(key, '');
    return { level: 'ok', text: `${redis.isCluster ? 'The cluster' : 'It'} answers, and takes writes.` };
  }
}
