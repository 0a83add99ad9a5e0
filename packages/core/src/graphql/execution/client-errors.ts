import { HttpException } from '@nestjs/common';
import { GraphQLError, type GraphQLFormattedError, isValueNode, Kind, TokenKind } from 'graphql';
import type { LysConfig } from '../../config/lys-config.js';
import { LysError } from '../../errors/lys-error.js';
import { tooComplex } from '../../config/too-complex.js';
import { nestedTooDeep } from './document-limits.js';

/** For the exceptions of a host's own guards and pipes. */
const CODE_BY_STATUS: Readonly<Record<number, string>> = {
  400: 'INVALID_INPUT',
  401: 'ACCESS_DENIED_ERROR',
  403: 'PERMISSION_DENIED',
  404: 'NOT_FOUND',
  409: 'CONFLICT',
  422: 'INVALID_INPUT',
  429: 'RATE_LIMIT_ERROR',
  503: 'SERVICE_UNAVAILABLE',
};
const MAX_DETAIL = 1000;
// GraphQL finds these while it executes, and gives them no code.
const CLIENT_MISTAKES =
  /^(Argument "\w+" (of|has)|Too many errors processing variables|Schema is not configured to execute)/;

export function rootCause(error: unknown): unknown {
  return error instanceof GraphQLError && error.originalError ? rootCause(error.originalError) : error;
}

/** What the client may know of an error. */
export function refusalFor(error: unknown, config: LysConfig): LysError {
  const cause = rootCause(error);
  if (cause instanceof LysError) return cause;
  const hostCode = cause instanceof HttpException && CODE_BY_STATUS[cause.getStatus()];
  if (hostCode) {
    const { message = cause.message } = cause.getResponse() as { message?: string | string[] };
    return new LysError(hostCode, [message].flat().join('; '));
  }
  const code = error instanceof GraphQLError ? error.extensions.code : undefined;
  if (error instanceof GraphQLError && typeof code === 'string' && code !== 'INTERNAL_SERVER_ERROR') {
    const message = config.traits.introspection ? error.message : withoutSuggestion(error.message);
    if (code === 'BAD_USER_INPUT' && !error.path) return badVariable(message);
    if (code === 'GRAPHQL_PARSE_FAILED' && message.includes('call stack size'))
      return nestedTooDeep(config.limits);
    if (code === 'GRAPHQL_PARSE_FAILED' && /more tha. \d+ tokens/.test(message)) {
      return tooComplex('The document has too many tokens', config.limits, 'tokens');
    }
    return (
      (code === 'GRAPHQL_VALIDATION_FAILED' && badLiteral(error, message)) ||
      new LysError(code, message.slice(0, MAX_DETAIL))
    );
  }
  if (cause instanceof GraphQLError && CLIENT_MISTAKES.test(cause.message))
    return new LysError('INVALID_INPUT', cause.message);
  const detail = config.traits.errorDetail && cause instanceof Error ? cause.message : undefined;
  return LysError.internal(detail);
}

/** The wire format: the message is the code, and the words are in `detail`. */
export function formatError(
  error: unknown,
  config: LysConfig,
  at?: GraphQLFormattedError,
): GraphQLFormattedError {
  // Clients of persisted queries look for Apollo's own message.
  if (at && String(at.extensions?.code).startsWith('PERSISTED_QUERY_')) return at;
  const refusal = refusalFor(error, config);
  const { code, detail, fields } = refusal;
  const cause = rootCause(error);
  const stack =
    code === 'INTERNAL_ERROR' && config.traits.errorDetail && cause instanceof Error
      ? cause.stack
      : undefined;
  return {
    message: code,
    locations: at?.locations,
    path: at?.path,
    extensions: { ...LysError.extensionsOf(refusal), code, detail, fields, stack: stack?.split('\n') },
  };
}

export function withRequestId(error: GraphQLFormattedError, requestId: string): GraphQLFormattedError {
  return { ...error, extensions: { ...error.extensions, requestId } };
}

function withoutSuggestion(message: string): string {
  const at = message.lastIndexOf(' Did you mean ');
  return at >= 0 && message.endsWith('?') ? message.slice(0, at) : message;
}

// GraphQL's message repeats the whole value, password and all, so only its path and its reason are kept.
function badVariable(message: string): LysError {
  const variable = /^Variable "\$(\w+)"/.exec(message)?.[1];
  if (!variable) return new LysError('INVALID_INPUT', message.slice(0, MAX_DETAIL));
  const reasonAt = message.search(/; (Expected|Field "|Value "|\w+ cannot represent|Enum ")/);
  const path =
    reasonAt < 0 ? undefined : / at "\w+([\w.[\]]*)"$/.exec(message.slice(0, reasonAt).slice(-300))?.[1];
  const reason = message.slice(reasonAt < 0 ? 0 : reasonAt + 2);
  const field = /^Field "(\w+)"/.exec(reason)?.[1];
  return invalidAt([...(path?.match(/\w+/g) ?? []), ...(field ? [field] : [])].join('.') || variable, reason);
}

function badLiteral({ nodes: [node] = [] }: GraphQLError, message: string): LysError | undefined {
  const colon =
    node && isValueNode(node) && node.kind !== Kind.VARIABLE ? node.loc?.startToken.prev : undefined;
  if (colon?.kind !== TokenKind.COLON) return undefined;
  return invalidAt(/^Field "\w+\.(\w+)"/.exec(message)?.[1] ?? colon.prev?.value ?? '', message);
}

function invalidAt(path: string, reason: string): LysError {
  return LysError.invalid([{ path, message: `${path}: ${reason.slice(0, MAX_DETAIL)}` }]);
}
