import getRawBody from 'raw-body';
import type { Limits } from '../config/options.js';
import { LysError } from '../errors/lys-error.js';
import type { Exchange } from './exchange.js';
import { watchBody } from './stalled-body.js';

const utf8 = new TextDecoder('utf-8', { fatal: true });

export function readBody(exchange: Exchange, limits: Limits): Promise<Buffer> {
  const { request, response } = exchange;
  const limit = limits.bodyBytes;
  watchBody(exchange, limits);
  return (exchange.body ??= getRawBody(request, { limit, length: exchange.header('content-length') }).catch(
    (cause: { type?: string }) => {
      // The rest is thrown away, so that the client can finish sending and read the answer.
      request.resume();
      if (cause.type !== 'entity.too.large') throw badRequest('The body could not be read.');
      if (Number(exchange.header('content-length') ?? Infinity) > 16 * limit)
        response.setHeader('connection', 'close');
      throw new LysError('BAD_REQUEST', `The body is over the limit of ${limit} bytes (limits.bodyBytes).`, {
        status: 413,
      });
    },
  ));
}

export function readJson(exchange: Exchange, limits: Limits): Promise<unknown> {
  return (exchange.json ??= parseJson(exchange, limits));
}

async function parseJson(exchange: Exchange, limits: Limits): Promise<unknown> {
  const bytes = await readBody(exchange, limits);
  const type = exchange.header('content-type') ?? '';
  if (!/^application\/json\s*($|;)/i.test(type) || /charset=(?!"?utf-?8)/i.test(type)) {
    throw badRequest('Send the body in UTF-8, with Content-Type: application/json.', 415);
  }
  if ((exchange.header('content-encoding') ?? 'identity') !== 'identity') {
    throw badRequest('Send the body uncompressed.', 415);
  }
  try {
    return JSON.parse(utf8.decode(bytes));
  } catch {
    // The parser's message quotes the body, which may hold a password.
    throw badRequest('The body is not valid JSON in UTF-8.');
  }
}

function badRequest(detail: string, status = 400): LysError {
  return new LysError('BAD_REQUEST', detail, { status });
}
