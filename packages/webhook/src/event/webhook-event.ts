import type { Provider } from '@nestjs/common';

/** What an event's payload is. */
export interface WebhookEventOptions {
  /** The `@LysGetter` that reads its row. Only those who may call it can subscribe. */
  readonly getter: string;
  /** A GraphQL selection on that row. Without one the payload is the id alone, which suits a deletion. */
  readonly fields?: string;
  readonly description?: string;
}

/**
 * Something that clients can subscribe to.
 *
 * ```ts
 * export const ticketClosed = new WebhookEvent('ticket.closed', { getter: 'ticket', fields: 'id subject' });
 * ```
 */
export class WebhookEvent {
  constructor(
    /** Endpoints store it, so it must never change. */
    readonly type: string,
    readonly options: WebhookEventOptions,
  ) {
    if (!/^\w+(\.\w+)*$/.test(type) || type.length > 100)
      throw new Error(
        `The webhook event ${type} must be up to 100 characters of words and dots, such as ticket.closed.`,
      );
  }
}

export class DeclaredEvents {
  constructor(readonly events: readonly WebhookEvent[]) {}
}

/** Offers events to clients: `providers: [WebhookEvents(ticketOpened, ticketClosed)]`. */
export function WebhookEvents(...events: WebhookEvent[]): Provider {
  return { provide: Symbol('webhook events'), useValue: new DeclaredEvents(events) };
}
