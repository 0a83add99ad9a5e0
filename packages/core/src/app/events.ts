import { Injectable, type Type } from '@nestjs/common';
import type { Context } from '../access/context.js';
import { Discovery } from '../runtime/discovery.js';
import { type DecoratorOf, type MarkedMethod, MethodMarks } from '../runtime/marked-methods.js';

/** When a listener runs. */
export interface ListenerOptions {
  /**
   * Runs once the transaction has committed, and a failure is only logged. By default a listener runs
   * inside the transaction: its writes commit with the event's, and its failure undoes both.
   */
  readonly afterCommit?: boolean;
}

type Subscription = ListenerOptions & { readonly event: Type };

const LISTENERS = new MethodMarks<Subscription>((a, b) => a.event === b.event);

/** Calls a provider's method with `(ctx, event)` for each event of a class. `ctx` is that of whoever caused it. */
export function OnEvent<Event extends object>(
  event: Type<Event>,
  options: ListenerOptions = {},
): DecoratorOf<(ctx: Context, event: Event) => unknown> {
  return (prototype, method) => LISTENERS.add(prototype, method, { ...options, event });
}

/** Tells listeners what has happened. An event is an instance of any class. */
@Injectable()
export class Events {
  #listeners: MarkedMethod<Subscription>[] | undefined;

  constructor(private readonly discovery: Discovery) {}

  /** Listeners run one after another, in import order. */
  async emit(ctx: Context, event: object): Promise<void> {
    this.#listeners ??= LISTENERS.find(this.discovery);
    for (const { mark, call } of this.#listeners.filter((listener) => event instanceof listener.mark.event)) {
      if (mark.afterCommit) ctx.afterCommit(() => call(ctx, event));
      else await call(ctx, event);
    }
  }
}
