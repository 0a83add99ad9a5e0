import { HeaderMap, type HTTPGraphQLHead } from '@apollo/server';
import { Injectable } from '@nestjs/common';
import type { GraphQLError, GraphQLFormattedError } from 'graphql';
import { LysConfig } from '../../config/lys-config.js';
import { formatError } from './client-errors.js';
import { ErrorReporter } from './error-reporter.js';
import type { KnownOperation } from './known-operations.js';
import type { SentOperation } from './request-secrets.js';
import type { GraphqlContext } from './request-state.js';

export interface OperationAnswer {
  /** As JSON, without the errors. */
  readonly body: string;
  readonly errors?: readonly GraphQLFormattedError[];
  readonly http: HTTPGraphQLHead;
}

const NO_HEAD: HTTPGraphQLHead = { headers: new HeaderMap() };

/** Takes a compiled operation to its answer, errors included. Nothing runs it a second time. */
@Injectable()
export class Executor {
  constructor(
    private readonly config: LysConfig,
    private readonly reporter: ErrorReporter,
  ) {}

  /** Undefined if the operation is for Apollo to execute or to refuse. Then nothing has run. */
  async answer(
    operation: KnownOperation | undefined,
    context: GraphqlContext,
    sent: SentOperation,
  ): Promise<OperationAnswer | undefined> {
    const execution = await operation?.compiled?.execute(context, sent.variables ?? {});
    if (!execution) return undefined;
    const { body, errors, allErrors } = execution;
    if (errors.length === 0) return { body, http: NO_HEAD };
    await this.reporter.reportOperation(allErrors, context.lys, sent, operation?.compiled?.name);
    return {
      body,
      errors: errors.map((error) => formatError(error, this.config, error.toJSON())),
      http: headOf(errors),
    };
  }
}

/** Apollo lets an error set the response's status and headers, in `extensions.http`. */
function headOf(errors: readonly GraphQLError[]): HTTPGraphQLHead {
  const head: HTTPGraphQLHead = { headers: new HeaderMap() };
  for (const { extensions } of errors) {
    const { status, headers } = (extensions.http ?? {}) as Partial<HTTPGraphQLHead>;
    if (typeof status === 'number') head.status = status;
    if (headers instanceof Map) for (const [name, value] of headers) head.headers.set(name, value);
  }
  return head;
}
