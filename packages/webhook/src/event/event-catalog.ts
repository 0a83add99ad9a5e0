import { type Context, Discovery, LysError, Webservices } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { BUILT_IN_EVENTS } from './built-in-events.js';
import { DeclaredEvents, type WebhookEvent } from './webhook-event.js';

/** The events that this application offers, and who may have each. */
@Injectable()
export class EventCatalog {
  #all: readonly WebhookEvent[] | undefined;

  constructor(
    private readonly discovery: Discovery,
    private readonly webservices: Webservices,
  ) {}

  /** A built-in event gives way to a host's of the same type, and goes with its getter. */
  get all(): readonly WebhookEvent[] {
    if (this.#all) return this.#all;
    const declared = [...new Set(this.discovery.all(DeclaredEvents).flatMap(({ events }) => events))];
    const builtIn = BUILT_IN_EVENTS.filter(
      ({ type, options }) =>
        !declared.some((event) => event.type === type) &&
        this.webservices.all.some(({ name }) => name === options.getter),
    );
    return (this.#all = [...declared, ...builtIn].sort((a, b) => (a.type < b.type ? -1 : 1)));
  }

  has(event: WebhookEvent): boolean {
    return this.all.includes(event);
  }

  find(type: string): WebhookEvent | undefined {
    return this.all.find((event) => event.type === type);
  }

  /** Throws unless the caller may call the event's getter on the client's rows. */
  async authorize(ctx: Context, clientId: string, { options: { getter } }: WebhookEvent): Promise<void> {
    const { scope } = await this.webservices.authorize(ctx, getter);
    if (!scope.all && !scope.clientIds.includes(clientId))
      throw new LysError('PERMISSION_DENIED', `${getter} gives only the caller's own rows.`);
  }

  async allows(ctx: Context, clientId: string, event: WebhookEvent): Promise<boolean> {
    return this.authorize(ctx, clientId, event).then(
      () => true,
      (error: unknown) => (isRefusal(error) ? false : Promise.reject(error as Error)),
    );
  }

  /** The types, each once. Throws for one that is unknown, or that the caller may not have. */
  async check(ctx: Context, clientId: string, types: readonly string[]): Promise<string[]> {
    const distinct = [...new Set(types.map((type) => type.trim()))].sort();
    for (const type of distinct) {
      const event = this.find(type);
      if (!event)
        throw LysError.at(
          'eventTypes',
          `names ${type.slice(0, 100)}, and the events are ${this.all.map((each) => each.type).join(', ')}`,
        );
      if (!(await this.allows(ctx, clientId, event)))
        throw LysError.at(
          'eventTypes',
          `names ${type}, which takes the right to call ${event.options.getter}`,
          'PERMISSION_DENIED',
        );
    }
    return distinct;
  }
}

/** They are gone, have no licence, or lack the right. */
export const isRefusal = (error: unknown): error is LysError =>
  error instanceof LysError && [401, 402, 403].includes(error.getStatus());
