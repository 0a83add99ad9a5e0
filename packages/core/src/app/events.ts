import { Injectable, type Type } from '@nestjs/common';
import type { Context } from '../access/context.js';
import { Discovery } from '../config/discovery.js';

export interface ListenerOptions {
  /**
   * Runs once the transaction has committed, and a failure is only logged. By default a listener runs
   * inside the transaction: its writes commit with the event's, and its failure undoes both.
   */
  readonly afterCommit?: boolean;
}

interface Subscription extends ListenerOptions {
  readonly event: Type;
  readonly method: string | symbol;
}

type Listener<Event> = (ctx: Context, event: Event) => unknown;

const SUBSCRIPTIONS = Symbol('lys:subscriptions');

function subscriptionsOf(provider: object): Subscription[] {
  return (Reflect.getMetadata(SUBSCRIPTIONS, provider) as Subscription[] | undefined) ?? [];
}

/** Calls a provider's method with `(ctx, event)` for each event of a class. `ctx` is that of whoever caused it. */
export function OnEvent<Event extends object>(
  event: Type<Event>,
  options: ListenerOptions = {},
): <Method extends Listener<Event>>(
  prototype: object,
  method: string | symbol,
  descriptor: TypedPropertyDescriptor<Method>,
) => void {
  return (prototype, method) => {
    const others = subscriptionsOf(prototype).filter(
      (other) => other.method !== method || other.event !== event,
    );
    Reflect.defineMetadata(SUBSCRIPTIONS, [...others, { ...options, event, method }], prototype);
  };
}

/** Tells listeners what has happened. An event is an instance of any class. */
@Injectable()
export class Events {
  #listeners: (Subscription & { provider: Record<string | symbol, Listener<object>> })[] | undefined;

  constructor(private readonly discovery: Discovery) {}

  /** Listeners run one after another, in import order. */
  async emit(ctx: Context, event: object): Promise<void> {
    this.#listeners ??= this.discovery.all<object>(Object).flatMap((provider) =>
      subscriptionsOf(provider).map((each) => ({
        ...each,
        provider: provider as Record<string, Listener<object>>,
      })),
    );
    for (const { provider, method, afterCommit } of this.#listeners.filter(
      (each) => event instanceof each.event,
    )) {
      if (afterCommit) ctx.afterCommit(() => provider[method]?.(ctx, event));
      else await provider[method]?.(ctx, event);
    }
  }
}
