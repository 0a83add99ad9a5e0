import type { Limits } from '../config/options.js';
import type { Exchange } from './exchange.js';

// Without a least amount, a byte now and then would keep a request open for good.
const LEAST_BYTES = 1024;

/** Answers 408 and closes the connection when a request's body stops coming. Its reader then fails. */
export function watchBody(exchange: Exchange, { bodyIdleSeconds: seconds = 30 }: Limits): void {
  const { request } = exchange;
  if (exchange.isBodyWatched || request.complete || exchange.method === 'GET') return;
  exchange.isBodyWatched = true;
  const { socket } = request;
  let seen = socket.bytesRead;
  const timer = setTimeout(() => {
    if (request.complete || socket.destroyed) return;
    // What waits unread is held up by the reader, such as a slow disk, and not by the client.
    const isMoving = socket.bytesRead - seen >= LEAST_BYTES || socket.isPaused();
    seen = socket.bytesRead;
    if (isMoving) timer.refresh();
    else refuse(exchange, seconds);
  }, seconds * 1000).unref();
  request.once('close', () => clearTimeout(timer));
}

// It writes to the socket, as Node's own time-out does, since the route will still give its answer to the response.
function refuse({ request, response, id: requestId }: Exchange, seconds: number): void {
  const detail = `Under a kibibyte of the body came in ${seconds} seconds (limits.bodyIdleSeconds).`;
  const body = JSON.stringify({ message: 'BAD_REQUEST', code: 'BAD_REQUEST', detail, requestId });
  const head = ['HTTP/1.1 408 Request Timeout', 'Connection: close', 'Content-Type: application/json'];
  if (!response.headersSent && request.httpVersionMajor === 1)
    request.socket.write([...head, `Content-Length: ${body.length}`, '', body].join('\r\n'));
  request.destroy();
}
