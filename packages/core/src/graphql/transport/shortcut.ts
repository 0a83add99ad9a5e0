import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { LysConfig } from '../../config/lys-config.js';
import type { Reply } from '../../http/platform.js';
import type { GraphqlContext } from '../execution/request-state.js';
import { Executor } from '../execution/executor.js';
import { KnownOperations } from '../execution/known-operations.js';
import { PersistedOperations } from './persisted-operations.js';
import { dataIn } from '../execution/run.js';

export type TextReply = Reply & { readonly body: string };
type Fields = Readonly<Record<string, unknown>>;

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Answers a plain POST of an operation that has come before. It leaves any other to Apollo, before anything runs. */
@Injectable()
export class Shortcut {
  readonly #headersByAccept = new LRUCache<string, Reply['headers']>({ max: 50 });

  constructor(
    private readonly known: KnownOperations,
    private readonly persisted: PersistedOperations,
    private readonly executor: Executor,
    private readonly config: LysConfig,
  ) {}

  /** Notes the headers with which Apollo answered a success, for the next request that accepts the same. */
  learn(accept: string, headers: Reply['headers']): void {
    if (accept.length < 500) this.#headersByAccept.set(accept, headers);
  }

  async answer(accept: string, body: unknown, context: GraphqlContext): Promise<TextReply | undefined> {
    const headers = this.#headersByAccept.get(accept);
    if (!headers || !isFields(body)) return undefined;
    const [variables, extensions, operationName] = [
      body.variables ?? {},
      body.extensions ?? {},
      body.operationName ?? undefined,
    ];
    if (
      !isFields(variables) ||
      !isFields(extensions) ||
      (operationName !== undefined && typeof operationName !== 'string')
    )
      return undefined;

    const text = this.#textOf(body.query, extensions.persistedQuery);
    const operation = text && this.known.find(text, operationName);
    const cost = operation ? operation.cost(variables) : Infinity;
    if (!operation || cost > this.config.limits.cost) return undefined;
    const answer = await this.executor.answer(operation, context, { query: text, variables });
    if (!answer) return undefined;
    const { errors, http } = answer;
    if (!errors) return { status: 200, headers, body: answer.body };
    context.lys.wellFormed = true;
    return {
      status: http.status ?? 200,
      headers: { ...headers, ...Object.fromEntries(http.headers) },
      body: `{"errors":${JSON.stringify(errors)},"data":${dataIn(answer.body)}}`,
    };
  }

  #textOf(query: unknown, persisted: unknown): string | undefined {
    if (!persisted) return typeof query === 'string' ? query : undefined;
    const { version, sha256Hash } = persisted as Fields;
    return query === undefined && version === 1 && typeof sha256Hash === 'string'
      ? this.persisted.textOf(sha256Hash)
      : undefined;
  }
}
