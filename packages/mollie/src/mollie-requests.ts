import { LysError } from '@lys/core';
import type { MollieClient, Page } from '@mollie/api-client';
import { Injectable } from '@nestjs/common';
import { MollieApi, statusOf } from './mollie-api.js';

type Request<T> = (client: MollieClient, idempotencyKey: string) => Promise<T>;

export const PAGE_SIZE = 250;
const GONE = [404, 410];
const REFUSED = [400, 422, ...GONE];

/** Asks Mollie, and throws the errors that a `PaymentProvider` must. */
@Injectable()
export class MollieRequests {
  constructor(private readonly api: MollieApi) {}

  /** Newest first. Each page is retried on its own, and a deleted customer's lists are empty. */
  async *pages<T>(
    read: (client: MollieClient, page: { limit: number; from?: string }) => Promise<Page<T>>,
  ): AsyncIterable<T[]> {
    let page = await this.unlessGone((client) => read(client, { limit: PAGE_SIZE }));
    while (page) {
      const from = page.nextPageCursor;
      yield page;
      page = from ? await this.ask((client) => read(client, { limit: PAGE_SIZE, from })) : undefined;
    }
  }

  async unlessGone<T>(request: Request<T>): Promise<T | undefined> {
    try {
      return await this.ask(request);
    } catch (error) {
      if (GONE.includes(statusOf((error as Error).cause) ?? 0)) return undefined;
      throw error;
    }
  }

  async ask<T>(request: Request<T>, idempotencyKey?: string): Promise<T> {
    try {
      return await this.api.call(request, idempotencyKey);
    } catch (cause) {
      const status = statusOf(cause) ?? 0;
      if (REFUSED.includes(status))
        throw new LysError('PAYMENT_REFUSED', `Mollie refused: ${(cause as Error).message}`, {
          cause,
          status: 502,
        });
      const reason = [401, 403].includes(status) ? 'does not accept our credentials' : 'is not answering';
      throw new LysError('SERVICE_UNAVAILABLE', `The payment provider ${reason}. Try again later.`, {
        cause,
      });
    }
  }
}
