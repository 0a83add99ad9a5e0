import { Injectable } from '@nestjs/common';
import type { GraphQLError } from 'graphql';
import { Discovery } from '../../runtime/discovery.js';
import { LysConfig } from '../../config/lys-config.js';
import { LysLogger } from '../../runtime/lys-logger.js';
import { refusalFor, rootCause } from './client-errors.js';
import { secretsOf, type SentOperation } from './request-secrets.js';
import type { RequestState } from './request-state.js';

const MAX_REPORTS = 10;

export interface ErrorOrigin {
  readonly requestId: string;
  readonly userId?: string;
  readonly operationName?: string | null;
  readonly path?: string;
}

/** An error that reached a GraphQL client as `INTERNAL_ERROR`, with secrets removed. */
export interface UnexpectedError extends ErrorOrigin {
  readonly message: string;
  readonly stack: string;
}

/** Provide a subclass to be told of unexpected errors, as base does to store them. */
export abstract class ErrorListener {
  /** The response waits for it. A failure here is logged. */
  abstract onError(error: UnexpectedError): void | Promise<void>;
}

/** Reports the errors that are the server's fault, under the request id that the client was given. */
@Injectable()
export class ErrorReporter {
  constructor(
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
    private readonly discovery: Discovery,
  ) {}

  async reportOperation(
    errors: readonly GraphQLError[],
    lys: RequestState,
    sent: SentOperation,
    operationName: string | null | undefined,
  ): Promise<void> {
    const { requestId, caller } = lys.unauthorized;
    lys.firstCause ??= rootCause(errors[0]);
    const userId = caller.kind === 'user' ? caller.userId : undefined;
    // One fault in a list's field fails once for each row.
    const distinct = [...new Map(errors.map((error) => [error.message, error])).values()];
    for (const error of distinct.slice(0, MAX_REPORTS))
      await this.report(error, { requestId, userId, operationName, path: error.path?.join('.') }, sent);
  }

  async report(error: unknown, origin: ErrorOrigin, sent: SentOperation = {}): Promise<void> {
    const { code } = refusalFor(error, this.config);
    if (code !== 'INTERNAL_ERROR' && code !== 'SERVICE_UNAVAILABLE') {
      return this.logger.debug('A request was refused', { ...origin, code });
    }
    const cause = rootCause(error);
    const redacted = this.logger.redact(cause, secretsOf(sent)) as { message?: string; stack?: string };
    this.logger.failure('A request failed', cause, { ...origin, error: redacted });
    if (code !== 'INTERNAL_ERROR') return;

    const unexpected = {
      ...origin,
      message: redacted.message ?? 'Unknown error',
      stack: redacted.stack ?? '',
    };
    for (const listener of this.discovery.all(ErrorListener)) {
      try {
        await listener.onError(unexpected);
      } catch (failure) {
        this.logger.error('An error listener failed', { requestId: origin.requestId, error: failure });
      }
    }
  }
}
