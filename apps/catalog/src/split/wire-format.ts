import type { GatewayPlugin } from '@graphql-hive/gateway-runtime';
import { type ExecutionResult, GraphQLError } from 'graphql';

const OWN_CODES = /^(GRAPHQL_|PERSISTED_QUERY_|OPERATION_RESOLUTION_FAILURE|BAD_REQUEST)/;

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
};

/** Has the gateway's own errors look as a service's do, so that a front end cannot tell that it is there. */
export function useWireFormat(): GatewayPlugin {
  const unanswered = new WeakSet<Request>();
  return {
    onResultProcess(event) {
      const { request, result } = event;
      const requestId = request.headers.get('x-request-id') ?? '';
      if (Array.isArray(result)) event.setResult(result.map((each) => onWire(each, requestId, 200)));
      else if (!(Symbol.asyncIterator in result)) {
        if (!hasAnswer(result.data)) unanswered.add(request);
        event.setResult(onWire(result, requestId));
      }
    },
    onResponse(event) {
      const { request, response, fetchAPI } = event;
      const { body, headers } = response;
      for (const [name, value] of Object.entries(HEADERS)) headers.set(name, value);
      // Only a service's rate limit sends this header.
      if (headers.has('retry-after') && unanswered.has(request))
        event.setResponse(new fetchAPI.Response(body, { status: 429, headers }));
    },
  };
}

function onWire(
  { data, errors, ...rest }: ExecutionResult,
  requestId: string,
  status?: number,
): ExecutionResult {
  if (!errors) return { data, ...rest };
  // The services' queries are nullable here, but Relay notices a refusal only if there is no data at all.
  return {
    ...rest,
    errors: errors.map((error) => inLysFormat(error, requestId, status)),
    data: hasAnswer(data) ? data : data && null,
  };
}

const hasAnswer = (data: unknown): boolean => Object.values(data ?? {}).some((value) => value !== null);

function inLysFormat(error: GraphQLError, requestId: string, status: number | undefined): GraphQLError {
  const { path, nodes, extensions } = error;
  // Clients of persisted queries look for the message that it has.
  if (String(extensions.code).startsWith('PERSISTED_QUERY_')) return error;
  const { code, detail, http, ...others } = extensions;
  // How the API is split is not the front end's concern.
  delete others.serviceName;
  const own = detail === undefined ? ownRefusal(error) : { ...others, code: String(code), detail };
  return new GraphQLError(own.code, {
    path,
    nodes,
    extensions: {
      ...own,
      requestId,
      http: status ? { status } : path ? undefined : http,
    },
  });
}

function ownRefusal({ message, path, extensions: { code } }: GraphQLError): { code: string; detail: string } {
  if (OWN_CODES.test(String(code))) return { code: String(code), detail: message };
  if (path) {
    console.error(`The gateway could not get ${path.join('.')}: ${message}`);
    return { code: 'SERVICE_UNAVAILABLE', detail: 'A service is not available. Try again shortly.' };
  }
  // GraphQL's message repeats the variable's whole value, password and all.
  const variable = /^Variable "\$(\w+)"/.exec(message)?.[1];
  return variable
    ? { code: 'INVALID_INPUT', detail: `${variable} does not fit its type.` }
    : { code: 'BAD_REQUEST', detail: message };
}
