import { randomUUID } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Redis } from 'ioredis';
import { LysConfig } from '../config/lys-config.js';
import { LysLogger } from '../runtime/lys-logger.js';
import { FAIL_FAST, firstAttempt, PATIENT, RedisConnections } from '../runtime/redis-connections.js';

export type BusListener = (json: string) => void;

/** Carries messages to the listeners of a topic, here at once and in other processes through Redis. It checks no right. */
@Injectable()
export class SignalBus implements OnModuleInit {
  readonly #listeners = new Map<string, Set<BusListener>>();
  readonly #origin = randomUUID();
  readonly #channel: string;
  #publisher: Redis | undefined;

  constructor(
    private readonly redis: RedisConnections,
    private readonly logger: LysLogger,
    config: LysConfig,
  ) {
    this.#channel = `${config.options.redisPrefix}:signals`;
  }

  async onModuleInit(): Promise<void> {
    const connect = await this.redis.connector();
    if (!connect) return;
    const subscriber = connect(PATIENT).on('message', (_channel: string, message: string) => {
      const [origin, topic = '', json = ''] = message.split('\n');
      if (origin !== this.#origin) this.deliver(topic, json);
    });
    const subscribed = subscriber.subscribe(this.#channel).catch(() => undefined);
    this.#publisher = connect(FAIL_FAST);
    await Promise.all([firstAttempt(subscriber), firstAttempt(this.#publisher)]);
    if (subscriber.status === 'ready') await subscribed;
  }

  publish(topic: string, json: string): void {
    this.deliver(topic, json);
    // The connection has reported the outage.
    this.#publisher?.publish(this.#channel, `${this.#origin}\n${topic}\n${json}`).catch(() => undefined);
  }

  /** Gives the function that stops listening. */
  listen(topic: string, listener: BusListener): () => void {
    const listeners = this.#listeners.get(topic) ?? new Set();
    this.#listeners.set(topic, listeners.add(listener));
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.#listeners.delete(topic);
    };
  }

  private deliver(topic: string, json: string): void {
    for (const listener of this.#listeners.get(topic) ?? []) {
      try {
        listener(json);
      } catch (error) {
        this.logger.error('A signal could not be delivered', { error });
      }
    }
  }
}
