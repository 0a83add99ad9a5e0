import { midnight } from '../../licensing/test/billing.js';
import { MollieBilling, PUBLIC_URL } from './mollie-billing.js';

describe('a subscription at Mollie', () => {
  let billing, mollie, acme;

  beforeEach(async () => {
    billing = await new MollieBilling().start();
    [mollie, acme] = [billing.mollie, await billing.tenant()];
  });
  afterEach(() => billing.app.close());

  const lastPayment = () => mollie.payments.at(-1).id;

  it('is a customer, a first payment, a mandate and a subscription', async () => {
    await acme.buy('PRO', { cardToken: 'tkn_abc', billingPeriod: 'YEARLY' });
    const [customerId, amount, webhookUrl] = [
      mollie.customers[0].id,
      { currency: 'EUR', value: '490.00' },
      `${PUBLIC_URL}/webhooks/mollie`,
    ];
    expect(mollie.sent('POST /customers').map(({ body }) => body)).toEqual([
      { name: 'Acme', metadata: { clientId: acme.clientId } },
    ]);
    mollie.assertSent('POST /payments', {
      times: 1,
      body: {
        customerId,
        amount,
        webhookUrl,
        sequenceType: 'first',
        method: 'creditcard',
        cardToken: 'tkn_abc',
      },
    });
    mollie.assertSent('POST /customers/:id/subscriptions', {
      times: 1,
      body: {
        amount,
        webhookUrl,
        interval: '12 months',
        startDate: '2031-01-10',
        mandateId: mollie.mandates[0].id,
      },
    });
    expect(await billing.app.dump()).not.toContain('tkn_abc');
  });

  it('is sent in yen with no decimals', async () => {
    await acme.buy('PRO', { currencyId: 'JPY' });
    await billing.goTo('2030-02-10');
    expect(billing.upcoming(acme)).toEqual(['5500 JPY on 2030-03-10']);
    expect(await acme.ledger()).toEqual(['START 5500 PAID', 'RENEWAL 5500 PAID']);
  });

  it('follows an upgrade, a discount, its end, a downgrade, a cancellation and its withdrawal', async () => {
    const seen = [];
    for (const step of [
      () => acme.buy('STARTER'),
      () => acme.buy('PRO'),
      async () => acme.choose('PRO', { discountId: await billing.discount('HALF', 50) }),
      () => billing.staff.do('revokeSubscriptionDiscount', { id: acme.id }),
      () => acme.choose('STARTER'),
      () => acme.cancel(),
      () => acme.choose('PRO'),
    ]) {
      await step();
      await billing.settle();
      seen.push(billing.upcoming(acme).join().replace(' EUR on 2030-02-10', ''));
    }
    expect(seen).toEqual(['19.00', '49.00', '24.50', '49.00', '19.00', '', '49.00']);
  });

  it('stays on the 31st although the provider would drift', async () => {
    await billing.goTo('2030-01-31');
    await acme.buy('PRO');
    await billing.goTo('2030-02-28');
    expect(billing.upcoming(acme)).toEqual(['49.00 EUR on 2030-03-31']);
  });

  it('has a week of grace after a failed renewal, then lapses, with an e-mail each time', async () => {
    await acme.buy('PRO');
    await billing.goTo('2030-02-10', () => 'failed');
    expect(await acme.subscription()).toMatchObject({
      statusId: 'PAST_DUE',
      graceEndDate: midnight('2030-02-17'),
    });
    expect((await billing.app.mails())[0].text).toMatch(/49\.00 EUR[^]*17 February 2030/);
    await billing.goTo('2030-02-16', () => 'failed');
    expect(await acme.owner.code('{ widgetCount }')).toBe('OK');
    await billing.goTo('2030-02-17');
    expect([await acme.owner.code('{ widgetCount }'), billing.upcoming(acme)]).toEqual([
      'SUBSCRIPTION_EXPIRED',
      [],
    ]);
    expect(await acme.subjects()).toEqual([
      'We could not collect your payment',
      'Your subscription is suspended',
    ]);
    expect(acme.events('PaymentFailed')).toMatchObject(Array(6).fill({ amount: 4900 }));
  });

  it('keeps its day, and moves to the new card, when what is overdue is paid', async () => {
    await acme.buy('PRO');
    await billing.goTo('2030-02-10', () => 'failed');
    await billing.goTo('2030-02-14', () => 'failed');
    await acme.buy('PRO');
    // Mollie had one more try to make.
    await billing.goTo('2030-02-15');
    expect((await acme.ledger()).at(-1)).toBe('SETTLE 4900 PAID');
    expect([await acme.standing(), billing.upcoming(acme)]).toEqual([
      'ACTIVE PRO',
      ['49.00 EUR on 2030-03-10'],
    ]);
    expect(billing.subscriptionsOf(acme)[0].mandateId).toBe(mollie.mandates[1].id);
  });

  it('waits for a direct debit, and refunds it if the period was paid another way meanwhile', async () => {
    await acme.buy('PRO');
    await billing.goTo('2030-02-10', () => 'pending');
    const debit = lastPayment();
    await billing.goTo('2030-02-23');
    expect([await acme.standing(), await acme.subjects()]).toEqual(['ACTIVE PRO', []]);
    await billing.goTo('2030-02-24');
    await acme.buy('PRO');
    await billing.pay(debit);
    expect(await acme.ledger()).toEqual(['START 4900 PAID', 'RENEWAL 4900 REFUNDED', 'SETTLE 4900 PAID']);
    expect(await acme.standing()).toBe('ACTIVE PRO');
  });

  it('refunds a debit that comes in after its period, which was paid another way', async () => {
    await acme.buy('PRO');
    await billing.goTo('2030-02-10', () => 'pending');
    const debit = lastPayment();
    await billing.goTo('2030-02-24');
    await acme.buy('PRO');
    await billing.goTo('2030-03-10');
    await billing.pay(debit);
    expect(await acme.ledger()).toEqual([
      'START 4900 PAID',
      'RENEWAL 4900 REFUNDED',
      'SETTLE 4900 PAID',
      'RENEWAL 4900 PAID',
    ]);
  });

  it('refunds a debit that comes in weeks after its contract has ended', async () => {
    await acme.buy('PRO');
    await billing.goTo('2030-02-10', () => 'pending');
    const debit = lastPayment();
    await billing.goTo('2030-02-25');
    await acme.cancel();
    await billing.goTo('2030-03-30');
    await billing.pay(debit);
    expect([await acme.standing(), await acme.ledger()]).toEqual([
      'FREE FREE',
      ['START 4900 PAID', 'RENEWAL 4900 REFUNDED'],
    ]);
  });

  it('is kept when Mollie moves its date on before it has made the payment', async () => {
    await acme.buy('PRO');
    billing.setDay('2030-02-10');
    mollie.subscriptions[0].nextPaymentDate = '2030-03-10';
    await billing.reconcile();
    expect(mollie.subscriptions.map(({ status }) => status)).toEqual(['active']);
  });

  it('stays on its mandate when an unpaid checkout leaves a pending one', async () => {
    await acme.buy('PRO');
    mollie.mandates.push({ id: 'mdt_unpaid', customerId: mollie.customers[0].id, status: 'pending' });
    await billing.reconcile();
    expect(mollie.subscriptions).toMatchObject([{ status: 'active', mandateId: mollie.mandates[0].id }]);
  });

  it('outlives a partial refund, and ends with a full one', async () => {
    await acme.buy('PRO');
    mollie.refund(lastPayment(), 900);
    await billing.deliver();
    expect(await acme.standing()).toBe('ACTIVE PRO');
    mollie.refund(lastPayment());
    await billing.deliver();
    expect([await acme.standing(), billing.upcoming(acme)]).toEqual(['FREE FREE', []]);
    expect(acme.events('PaymentRefunded').map(({ amount }) => amount)).toEqual([900, 4000]);
  });

  it('goes back to its old plan when an upgrade is refunded', async () => {
    await acme.buy('STARTER');
    await acme.buy('PRO');
    mollie.refund(lastPayment());
    await billing.deliver();
    expect([await acme.standing(), billing.upcoming(acme)]).toEqual([
      'ACTIVE STARTER',
      ['19.00 EUR on 2030-02-10'],
    ]);
  });

  it('lapses at once on a chargeback', async () => {
    await acme.buy('PRO');
    mollie.chargeBack(lastPayment());
    await billing.deliver();
    expect([await acme.standing(), await acme.ledger(), billing.upcoming(acme)]).toEqual([
      'LAPSED PRO',
      ['START 4900 CHARGED_BACK'],
      [],
    ]);
    expect([await acme.subjects(), acme.events('PaymentChargedBack').length]).toEqual([
      ['Your subscription is suspended'],
      1,
    ]);
  });

  it('is not lapsed for renewals whose webhooks were all lost', async () => {
    await acme.buy('PRO');
    billing.setDay('2030-05-20');
    mollie.collect();
    await billing.settle();
    expect([await acme.standing(), (await acme.ledger()).length, await acme.subjects()]).toEqual([
      'ACTIVE PRO',
      5,
      [],
    ]);
  });
});
