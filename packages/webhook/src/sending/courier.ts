import type { IncomingMessage } from 'node:http';
import { Clock, RefusedAddress } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { WebhookSettings } from '../webhook-settings.js';

const MAX_RETRY_AFTER_SECONDS = 86_400;

/** How an attempt went. It has no error if it succeeded. */
export interface Answer {
  readonly statusCode?: number;
  readonly error?: string;
  readonly milliseconds: number;
  /** In seconds. */
  readonly retryAfter?: number;
}

/** Makes the request. It follows no redirect, and reads no body, so an endpoint can neither steer nor flood it. */
@Injectable()
export class Courier {
  constructor(
    private readonly clock: Clock,
    private readonly settings: WebhookSettings,
  ) {}

  /** Throws only if the job is stopped, which is no fault of the endpoint's. */
  async post(
    url: string,
    headers: Record<string, string>,
    body: string,
    stopped: AbortSignal,
  ): Promise<Answer> {
    const { timeoutSeconds } = this.settings.options;
    const [started, timeout] = [performance.now(), AbortSignal.timeout(Math.ceil(timeoutSeconds * 1000))];
    const outcome = await this.send(new URL(url), headers, body, AbortSignal.any([stopped, timeout])).then(
      (response) => this.outcomeOf(response),
      (error: unknown) => ({
        error: timeout.aborted ? `It did not answer within ${timeoutSeconds} seconds.` : describe(error),
      }),
    );
    if (outcome.error) stopped.throwIfAborted();
    return { ...outcome, milliseconds: Math.round(performance.now() - started) };
  }

  private async send(
    url: URL,
    signed: Record<string, string>,
    body: string,
    signal: AbortSignal,
  ): Promise<IncomingMessage> {
    const headers = { ...signed, 'content-type': 'application/json', 'user-agent': 'Lys-Webhooks' };
    const response = await this.settings.guard.send(url, { method: 'POST', headers, body, signal });
    return response.destroy();
  }

  private outcomeOf({ statusCode = 0, headers }: IncomingMessage): Omit<Answer, 'milliseconds'> {
    if (statusCode >= 200 && statusCode < 300) return { statusCode };
    const wanted = headers['retry-after'] ?? '';
    const seconds = /^\d+$/.test(wanted) ? Number(wanted) : (Date.parse(wanted) - this.clock.now()) / 1000;
    const note = statusCode >= 300 && statusCode < 400 ? ', and redirects are not followed' : '';
    return {
      statusCode,
      error: `It answered ${statusCode}${note}.`,
      retryAfter: Math.min(Math.ceil(seconds) || 0, MAX_RETRY_AFTER_SECONDS),
    };
  }
}

/** Only the code: a message may name an address of the host's. */
function describe(error: unknown): string {
  if (error instanceof RefusedAddress) return `Its URL ${error.message}.`;
  return `It could not be reached (${(error as { code?: string }).code ?? 'no answer'}).`;
}
