import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { Agent, type RequestOptions } from 'node:https';
import { type Duplex, duplexPair } from 'node:stream';
import { errorReply, type MollieReply } from './answers.js';

export type Listener = (request: IncomingMessage) => Promise<MollieReply | undefined>;

type Connector = { createConnection: (this: Agent, options: RequestOptions, ...rest: unknown[]) => Duplex };

const listeners = new Map<string, Listener>();
const agents = Agent.prototype as unknown as Connector;
const connectForReal = agents.createConnection;
// It never listens. It is handed one end of each connection.
const server = createServer((request, response) => void answer(request, response));

/**
 * Sends this process's requests to Mollie that carry a credential to a listener, and refuses any other.
 * The client pins its certificates and cannot be given an agent, so the connection itself is replaced.
 */
export function intercept(credential: string, listener: Listener): () => void {
  if (listeners.has(credential))
    throw new Error('Another Mollie double has this credential. Close it first.');
  listeners.set(credential, listener);
  agents.createConnection = function (options, ...rest) {
    return options.host === 'api.mollie.com'
      ? connectInMemory()
      : connectForReal.call(this, options, ...rest);
  };
  return () => {
    listeners.delete(credential);
    if (listeners.size === 0) agents.createConnection = connectForReal;
  };
}

function connectInMemory(): Duplex {
  const [near, far] = duplexPair();
  near.once('close', () => far.destroy());
  far.once('close', () => far.writableFinished || near.destroy());
  server.emit('connection', far);
  return near;
}

async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
  const listener = listeners.get(request.headers.authorization?.replace('Bearer ', '') ?? '');
  const reply = listener
    ? await listener(request).catch((error: unknown) =>
        errorReply(501, `The Mollie double failed: ${String(error)}`),
      )
    : errorReply(401, 'The credential is not that of a Mollie double.');
  if (!reply) return void response.destroy();
  // Mollie's client sleeps for two seconds after a 5xx, unless it is told otherwise.
  response.writeHead(reply.status, {
    'content-type': 'application/hal+json',
    'retry-after': '0',
    connection: 'close',
    ...reply.headers,
  });
  response.end(JSON.stringify(reply.body));
}
