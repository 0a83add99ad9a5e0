import { LysApp, toGlobalId } from '@lys/core';
import { eventually, onEachDatabase } from '@lys/test-support';
import { Webhook } from 'standardwebhooks';
import { Memo, refusalOf, SEE_COSTS, startDesk, userIdOf } from '../../organization/test/desk.js';
import { DeliveryQueue } from '../src/delivery/delivery-queue.js';
import { WebhookEvent, WebhookEvents, WebhookModule, Webhooks } from '../src/index.js';
import {
  announce,
  deliveriesOf,
  endpointsOf,
  memoDeleted,
  memoWritten,
  register,
  startReceiver,
  startWebhooks,
} from './receiver.js';

const HOOKS = [
  'createWebhookEndpoint',
  'updateWebhookEndpoint',
  'allWebhookDeliveries',
  'retryWebhookDelivery',
  'allWebhookEventTypes',
];

onEachDatabase('a webhook', (on) => {
  let app, owner, receiver;
  const settled = (...statuses) =>
    eventually(async () => {
      await app.runJobs();
      const deliveries = await deliveriesOf(owner);
      expect(deliveries.map(({ status }) => status)).toEqual(statuses);
      return deliveries;
    });
  const paused = () =>
    eventually(async () => {
      await app.runJobs();
      const [endpoint] = await endpointsOf(owner);
      expect(endpoint.pausedAt).toBeTruthy();
      return endpoint.pauseReason;
    });
  const memberWith = (webservices, rights = []) =>
    app.asMember({ clientId: owner.clientId, webservices: [...HOOKS, ...webservices], rights });

  beforeAll(async () => void (app = await startWebhooks({}, { on })));
  beforeEach(async () => void ([owner, receiver] = [await app.asOwner(), await startReceiver()]));

  it("passes Standard Webhooks' own verifier, and goes to its client's subscribers alone", async () => {
    const { secret } = await register(owner, `${receiver.url}/hooks?a=1`);
    await register(owner, receiver.url, ['memo.deleted']);
    await register(await app.asOwner(), receiver.url);
    await announce(app, owner, { text: 'Crème 🍮 "brûlée"' });
    const [{ payload }] = await settled('DELIVERED');

    expect(receiver.requests).toMatchObject([
      { path: '/hooks?a=1', headers: { 'content-type': 'application/json' } },
    ]);
    const [{ body, headers }] = receiver.requests;
    expect(new Webhook(secret).verify(body, headers)).toEqual(payload);
    expect(payload).toEqual({
      type: 'memo.written',
      timestamp: expect.stringMatching(/Z$/),
      data: { text: 'Crème 🍮 "brûlée"', cost: 7 },
    });
    expect((await endpointsOf(owner)).map((each) => each.secret)).toEqual([null, null]);
    expect(await app.dump()).not.toContain(secret.slice(6));
  });

  it('never leaves if its transaction is rolled back', async () => {
    await register(owner, receiver.url);
    const memo = await app.seed(owner, Memo);
    const failing = app.database.transaction(app.system, async (ctx) => {
      await app.get(Webhooks).send(ctx, memoWritten, memo);
      throw new Error('undone');
    });
    await expect(failing).rejects.toThrow('undone');
    await settled();
  });

  it('has no field and no row that its subscriber may not read', async () => {
    const subscriber = await memberWith(['memo']);
    await register(subscriber, receiver.url);
    await announce(app, owner);
    await announce(app, owner, { text: 'Private', isPrivate: true });
    await settled('SKIPPED', 'DELIVERED');
    expect(receiver.requests.map(({ data }) => data)).toEqual([{ text: 'Hello', cost: null }]);

    const outsider = await memberWith([]);
    expect(
      await refusalOf(outsider, 'createWebhookEndpoint', { url: receiver.url, eventTypes: ['memo.deleted'] }),
    ).toMatch(/^PERMISSION_DENIED: .*right to call memo/);
    expect(await outsider.get('{ allWebhookEventTypes { type } }')).toEqual([]);
    expect(await subscriber.get('{ allWebhookEventTypes { type fields } }')).toEqual([
      { type: 'memo.deleted', fields: 'id' },
      { type: 'memo.written', fields: 'text cost' },
    ]);
  });

  it("gives a weaker administrator nothing of a stronger one's, by the log or by a new URL", async () => {
    const [weaker, theirs] = [await memberWith(['memo']), await startReceiver()];
    const { id } = await register(owner, receiver.url);
    await announce(app, owner);
    const [delivery] = await settled('DELIVERED');
    expect(await deliveriesOf(weaker)).toMatchObject([{ payload: null }]);
    await weaker.do('updateWebhookEndpoint', { id, url: theirs.url });
    await weaker.do('retryWebhookDelivery', { id: delivery.id });
    await settled('DELIVERED');
    expect(theirs.requests.map(({ data }) => data)).toEqual([{ text: 'Hello', cost: null }]);
  });

  it('is read as a member, even if its subscriber is staff too', async () => {
    const staff = await app.asUser({ webservices: ['memo', 'clientUser'], rights: [SEE_COSTS] });
    const subscriber = await app.join(staff, { clientId: owner.clientId, webservices: [...HOOKS, 'memo'] });
    expect(
      await subscriber.try('createWebhookEndpoint', { url: receiver.url, eventTypes: ['member.added'] }),
    ).toBe('PERMISSION_DENIED');
    await register(subscriber, receiver.url);
    await announce(app, owner);
    await settled('DELIVERED');
    expect(receiver.requests.map(({ data }) => data)).toEqual([{ text: 'Hello', cost: null }]);
  });

  it('goes to the new URL if the old one answers 410 while it is changed', async () => {
    const [{ id }, moved] = [await register(owner, receiver.url), await startReceiver()];
    receiver.answer = (response) =>
      owner.do('updateWebhookEndpoint', { id, url: moved.url }).then(() => response.writeHead(410).end());
    await announce(app, owner);
    await settled('DELIVERED');
    expect(moved.requests).toHaveLength(1);
  });

  it('does not undo its cause if the endpoint has just been deleted', async () => {
    const gone = { id: crypto.randomUUID(), clientId: owner.clientId };
    await app.database.transaction(app.system, async (ctx) => {
      await app.get(DeliveryQueue).add(ctx, gone, 'memo.written', gone.id);
      await app.database.create(ctx, Memo, {
        clientId: owner.clientId,
        authorId: owner.userId,
        text: 'Kept',
      });
    });
    expect(await owner.nodes('{ allMemos { edges { node { text } } } }')).toEqual([{ text: 'Kept' }]);
  });

  it('is tried again, logged and replayed, with the same id and body', async () => {
    await register(owner, receiver.url);
    receiver.answer = (response) => response.writeHead(receiver.requests.length < 3 ? 500 : 204).end();
    const memo = await announce(app, owner);
    const [{ id, attempts }] = await settled('DELIVERED');
    expect(attempts.map(({ statusCode }) => statusCode)).toEqual([500, 500, 204]);

    await app.database.delete(app.system, Memo, memo.id);
    expect(await (await app.asOwner()).try('retryWebhookDelivery', { id })).toBe('NOT_FOUND');
    await owner.do('retryWebhookDelivery', { id });
    await settled('DELIVERED');
    expect(receiver.requests).toHaveLength(4);
    expect(new Set(receiver.requests.map(({ headers, body }) => headers['webhook-id'] + body)).size).toBe(1);
    expect(await endpointsOf(owner)).toMatchObject([{ failingSince: null, pausedAt: null }]);
  });

  it('pauses an endpoint that keeps failing, tells its client, and loses nothing meanwhile', async () => {
    const { id } = await register(owner, `${receiver.url}/a-secret-path`);
    receiver.answer = (response) => response.writeHead(503).end();
    await announce(app, owner);
    expect(await paused()).toBe('It keeps failing. It answered 503.');
    const told = await owner.nodes('{ allNotifications { edges { node { batch { data } } } } }');
    expect(told).toMatchObject([{ batch: { data: { host: new URL(receiver.url).host } } }]);

    await announce(app, owner, { text: 'Meanwhile' });
    const [, failed] = await settled('PENDING', 'FAILED');
    expect(await refusalOf(owner, 'retryWebhookDelivery', { id: failed.id })).toMatch(/^CONFLICT: .*paused/);
    expect(receiver.requests).toHaveLength(3);
    receiver.answer = (response) => response.end();
    await owner.do('updateWebhookEndpoint', { id, paused: false });
    await settled('DELIVERED', 'FAILED');
    expect(receiver.requests.slice(3).map(({ data }) => data.text)).toEqual(['Meanwhile']);
  });

  it('pauses at once on 410', async () => {
    await register(owner, receiver.url);
    receiver.answer = (response) => response.writeHead(410).end();
    await announce(app, owner);
    expect([await paused(), receiver.requests.length]).toEqual(['It answered 410 Gone.', 1]);
  });

  it('stops when its subscriber leaves, until another takes it over', async () => {
    const subscriber = await memberWith(['memo'], [SEE_COSTS]);
    const { id } = await register(subscriber, receiver.url);
    await owner.do('removeClientUser', { id: userIdOf(subscriber) });
    await announce(app, owner);
    expect(await paused()).toMatch(/may no longer read memo.written/);
    expect(receiver.requests).toEqual([]);
    await owner.do('updateWebhookEndpoint', { id, paused: false });
    await settled('DELIVERED');
  });

  it('signs with the old secret and the new one after a rotation that is repeated', async () => {
    const before = await register(owner, receiver.url);
    await owner.do('rotateWebhookSecret', { id: before.id });
    const after = await owner.do('rotateWebhookSecret', { id: before.id }, 'secret');
    await announce(app, owner);
    await settled('DELIVERED');
    const [{ body, headers }] = receiver.requests;
    expect(after.secret).not.toBe(before.secret);
    for (const { secret } of [before, after]) expect(new Webhook(secret).verify(body, headers)).toBeTruthy();
  });

  it('tells of members, and of a deleted row by its id', async () => {
    await register(owner, receiver.url, ['member.added', 'member.removed', 'memo.deleted']);
    const member = await app.asMember({ clientId: owner.clientId });
    await settled('DELIVERED');
    await owner.do('removeClientUser', { id: userIdOf(member) });
    await settled('DELIVERED', 'DELIVERED');
    const id = crypto.randomUUID();
    await app.get(Webhooks).send(await app.contextOf(owner, 'deleteMemo'), memoDeleted, { id });
    await settled('DELIVERED', 'DELIVERED', 'DELIVERED');
    expect(receiver.requests.map(({ data }) => data)).toMatchObject([
      { id: userIdOf(member), emailAddress: { address: member.email } },
      { id: userIdOf(member) },
      { id: toGlobalId('MemoNode', id) },
    ]);
  });
});

it('waits longer after a failure, and as long as Retry-After says', async () => {
  const app = await startWebhooks({ retrySeconds: [100] });
  const [owner, receiver] = [await app.asOwner(), await startReceiver()];
  await register(owner, receiver.url);
  const waitAfter = async (headers) => {
    receiver.answer = (response) => response.writeHead(429, headers).end();
    await announce(app, owner);
    await app.runJobs();
    return (Date.parse((await deliveriesOf(owner))[0].nextAttemptAt) - app.clock.now()) / 1000;
  };
  expect(Math.abs((await waitAfter({})) - 100)).toBeLessThan(20);
  expect(Math.abs((await waitAfter({ 'retry-after': '900' })) - 900)).toBeLessThan(20);
  expect(receiver.requests).toHaveLength(2);
});

it("keeps a slow endpoint from holding up another client's deliveries", async () => {
  const app = await startWebhooks({ timeoutSeconds: 60 });
  const [slowOwner, quickOwner, slow, quick] = [
    await app.asOwner(),
    await app.asOwner(),
    await startReceiver(),
    await startReceiver(),
  ];
  const held = [];
  slow.answer = (response) => held.push(response);
  await register(slowOwner, slow.url);
  await register(quickOwner, quick.url);
  for (let sent = 0; sent < 110; sent++) await announce(app, slowOwner);
  await announce(app, quickOwner);
  await eventually(() => expect([quick.requests.length, held.length]).toEqual([1, 4]));
  slow.answer = (response) => response.end();
  for (const response of held) response.end();
});

it('gives up on an attempt that gets no answer', async () => {
  const app = await startWebhooks({ timeoutSeconds: 0.2, retrySeconds: [] });
  const [owner, receiver] = [await app.asOwner(), await startReceiver()];
  receiver.answer = () => undefined;
  await register(owner, receiver.url);
  await announce(app, owner);
  await app.runJobs();
  expect(await deliveriesOf(owner)).toMatchObject([
    { status: 'FAILED', attempts: [{ error: 'It did not answer within 0.2 seconds.' }] },
  ]);
});

it('names each event that could not be sent, at boot', async () => {
  const events = [
    new WebhookEvent('a.field', { getter: 'memo', fields: 'colour' }),
    new WebhookEvent('a.getter', { getter: 'nothing' }),
    new WebhookEvent('a.twin', { getter: 'memo' }),
    new WebhookEvent('a.twin', { getter: 'memo' }),
  ];
  @LysApp({ name: 'wrong', providers: [WebhookEvents(...events)] })
  class WrongModule {}
  await expect(startDesk({ imports: [WebhookModule.forRoot(), WrongModule] })).rejects.toThrow(
    /a.field.*"colour"[^]*no getter nothing[^]*another event has that type/,
  );

  const app = await startDesk({ imports: [WebhookModule.forRoot()] });
  await expect(app.get(Webhooks).send(app.system, memoWritten, { id: 'x' })).rejects.toThrow(
    'memo.written is not offered',
  );
});
