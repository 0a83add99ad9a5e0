import { Discovery } from '@lys/core';
import { PaymentProvider } from '@lys/licensing';
import { randomUUID } from 'node:crypto';
import { Billing, SUCCESS_URL } from '../../licensing/test/billing.js';
import { MollieBilling } from './mollie-billing.js';

const euros = (amount) => ({ amount, currencyId: 'EUR', minorUnit: 2 });
const refusal = { code: 'PAYMENT_REFUSED' };

describe.each([
  ['test-checkout', Billing],
  ['mollie-test', MollieBilling],
])('the provider %s', (name, World) => {
  const billing = new World();
  let provider, customerId;

  const newCustomer = (request = {}) =>
    provider.ensureCustomer({
      clientId: randomUUID(),
      name: 'Acme',
      idempotencyKey: randomUUID(),
      ...request,
    });
  const checkout = (request = {}) =>
    provider.createCheckout({
      checkoutId: randomUUID(),
      customerId,
      money: euros(1905),
      description: 'Plan',
      givesMandate: true,
      returnUrl: `${billing.app.url}/billing/return`,
      successUrl: SUCCESS_URL,
      ...request,
    });
  const paid = async (request?) => {
    const { id, checkoutUrl } = await checkout(request);
    await billing.pay(checkoutUrl);
    return id;
  };
  const collect = (firstOn = '2040-01-01') =>
    provider.startCollection({
      customerId,
      money: euros(500),
      description: 'Plan',
      months: 1,
      firstOn,
      idempotencyKey: randomUUID(),
    });
  const pagesOf = async (customer?) => {
    const pages = [];
    for await (const page of provider.payments(customer)) pages.push([...page]);
    return pages;
  };

  beforeAll(async () => {
    provider = (await billing.start()).app
      .get(Discovery)
      .all(PaymentProvider)
      .find((each) => each.name === name);
  });
  beforeEach(async () => (customerId = await newCustomer()));

  it('makes a customer once for a key, and keeps a known one', async () => {
    const request = { clientId: randomUUID(), idempotencyKey: randomUUID() };
    const knownId = await newCustomer(request);
    expect([
      await newCustomer(request),
      await newCustomer({ ...request, idempotencyKey: randomUUID(), knownId }),
    ]).toEqual([knownId, knownId]);
    expect(knownId).not.toBe(customerId);
  });

  it('makes one open payment for a checkout, however often it is asked', async () => {
    const checkoutId = randomUUID();
    const payment = await checkout({ checkoutId });
    expect(payment).toMatchObject({
      customerId,
      checkoutId,
      status: 'OPEN',
      amount: 1905,
      currencyId: 'EUR',
      isRenewal: false,
      refundedAmount: 0,
      chargedBackAmount: 0,
    });
    expect([await checkout({ checkoutId }), await provider.payment(payment.id)]).toEqual([payment, payment]);
  });

  it.each([
    ['paid', 'PAID'],
    ['failed', 'FAILED'],
    ['canceled', 'CANCELLED'],
  ])('reports a payment that ends as %s', async (answer, status) => {
    const { id, checkoutUrl } = await checkout();
    await billing.pay(checkoutUrl, answer);
    expect(await provider.payment(id)).toMatchObject({
      status,
      checkoutUrl: undefined,
      paidAt: status === 'PAID' ? expect.any(Date) : undefined,
    });
  });

  it.each(['', 'tr_unknown', randomUUID(), '../customers', '\0'])(
    'knows no payment by a wrong id',
    async (id) => {
      expect(await provider.payment(id)).toBeUndefined();
    },
  );

  it('refunds what was paid, and nothing else', async () => {
    const id = await paid();
    await provider.refund(id, euros(1905), randomUUID());
    expect(await provider.payment(id)).toMatchObject({ status: 'PAID', refundedAmount: 1905 });
    await expect(provider.refund((await checkout()).id, euros(1), randomUUID())).rejects.toMatchObject(
      refusal,
    );
  });

  it('collects only with a mandate, and once for a customer', async () => {
    await paid({ givesMandate: false });
    expect(await collect()).toBe(false);
    await paid();
    expect(await collect()).toBe(true);
    await expect(collect()).rejects.toMatchObject(refusal);
  });

  it('renews at the amount that it was last given, until it is stopped', async () => {
    await paid();
    await collect('2030-02-05');
    const [{ id }] = await provider.collections(customerId);
    await provider.changeCollection(customerId, id, euros(700));
    await billing.goTo('2030-02-05');
    expect(await provider.collections(customerId)).toMatchObject([
      { id, amount: 700, currencyId: 'EUR', months: 1, nextOn: '2030-03-05' },
    ]);
    await provider.stopCollection(customerId, id);
    await billing.goTo('2030-03-05');
    expect(await provider.collections(customerId)).toEqual([]);
    expect((await pagesOf(customerId)).flat()).toMatchObject([
      { isRenewal: true, amount: 700, status: 'PAID' },
      { isRenewal: false },
    ]);
  });

  it("lists a customer's payments, or everyone's, in pages, newest first", async () => {
    const ids = [];
    while (ids.length < 260) ids.unshift((await checkout()).id);
    const { id: another } = await checkout({ customerId: await newCustomer() });
    const pages = await pagesOf(customerId);
    expect([pages.length, pages.flat().map(({ id }) => id)]).toEqual([2, ids]);
    expect(
      (await pagesOf())
        .flat()
        .slice(0, 261)
        .map(({ id }) => id),
    ).toEqual([another, ...ids]);
  });
});
