import type {
  LanguageModelV3,
  LanguageModelV3CallOptions,
  LanguageModelV3FunctionTool,
  LanguageModelV3Prompt,
} from '@ai-sdk/provider';
import type { ModelSettings } from '../ai-settings.js';
import { connect } from './connect.js';
import type { ModelReply } from './model-reply.js';
import { type Quirk, quirkNamedIn } from './quirks.js';

export interface ModelRequest {
  /** Written for one model, since each refuses some of what another wrote. */
  readonly prompt: (author: string) => LanguageModelV3Prompt;
  readonly tools?: LanguageModelV3FunctionTool[];
  /** With it, the answer is streamed. */
  readonly onText?: (text: string) => void;
}

/** Why a model gave no answer. `message` is safe for anyone, and `words` are the provider's, without the key. */
export class ModelFailure extends Error {
  constructor(
    message: string,
    readonly words = '',
  ) {
    super(message);
  }
}

const MAX_WORDS = 500;
const FAILED_FINISHES: readonly unknown[] = ['error', 'abort', 'insufficient_system_resource'];

/** One configured model. */
export class Model {
  readonly #settings: ModelSettings;
  readonly #quirks = new Set<Quirk>();
  #sdk: Promise<LanguageModelV3> | undefined;

  constructor(settings: ModelSettings) {
    this.#settings = settings;
    if (/gemini/i.test(settings.model)) this.#quirks.add('signatures');
  }

  /** Fills `reply`, which keeps what came before a failure. */
  async answer(request: ModelRequest, reply: ModelReply, left: AbortSignal | undefined): Promise<void> {
    const { temperature, maxOutputTokens, timeoutSeconds } = this.#settings;
    const sdk = await (this.#sdk ??= connect(this.#settings, this.#quirks));
    const knownBefore = new Set(this.#quirks);

    const ended = new AbortController();
    const end = (): void => ended.abort();
    const silence = setTimeout(end, timeoutSeconds * 1000);
    left?.addEventListener('abort', end);
    const options: LanguageModelV3CallOptions = {
      prompt: request.prompt(reply.author),
      // A provider's pings are no silence.
      includeRawChunks: true,
      tools: request.tools?.length ? request.tools : undefined,
      temperature: knownBefore.has('temperature') ? undefined : temperature,
      maxOutputTokens,
      abortSignal: ended.signal,
    };
    try {
      left?.throwIfAborted();
      await (request.onText ? stream(sdk, options, reply, silence) : generate(sdk, options, reply));
      const reason = reply.finishReason?.raw;
      if (FAILED_FINISHES.includes(reason)) throw new Error(`Its finish reason is ${reason}.`);
      return;
    } catch (error) {
      if (ended.signal.aborted) {
        reply.charged = true;
        throw new ModelFailure(`was silent for ${timeoutSeconds} seconds (timeoutSeconds)`);
      }
      const failure = this.failureOf(error, reply);
      const quirk = quirkNamedIn(failure.words, knownBefore);
      if (!quirk || ![400, 422].includes(statusOf(error))) throw failure;
      this.#quirks.add(quirk);
    } finally {
      clearTimeout(silence);
      left?.removeEventListener('abort', end);
      end();
    }
    return this.answer(request, reply, left);
  }

  // The SDK's error holds the whole request, so it goes no further.
  private failureOf(error: unknown, { charged }: ModelReply): ModelFailure {
    const { message, responseBody } = (error ?? {}) as { message?: unknown; responseBody?: unknown };
    const said = [responseBody, message, error].find((each) => each && typeof each === 'string') as
      string | undefined;
    const { apiKey } = this.#settings;
    const words = (apiKey ? said?.replaceAll(apiKey, '[redacted]') : said)?.slice(0, MAX_WORDS);
    const status = statusOf(error);
    if (charged) return new ModelFailure('broke off its answer', words);
    if (status >= 300) return new ModelFailure(`answered HTTP ${status}`, words);
    return new ModelFailure(status ? 'gave an answer that cannot be read' : 'could not be reached', words);
  }
}

const statusOf = (error: unknown): number => (error as { statusCode?: number } | undefined)?.statusCode ?? 0;

async function generate(
  sdk: LanguageModelV3,
  options: LanguageModelV3CallOptions,
  reply: ModelReply,
): Promise<void> {
  const { content, finishReason, usage } = await sdk.doGenerate(options);
  for (const part of content) reply.add(part);
  reply.add({ type: 'finish', finishReason, usage });
}

async function stream(
  sdk: LanguageModelV3,
  options: LanguageModelV3CallOptions,
  reply: ModelReply,
  silence: NodeJS.Timeout,
): Promise<void> {
  for await (const part of (await sdk.doStream(options)).stream) {
    silence.refresh();
    reply.add(part);
  }
  // The SDKs end a stream that was cut short as they end a whole one, but with no reason from the provider.
  if (!reply.finishReason?.raw) throw new Error('The stream ended before the answer did.');
}
