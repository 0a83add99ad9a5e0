import { RefusedAddress } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { CustomFetchOptions } from 'openid-client';
import { SsoSettings } from '../sso-settings.js';
import type { Provider } from './provider.js';

const MAX_BYTES = 256 * 1024;

interface Answer {
  readonly status: number;
  readonly type: string;
  readonly text: string;
}

/** The provider gave no answer that could be read. Its message continues "The provider". */
export class Unreachable extends Error {}

/** Makes the requests to a provider. Those to a client's go through the address guard, whichever endpoint it names. */
@Injectable()
export class ProviderRequests {
  readonly #documents = new LRUCache<string, Answer>({
    maxSize: 4 * 1024 * 1024,
    sizeCalculation: ({ text }) => text.length + 1,
    ttl: 600_000,
  });

  constructor(private readonly settings: SsoSettings) {}

  /** Only a discovery document is kept. Keys are fetched for each sign-in, so a rotation is never missed. */
  async fetch({ id, tenant }: Provider, url: string, request: CustomFetchOptions): Promise<Response> {
    const key =
      request.method === 'GET' && url.endsWith('/.well-known/openid-configuration') ? `${id} ${url}` : '';
    const kept = this.#documents.get(key);
    const answer = kept ?? (await this.ask(new URL(url), request, !!tenant));
    if (answer.status >= 500 || answer.status === 429) throw new Unreachable(`answered ${answer.status}`);
    if (key && !kept && answer.status === 200) this.#documents.set(key, answer);
    return new Response(answer.text || null, {
      status: answer.status,
      headers: { 'content-type': answer.type },
    });
  }

  forget({ id }: Provider): void {
    for (const key of [...this.#documents.keys()]) if (key.startsWith(`${id} `)) this.#documents.delete(key);
  }

  private async ask(
    url: URL,
    { method, headers, body: form }: CustomFetchOptions,
    isGuarded: boolean,
  ): Promise<Answer> {
    const { timeoutSeconds } = this.settings.options;
    const signal = AbortSignal.timeout(Math.ceil(timeoutSeconds * 1000));
    const request = { method, headers, body: (form as URLSearchParams | undefined)?.toString(), signal };
    try {
      if (isGuarded) {
        const response = await this.settings.guard.send(url, request);
        const type = response.headers['content-type'] ?? '';
        return { status: response.statusCode ?? 500, type, text: await textOf(response) };
      }
      const response = await fetch(url, { ...request, redirect: 'manual' });
      const type = response.headers.get('content-type') ?? '';
      return { status: response.status, type, text: await textOf(response.body ?? []) };
    } catch (cause) {
      if (cause instanceof Unreachable) throw cause;
      if (cause instanceof RefusedAddress) throw new Unreachable(`has a URL that ${cause.message}`);
      throw new Unreachable(
        signal.aborted ? `did not answer within ${timeoutSeconds} seconds` : 'could not be reached',
        { cause },
      );
    }
  }
}

async function textOf(body: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    if ((size += chunk.length) > MAX_BYTES)
      throw new Unreachable(`answered with more than ${MAX_BYTES} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}
