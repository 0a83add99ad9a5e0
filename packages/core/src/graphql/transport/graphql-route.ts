import { type ApolloServer, HeaderMap } from '@apollo/server';
import { Injectable } from '@nestjs/common';
import type { FormattedExecutionResult } from 'graphql';
import { ANONYMOUS } from '../../access/caller.js';
import { LysConfig } from '../../config/lys-config.js';

import { LysError } from '../../errors/lys-error.js';
import { Admission } from '../../http/admission.js';
import { Authenticator, contextFor, type Credential, proofOf } from '../../http/authenticator.js';
import type { Exchange } from '../../http/exchange.js';
import type { Reply } from '../../http/platform.js';
import { RateLimiter, RETRY_SHORTLY, retryHeaders } from '../../http/rate-limiter.js';
import { API_HEADERS, jsonReply } from '../../http/replies.js';
import { readJson } from '../../http/request-body.js';
import { tooComplex } from '../../config/too-complex.js';
import { type GraphqlContext, RequestState, withHostContext } from '../execution/request-state.js';
import { formatError, refusalFor, withRequestId } from '../execution/client-errors.js';
import { ErrorReporter } from '../execution/error-reporter.js';
import { Playground } from './playground.js';
import { PersistedOperations } from './persisted-operations.js';
import { Shortcut, type TextReply } from './shortcut.js';

type Apollo = ApolloServer<GraphqlContext>;

/** A GraphQL request, top to bottom: token, rate limit, body, caller, operation. */
@Injectable()
export class GraphqlRoute {
  constructor(
    private readonly config: LysConfig,
    private readonly authenticator: Authenticator,
    private readonly rateLimiter: RateLimiter,
    private readonly admission: Admission,
    private readonly playground: Playground,
    private readonly reporter: ErrorReporter,
    private readonly persisted: PersistedOperations,
    private readonly shortcut: Shortcut,
  ) {}

  async answer(apollo: Apollo, exchange: Exchange): Promise<Reply> {
    if (this.playground.isAskedFor(exchange)) return this.playground.page();
    try {
      const credential = await this.authenticator.credentialOf(exchange);
      await this.rateLimiter.count(exchange, credential);
      const body = exchange.method === 'POST' ? await this.bodyOf(exchange) : undefined;
      return await (Array.isArray(body)
        ? this.runBatch(apollo, exchange, credential, body)
        : this.run(apollo, exchange, credential, body));
    } catch (error) {
      return this.refuse(exchange, error);
    }
  }

  /** On Express, the host's middleware may have replaced it. */
  private async bodyOf(exchange: Exchange): Promise<unknown> {
    const sent = await readJson(exchange, this.config.limits);
    return (exchange.request as { body?: unknown }).body ?? sent;
  }

  /** One after another, each as if it were a request of its own. */
  private async runBatch(
    apollo: Apollo,
    exchange: Exchange,
    credential: Credential,
    bodies: unknown[],
  ): Promise<Reply> {
    const { limits } = this.config;
    if (bodies.length > limits.batch) throw tooComplex('The batch has too many operations', limits, 'batch');
    if (bodies.length === 0) throw new LysError('BAD_REQUEST', 'The batch is empty.');
    const answers: string[] = [];
    for (const [index, body] of bodies.entries()) {
      try {
        if (index > 0) await this.rateLimiter.count(exchange, credential);
        answers.push((await this.run(apollo, exchange, credential, body)).body as string);
      } catch (error) {
        answers.push((await this.refuse(exchange, error)).body as string);
      }
    }
    return { status: 200, headers: API_HEADERS, body: `[${answers.join()}]` };
  }

  private async run(
    apollo: Apollo,
    exchange: Exchange,
    credential: Credential,
    body: unknown,
  ): Promise<Reply> {
    const caller = await this.authenticator.callerOf(exchange, credential);
    const proof = caller.kind === 'user' ? proofOf(credential) : 'token';
    const lys = new RequestState(contextFor(exchange, proof === 'none' ? ANONYMOUS : caller), () =>
      this.rateLimiter.count(exchange, credential),
    );
    lys.proof = proof;
    const { tenant } = lys.unauthorized.claimant;
    this.admission.enter(tenant);
    try {
      return await this.execute(apollo, exchange, lys, body);
    } finally {
      this.admission.leave(tenant);
    }
  }

  private async execute(
    apollo: Apollo,
    exchange: Exchange,
    lys: RequestState,
    body: unknown,
  ): Promise<Reply> {
    const text = body
      ? (body as { query?: unknown }).query
      : new URLSearchParams(exchange.search).get('query');
    this.persisted.admit(text, lys.unauthorized.caller);
    const { req = {}, res = {} } = exchange.native ?? {};
    const context = await withHostContext({ req: Object.assign(req, { body }), res, lys }, this.config);
    const accept = exchange.header('accept') ?? '';
    // Apollo's plugin is what refuses a request with no proof.
    let reply = lys.proof === 'none' ? undefined : await this.shortcut.answer(accept, body, context);
    if (!reply) {
      reply = await throughApollo(apollo, exchange, body, context);
      if (reply.status === 200 && reply.body.startsWith('{"data"'))
        this.shortcut.learn(accept, reply.headers);
    }
    return reply.body.startsWith('{"errors"') ? withErrors(reply, lys, exchange.id) : reply;
  }

  private async refuse({ id: requestId }: Exchange, error: unknown): Promise<Reply> {
    await this.reporter.report(error, { requestId });
    const refusal = refusalFor(error, this.config);
    const isAboutHttp = ['BAD_REQUEST', 'RATE_LIMIT_ERROR'].includes(refusal.code);
    const errors = [withRequestId(formatError(error, this.config), requestId)];
    return jsonReply(isAboutHttp ? refusal.getStatus() : 200, { errors }, retryHeaders(error));
  }
}

async function throughApollo(
  apollo: Apollo,
  exchange: Exchange,
  body: unknown,
  context: GraphqlContext,
): Promise<TextReply> {
  const { method, search, request } = exchange;
  const requestHeaders = new HeaderMap();
  for (const [name, value] of Object.entries(request.headers)) requestHeaders.set(name, String(value));
  const response = await apollo.executeHTTPGraphQLRequest({
    httpGraphQLRequest: { method, search, body, headers: requestHeaders },
    context: () => Promise.resolve(context),
  });
  if (response.body.kind !== 'complete') throw new Error('Incremental delivery is not supported.');

  const headers = { ...API_HEADERS, ...Object.fromEntries(response.headers) };
  return { status: response.status ?? 200, headers, body: response.body.string };
}

// Apollo formats errors without their request, some of them before any plugin runs.
function withErrors({ status, headers, body }: TextReply, lys: RequestState, requestId: string): Reply {
  const result = JSON.parse(body) as FormattedExecutionResult;
  const errors = result.errors?.map((error) => withRequestId(error, requestId));
  // GraphQL over HTTP: as plain JSON, a well-formed request answers 200 whatever becomes of it.
  const isPlainRefusal =
    status === 400 && lys.wellFormed && String(headers?.['content-type']).startsWith('application/json');
  const isUnavailable = errors?.some(({ message }) => message === 'SERVICE_UNAVAILABLE');
  return {
    status: isPlainRefusal ? 200 : status,
    headers: isUnavailable ? { ...headers, ...RETRY_SHORTLY } : headers,
    body: JSON.stringify({ ...result, errors }),
  };
}
