import { createMollieClient } from '@mollie/api-client';
import { answers, MollieDouble, paymentBody } from '../src/testing/index.js';

const amount = { currency: 'EUR', value: '10.00' };
const order = { amount, description: 'An order', redirectUrl: 'https://shop.example/done' };

describe('the Mollie double', () => {
  let mollie, client;

  beforeEach(() => {
    mollie = new MollieDouble();
    client = createMollieClient({ apiKey: mollie.credential });
  });
  afterEach(() => mollie.close());

  it('keeps a payment, embeds its refunds and chargebacks, and announces each change', async () => {
    const created = await client.payments.create({ ...order, webhookUrl: 'https://shop.example/hook' });
    const { id } = mollie.finish(created.getCheckoutUrl());
    await client.paymentRefunds.create({ paymentId: id, amount: { ...amount, value: '2.50' } });
    mollie.chargeBack(id, 100);
    expect(await client.payments.get(id, { embed: ['refunds', 'chargebacks'] })).toMatchObject({
      status: 'paid',
      amountRemaining: { value: '6.50' },
      _embedded: { refunds: [{ amount: { value: '2.50' } }], chargebacks: [{ amount: { value: '1.00' } }] },
    });
    expect(mollie.takeWebhooks()).toEqual(Array(3).fill({ id, url: 'https://shop.example/hook' }));
    expect(mollie.takeWebhooks()).toEqual([]);
  });

  it.each([
    [{ amount: { currency: 'JPY', value: '10.00' } }, 'amount.value'],
    [{ amount: { currency: 'EUR', value: '10' } }, 'amount.value'],
    [{ webhookUrl: 'http://localhost:8000/hook' }, 'webhookUrl'],
    [{ sequenceType: 'first' }, 'customerId'],
    [{ amount: { currency: 'XYZ', value: '10.00' } }, 'amount.currency'],
    [{ amount: { currency: 'EUR', value: '0.00' } }, 'amount.value'],
    [{ amount: { currency: 'EUR', value: '10000.01' }, method: 'creditcard' }, 'amount'],
    [{ profileId: 'pfl_abc' }, 'profileId'],
  ])('refuses %j, and names %s', async (changes, field) => {
    await expect(client.payments.create({ ...order, ...changes })).rejects.toMatchObject({
      statusCode: 422,
      field,
    });
  });

  it('holds mandates, first payments and subscriptions to its rules', async () => {
    const { id: customerId } = await client.customers.create({});
    const fieldOf = (request) =>
      request.then(
        () => 'OK',
        ({ field }) => field,
      );
    const pay = (changes) => fieldOf(client.payments.create({ ...order, customerId, ...changes }));
    const subscribe = (changes) =>
      fieldOf(
        client.customerSubscriptions.create({
          customerId,
          amount,
          description: 'Plan',
          interval: '1 month',
          ...changes,
        }),
      );
    const nothing = { sequenceType: 'first', amount: { ...amount, value: '0.00' } };
    mollie.mandates.push({ id: 'mdt_saved', customerId, status: 'valid', scopes: ['customer-present'] });
    expect([
      await pay({ sequenceType: 'first', method: 'banktransfer' }),
      await pay({ sequenceType: 'recurring' }),
      await subscribe({}),
      await pay({ ...nothing, method: 'ideal' }),
      await pay(nothing),
    ]).toEqual(['method', 'customerId', 'customerId', 'amount', 'OK']);
    const { mandateId } = mollie.finish(mollie.payments[0].id);
    expect([
      await subscribe({ interval: '13 months' }),
      await subscribe({ mandateId, method: 'creditcard' }),
      await subscribe({ mandateId, interval: '12 months' }),
    ]).toEqual(['interval', 'method', 'OK']);
  });

  it('refuses a second refund of the same amount', async () => {
    const { id: paymentId } = mollie.finish((await client.payments.create(order)).id);
    const refund = () => client.paymentRefunds.create({ paymentId, amount: { ...amount, value: '1.00' } });
    await refund();
    await expect(refund()).rejects.toMatchObject({ statusCode: 409 });
  });

  it('tries a failing subscription on five more days, and then cancels it', () => {
    const day = (ago) => new Date(Date.now() - ago * 86_400_000).toISOString().slice(0, 10);
    const subscription = {
      id: 'sub_1',
      status: 'active',
      amount,
      interval: '1 month',
      nextPaymentDate: day(9),
    };
    mollie.subscriptions.push(subscription);
    expect(mollie.collect(() => 'failed').map(({ createdAt }) => createdAt.slice(0, 10))).toEqual(
      [9, 8, 7, 6, 5, 4].map(day),
    );
    expect(subscription.status).toBe('canceled');
  });

  it("pages a list for the client's own iterator", async () => {
    const ids = Array.from({ length: 300 }, () => mollie.addPayment({ amount }).id);
    const seen = [];
    for await (const { id } of client.payments.iterate({ valuesPerMinute: Infinity })) seen.unshift(id);
    expect(seen).toEqual(ids);
  });

  it('gives scripted answers in order, then its own', async () => {
    const refunds = [{ id: 're_1', status: 'refunded', amount }];
    mollie.script(
      'GET /payments/:id',
      answers.payment({ status: 'open' }),
      answers.payment({ refunds }),
      answers.error(410, 'Gone.'),
    );
    mollie.script('GET /payments', answers.list('payments', [paymentBody({ id: 'tr_2' })], 'tr_1'));
    const get = () => client.payments.get('tr_scripted').catch((error) => error);
    expect([await get(), await get(), await get(), await get()]).toMatchObject([
      { status: 'open' },
      { amountRefunded: amount, _embedded: { refunds: [{ id: 're_1' }] } },
      { statusCode: 410, message: 'Gone.' },
      { statusCode: 404 },
    ]);
    const page = await client.payments.page();
    expect([page[0].id, page.nextPageCursor]).toEqual(['tr_2', 'tr_1']);
  });

  it('asserts what was sent and how often, and shows what was', async () => {
    await client.payments.create(order);
    mollie.assertSent('POST /payments', { times: 1, body: { amount: { value: '10.00' } } });
    expect(() => mollie.assertSent('POST /payments', { times: 2 })).toThrow(
      /Expected 2 .* there were 1[^]*An order/,
    );
    expect(() => mollie.assertSent('POST /payments', { body: { amount: { value: '1.00' } } })).toThrow(
      'there were 0',
    );
    expect(() => mollie.assertSent('GET /payments')).toThrow('there were 0');
  });

  it('keeps two accounts apart, and answers any other key itself', async () => {
    const other = new MollieDouble();
    await createMollieClient({ apiKey: other.credential }).payments.create(order);
    other.close();
    expect([other.payments.length, mollie.payments.length]).toEqual([1, 0]);
    await expect(createMollieClient({ apiKey: 'test_unknown' }).payments.page()).rejects.toThrow(
      'not that of a Mollie double',
    );
  });
});
