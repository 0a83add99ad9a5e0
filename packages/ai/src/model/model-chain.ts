import { type Context, LysConfig, LysError, LysLogger } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { AiSettings, type ModelSettings } from '../ai-settings.js';
import { AiUsageService } from '../usage/usage.service.js';
import { ModelReply } from './model-reply.js';
import { Model, ModelFailure, type ModelRequest } from './model.js';

export type Ask = (request: ModelRequest) => Promise<ModelReply>;

const CHARACTERS_PER_TOKEN = 4;

export function providerError(detail: string): LysError {
  return new LysError('AI_PROVIDER_ERROR', detail, { status: 502 });
}

/** Asks a purpose's models in turn, within the caller's limits, and records what that costs. */
@Injectable()
export class ModelChain {
  readonly #models = new Map<ModelSettings, Model>();
  readonly #answersByUser = new Map<string, number>();

  constructor(
    private readonly settings: AiSettings,
    private readonly usage: AiUsageService,
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
  ) {}

  /** Admits one piece of work, which may then ask any number of times. */
  async use<T>(ctx: Context, purpose: string, work: (ask: Ask) => Promise<T>): Promise<T> {
    const chain = [...this.settings.modelsFor(purpose)];
    if (chain.length === 0)
      throw new LysError(
        'AI_NOT_CONFIGURED',
        `No model is configured for ${purpose}. ${this.settings.setupAdvice}`,
        { status: 501 },
      );
    if (ctx.inTransaction)
      throw new Error(
        'A model is too slow for a transaction. Mark the mutation or the job { transaction: false }.',
      );

    const leave = ctx.caller.kind === 'user' ? this.enter(ctx.userId) : undefined;
    try {
      await this.usage.requireAllowance(ctx);
      return await work((request) => this.ask(ctx, purpose, chain, request));
    } finally {
      leave?.();
    }
  }

  private enter(userId: string): () => void {
    const answers = this.#answersByUser;
    const { parallelAnswers } = this.settings.limits;
    const count = answers.get(userId) ?? 0;
    if (count >= parallelAnswers)
      throw new LysError(
        'RATE_LIMIT_ERROR',
        `Too many answers in progress: the limit is ${parallelAnswers} (limits.parallelAnswers).`,
      );
    answers.set(userId, count + 1);
    return () => {
      const rest = (answers.get(userId) ?? 1) - 1;
      if (rest > 0) answers.set(userId, rest);
      else answers.delete(userId);
    };
  }

  private async ask(
    ctx: Context,
    purpose: string,
    chain: ModelSettings[],
    request: ModelRequest,
  ): Promise<ModelReply> {
    const { requestId, http } = ctx;
    const failures: string[] = [];
    for (const settings of [...chain]) {
      const reply = new ModelReply(`${settings.provider} ${settings.model}`, request.onText);
      try {
        await this.modelOf(settings).answer(request, reply, http?.signal);
        return reply;
      } catch (error) {
        if (http?.signal.aborted) throw new LysError('BAD_REQUEST', 'The client left before the answer.');
        if (!(error instanceof ModelFailure)) throw error;
        const failure = `${reply.author} ${error.message}`;
        this.logger.error('A model failed', { requestId, failure, words: error.words });
        // A provider's words may name the host's account.
        failures.push(
          this.config.environment === 'dev' && error.words ? `${failure} (${error.words})` : failure,
        );
        // Another model would begin again, after what the client has shown.
        if (request.onText && reply.text) break;
        // The next round need not wait for this one to fail again.
        chain.push(...chain.splice(chain.indexOf(settings), 1));
      } finally {
        if (reply.charged) await this.record(ctx, purpose, settings, request, reply);
      }
    }
    throw providerError(`No model gave a whole answer: ${failures.join('; ')}.`);
  }

  private modelOf(settings: ModelSettings): Model {
    const model = this.#models.get(settings) ?? new Model(settings);
    this.#models.set(settings, model);
    return model;
  }

  // Without an estimate, leaving just before the end of each answer would make it free.
  private record(
    ctx: Context,
    purpose: string,
    { model }: ModelSettings,
    request: ModelRequest,
    reply: ModelReply,
  ): Promise<void> {
    const { inputTokens, outputTokens, raw } = reply.usage ?? {};
    const [input, output, total] = [inputTokens?.total, outputTokens?.total, raw?.total_tokens].map(
      (tokens) => (typeof tokens === 'number' && tokens === (tokens | 0) && tokens > 0 ? tokens : 0),
    ) as [number, number, number];
    const estimate = (content: unknown): number =>
      Math.ceil(JSON.stringify(content).length / CHARACTERS_PER_TOKEN);
    return this.usage.record(ctx, {
      purpose,
      model,
      inputTokens: input || estimate([request.prompt(reply.author), request.tools]),
      // Some providers count thoughts in the total alone.
      outputTokens: input
        ? Math.max(output, total - input)
        : estimate([reply.text, reply.calls, reply.reasoning]),
      estimated: !input,
    });
  }
}
