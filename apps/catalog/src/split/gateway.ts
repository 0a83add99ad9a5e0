import { randomUUID } from 'node:crypto';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { createProxyServer } from 'httpxy';
import { createSupergraph, type Services } from './supergraph.js';

const MAX_BODY_BYTES = 1024 * 1024;

/**
 * One address for both services. Operations go to Hive Gateway, and the rest straight to the service that has
 * it, as a reverse proxy would send it. It checks no right: each service guards itself.
 */
export async function createGateway(services: Services, frontOrigin: string): Promise<Server> {
  const supergraph = await createSupergraph(services, frontOrigin);
  // Signal streams and uploads stay open for long.
  const proxy = createProxyServer({ proxyTimeout: 0, agent: false });

  return createServer((request, response) => {
    identify(request);
    if (isOperation(request)) {
      const isTooLarge = Number(request.headers['content-length']) > MAX_BODY_BYTES;
      return isTooLarge
        ? refuse(response, 413, 'BAD_REQUEST', 'The body is too large.')
        : supergraph(request, response);
    }
    const target = request.url?.startsWith('/files/') ? services.catalog : services.auth;
    proxy
      .web(request, response, { target })
      .catch(() => refuse(response, 503, 'SERVICE_UNAVAILABLE', 'The service is not available.'));
  }).on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    identify(request);
    const target = request.url?.endsWith('?service=catalog') ? services.catalog : services.auth;
    proxy.ws(request, socket, { target }, head).catch(() => socket.destroy());
  });
}

/** Both services then log one id for the request, and count it against the caller's own address. */
function identify({ headers, socket }: IncomingMessage): void {
  if (!/^[\w.:-]{1,128}$/.test(String(headers['x-request-id'] ?? ''))) headers['x-request-id'] = randomUUID();
  headers['x-forwarded-for'] = socket.remoteAddress;
}

function isOperation({ url = '', method, headers }: IncomingMessage): boolean {
  const isPlayground = method === 'GET' && !!headers.accept?.includes('text/html');
  return url.split('?', 1)[0] === '/graphql' && !isPlayground;
}

function refuse(response: ServerResponse, status: number, code: string, detail: string): void {
  if (response.headersSent) return void response.destroy();
  const errors = [
    { message: code, extensions: { code, detail, requestId: response.req.headers['x-request-id'] } },
  ];
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify({ errors }));
}
