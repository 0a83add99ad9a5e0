import { Injectable, Optional } from '@nestjs/common';
import { AccessTokens } from '../access/access-tokens.js';
import type { Caller } from '../access/caller.js';
import { type Context, signInRequired } from '../access/context.js';
import { LysConfig } from '../config/lys-config.js';
import { Telemetry } from '../runtime/telemetry.js';
import { transactionOf } from '../data/store.js';
import { LysError, type ReceivedError, receivedError } from '../errors/lys-error.js';

/** An operation of another Lys service, with the types of its result and its variables. */
export class ServiceOperation<Result, Variables extends object = Record<string, never>> {
  declare private readonly types: (variables: Variables) => Result;

  constructor(
    /** A key of the option `services`. */
    readonly service: string,
    readonly query: string,
    readonly options: { readonly timeoutSeconds?: number } = {},
  ) {}
}

export interface Answer<Result> {
  readonly data?: Result | null;
  readonly errors?: readonly ReceivedError[];
}

const DEFAULT_TIMEOUT_SECONDS = 5;
// These say that the two services do not fit together, which is nothing that the caller could mend.
const MISMATCHES = /^(INTERNAL_ERROR|BAD_REQUEST|GRAPHQL_|OPERATION_)/;

/** Calls other Lys services, with the request's id. A refusal comes back as a `LysError` of the same code. */
@Injectable()
export class ServiceClient {
  constructor(
    private readonly tokens: AccessTokens,
    private readonly config: LysConfig,
    @Optional() private readonly telemetry?: Telemetry,
  ) {}

  /** The keys of the option `services`. */
  get services(): string[] {
    return Object.keys(this.config.options.services);
  }

  /** With the user's own rights there, for as long as their session lasts. */
  async asUser<Result, Variables extends object>(
    ctx: Context,
    operation: ServiceOperation<Result, Variables>,
    variables: NoInfer<Variables>,
  ): Promise<Result> {
    if (ctx.caller.kind !== 'user') throw signInRequired();
    return this.call(ctx, operation, variables, this.tokenOf(ctx.caller));
  }

  /** With `INTERNAL_SERVICE` rights there, on every row, so it needs `ctx.asSystem('why')`. */
  async asService<Result, Variables extends object>(
    ctx: Context,
    operation: ServiceOperation<Result, Variables>,
    variables: NoInfer<Variables>,
  ): Promise<Result> {
    if (!ctx.state.systemReason)
      throw new Error("A call as a service has no row scope. Pass ctx.asSystem('why').");
    return this.call(
      ctx,
      operation,
      variables,
      this.tokenOf({ kind: 'service', name: this.config.serviceName }),
    );
  }

  /** @internal As whoever is calling, with the errors of single fields left in the answer. */
  async asCaller<Result>(
    ctx: Context,
    operation: ServiceOperation<Result, never>,
    variables: object,
  ): Promise<Answer<Result>> {
    const answer = await this.send(ctx, operation, variables, this.tokenOf(ctx.caller));
    if (answer?.data) return answer;
    throw refusalIn(answer, operation.service);
  }

  private tokenOf(caller: Caller): string {
    if (caller.kind === 'anonymous') return '';
    if (caller.kind === 'service') return `Service ${this.tokens.forService(caller.name).token}`;
    const { userId, sessionId, clientId } = caller;
    return `Bearer ${this.tokens.forUser({ userId, sessionId, clientId, xsrf: '' }).token}`;
  }

  private async call<Result>(
    ctx: Context,
    operation: ServiceOperation<Result, never>,
    variables: object,
    authorization: string,
  ): Promise<Result> {
    const answer = await this.send(ctx, operation, variables, authorization);
    if (answer?.data && !answer.errors) return answer.data;
    const refusal = refusalIn(answer, operation.service);
    if (refusal.code === 'ACCESS_DENIED_ERROR' && authorization.startsWith('Service'))
      throw unavailable(
        operation.service,
        new Error("It refuses this service's token. Do they share a secret?"),
      );
    throw refusal;
  }

  private async send<Result>(
    ctx: Context,
    { service, query, options }: ServiceOperation<Result, never>,
    variables: object,
    authorization: string,
  ): Promise<Answer<Result> | null> {
    const url = this.config.options.services[service];
    if (!url) throw new Error(`The option services has no URL for ${service}.`);
    if (transactionOf(ctx)?.written)
      throw new Error(
        `A call to ${service} would hold a transaction open. Make it before the first write, or in a job.`,
      );
    try {
      const response = await fetch(url, {
        method: 'POST',
        headers: {
          // With no token, the other service's rate limit goes by the caller's address.
          ...(authorization ? { authorization } : { 'x-forwarded-for': ctx.http?.address ?? '' }),
          'content-type': 'application/json',
          accept: 'application/json',
          'x-request-id': ctx.requestId,
          ...this.telemetry?.carrier(),
        },
        body: JSON.stringify({ query, variables }),
        // A redirect could take the token elsewhere.
        redirect: 'error',
        signal: AbortSignal.timeout(Math.ceil((options.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS) * 1000)),
      });
      return (await response.json()) as Answer<Result> | null;
    } catch (error) {
      throw unavailable(service, error);
    }
  }
}

function unavailable(service: string, cause: unknown): LysError {
  return new LysError('SERVICE_UNAVAILABLE', `The ${service} service is not available. Try again shortly.`, {
    cause,
  });
}

function refusalIn(answer: Answer<unknown> | null, service: string): LysError {
  const refusal = receivedError(
    answer?.errors?.[0] ?? { extensions: { detail: 'Its answer is not GraphQL.' } },
  );
  const { code, detail } = refusal;
  return MISMATCHES.test(code) ? unavailable(service, new Error(`${code}: ${detail}`)) : refusal;
}
