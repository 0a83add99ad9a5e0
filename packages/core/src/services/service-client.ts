import { Injectable, Optional } from '@nestjs/common';
import { AccessTokens } from '../access/access-tokens.js';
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

interface Answer<Result> {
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
    const { userId, sessionId } = ctx.caller;
    return this.call(
      ctx,
      operation,
      variables,
      `Bearer ${this.tokens.forUser({ userId, sessionId, xsrf: '' }).token}`,
    );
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
      `Service ${this.tokens.forService(this.config.serviceName).token}`,
    );
  }

  private async call<Result>(
    ctx: Context,
    operation: ServiceOperation<Result, never>,
    variables: object,
    authorization: string,
  ): Promise<Result> {
    const { service, query, options } = operation;
    const url = this.config.options.services[service];
    if (!url) throw new Error(`The option services has no URL for ${service}.`);
    if (transactionOf(ctx)?.written)
      throw new Error(
        `A call to ${service} would hold a transaction open. Make it before the first write, or in a job.`,
      );
    const unavailable = (cause: unknown): LysError =>
      new LysError('SERVICE_UNAVAILABLE', `The ${service} service is not available. Try again shortly.`, {
        cause,
      });

    let answer: Answer<Result> | null;
    try {
      const response = await fetch(url, {
        method: 'POST',
        headers: {
          authorization,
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
      answer = (await response.json()) as Answer<Result> | null;
    } catch (error) {
      throw unavailable(error);
    }
    if (answer?.data && !answer.errors) return answer.data;

    const refusal = receivedError(
      answer?.errors?.[0] ?? { extensions: { detail: 'Its answer is not GraphQL.' } },
    );
    const { code, detail } = refusal;
    const refusesOurToken = code === 'ACCESS_DENIED_ERROR' && authorization.startsWith('Service');
    if (refusesOurToken)
      throw unavailable(new Error("It refuses this service's token. Do they share a secret?"));
    throw MISMATCHES.test(code) ? unavailable(new Error(`${code}: ${detail}`)) : refusal;
  }
}
