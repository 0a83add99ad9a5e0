import type { LysError } from '../errors/lys-error.js';
import type { Reply } from './platform.js';
import { retryHeaders } from './rate-limiter.js';

export const API_POLICIES = {
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'permissions-policy': 'camera=(), microphone=(), geolocation=()',
} as const;

/** An API's answer is never a page, and never for a shared cache. */
export const API_HEADERS = {
  'content-type': 'application/json; charset=utf-8',
  ...API_POLICIES,
  'cache-control': 'no-store',
} as const;

export const EVENT_STREAM_HEADERS = {
  ...API_HEADERS,
  'content-type': 'text/event-stream',
  'cache-control': 'no-store, no-transform',
  'x-accel-buffering': 'no',
} as const;

/** A route's answer as server-sent events. The body writes them. */
export function eventStreamReply(body: Reply['body']): Reply {
  return { status: 200, headers: EVENT_STREAM_HEADERS, body };
}

/** A route's answer as JSON, which no browser renders and no cache keeps. */
export function jsonReply(status: number, value: unknown, headers?: Reply['headers']): Reply {
  return { status, headers: { ...API_HEADERS, ...headers }, body: JSON.stringify(value) };
}

/** A route's answer that sends the browser elsewhere, and that no cache keeps. */
export function redirectReply(location: string): Reply {
  return { status: 302, headers: { location, 'cache-control': 'no-store' }, body: '' };
}

/** The body is that of a `LysError` thrown in a controller, with the request's id. */
export function errorReply(refusal: LysError, requestId: string): Reply {
  return jsonReply(
    refusal.getStatus(),
    { ...(refusal.getResponse() as object), requestId },
    retryHeaders(refusal),
  );
}
