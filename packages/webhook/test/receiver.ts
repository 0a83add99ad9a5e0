import { text } from 'node:stream/consumers';
import { LysApp } from '@lys/core';
import { serveOnLoopback } from '@lys/test-support';
import { Memo, startDesk } from '../../organization/test/desk.js';
import { WebhookEvent, WebhookEvents, WebhookModule, Webhooks } from '../src/index.js';

export const memoWritten = new WebhookEvent('memo.written', {
  getter: 'memo',
  fields: 'text cost',
  description: 'A memo was written.',
});
export const memoDeleted = new WebhookEvent('memo.deleted', { getter: 'memo' });

@LysApp({ name: 'memo-events', providers: [WebhookEvents(memoWritten, memoDeleted)] })
class MemoEventsModule {}

/** The only names that resolve are those in `names`, so no test asks a DNS server. */
export async function startWebhooks(options = {}, more = {}) {
  const names = new Map();
  const resolve = async (name) => names.get(name)?.() ?? [];
  const webhooks = WebhookModule.forRoot({
    allowAddresses: ['127.0.0.1'],
    retrySeconds: [0, 0],
    resolve,
    ...options,
  });
  return Object.assign(await startDesk({ ...more, imports: [webhooks, MemoEventsModule] }), { names });
}

/** A client's server. Set `answer` to change what it does. */
export async function startReceiver() {
  const receiver = { url: '', requests: [], answer: (response) => void response.end() };
  receiver.url = await serveOnLoopback(async (request, response) => {
    const body = await text(request);
    receiver.requests.push({
      headers: request.headers,
      body,
      path: request.url,
      data: JSON.parse(body).data,
    });
    receiver.answer(response);
  });
  return receiver;
}

export async function announce(app, author, values = {}) {
  const memo = await app.seed(author, Memo, { text: 'Hello', cost: 7, ...values });
  await app.get(Webhooks).send(app.system, memoWritten, memo);
  return memo;
}

export const register = (caller, url, eventTypes = ['memo.written']) =>
  caller.do('createWebhookEndpoint', { url, eventTypes }, 'id secret');
export const deliveriesOf = (caller) =>
  caller.nodes(
    '{ allWebhookDeliveries { edges { node { id status nextAttemptAt payload attempts { statusCode error } } } } }',
  );
export const endpointsOf = (caller) =>
  caller.nodes('{ allWebhookEndpoints { edges { node { secret pausedAt pauseReason failingSince } } } }');
