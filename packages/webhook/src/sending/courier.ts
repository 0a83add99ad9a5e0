import { once } from 'node:events';
import { request as plainRequest, type IncomingMessage } from 'node:http';
import { request as secureRequest } from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import { Clock } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { WebhookSettings } from '../webhook-settings.js';
import { AddressGuard, RefusedAddress } from './address-guard.js';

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
    private readonly guard: AddressGuard,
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
    const addresses = await Promise.race([this.guard.addressesOf(url), once(signal, 'abort').then(() => [])]);
    signal.throwIfAborted();
    const found = addresses.map((address) => ({ address, family: isIP(address) }));
    const lookup: LookupFunction = (_name, { all }, done) =>
      setImmediate(() => (all ? done(null, found) : done(null, found[0]?.address ?? '', found[0]?.family)));
    const headers = {
      ...signed,
      'content-type': 'application/json',
      'content-length': Buffer.byteLength(body),
      'user-agent': 'Lys-Webhooks',
    };
    return new Promise((resolve, reject) => {
      // With no agent there is no proxy, and no kept connection to an address that was checked earlier.
      const request = (url.protocol === 'https:' ? secureRequest : plainRequest)(url, {
        method: 'POST',
        headers,
        lookup,
        signal,
        agent: false,
      });
      request.on('response', (response) => (resolve(response), request.destroy()));
      request.on('error', reject).on('close', () => reject(new Error('The connection was closed.')));
      request.end(body);
    });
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
