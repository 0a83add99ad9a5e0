import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { whenFileEnds } from './databases.js';
import type { TestClient } from './test-client.js';

/** Opens `/sse/signals`, and collects its events. */
export async function openSignals(client: TestClient, search = '') {
  const leaving = new AbortController();
  whenFileEnds(() => leaving.abort());
  const response = await client.fetch(`/sse/signals${search}`, { signal: leaving.signal });
  const stream = { status: response.status, events: [], ended: false, close: () => leaving.abort() };
  void (async () => {
    let text = '';
    for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
      const blocks = (text + chunk).split('\n\n');
      text = blocks.pop();
      for (const block of blocks)
        if (block.startsWith('data: ')) stream.events.push(JSON.parse(block.slice(6)));
    }
  })()
    .catch(() => undefined)
    .then(() => (stream.ended = true));
  return stream;
}

/** Subscribes over graphql-ws, and collects the values of the first field. `error` is the code that ended it. */
export function subscribe(
  { url, headers }: TestClient,
  query: string,
  handshake: Record<string, string> = {},
  path = '/graphql',
) {
  class WithHeaders extends WebSocket {
    constructor(address, protocol) {
      super(address, protocol, { headers: handshake });
    }
  }
  const client = createClient({
    url: `${url.replace('http', 'ws')}${path}`,
    webSocketImpl: WithHeaders,
    connectionParams: headers,
    retryAttempts: 0,
  });
  whenFileEnds(() => client.terminate());
  const stream = { events: [], error: undefined, detail: undefined, close: () => client.dispose() };
  client.subscribe(
    { query },
    {
      next: ({ data, errors }) =>
        errors ? (stream.error = errors[0].message) : stream.events.push(Object.values(data)[0]),
      error: (reason) =>
        Object.assign(stream, {
          error: reason[0]?.message ?? reason['code'],
          detail: reason[0]?.extensions.detail,
        }),
      complete: () => undefined,
    },
  );
  return stream;
}
