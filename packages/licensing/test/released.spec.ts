import { Discovery } from '@lys/core';
import { PaymentProvider, Subscription } from '../src/index.js';
import { Billing, midnight, MORE_PLANS } from './billing.js';

const RELEASED = [
  'id',
  'startedOn',
  'terms',
  'discount',
  'period',
  'periodAmount',
  'periodPayment',
  'graceEnd',
  'commitmentEnd',
  'pending',
];

describe('what 0.1.0 knew', () => {
  let billing, acme;
  beforeEach(
    async () =>
      (acme = await (billing = await new Billing().start({ licensing: { plans: MORE_PLANS } })).tenant()),
  );

  it('is enough for a contract to keep its amount and its day, and to move to a price by seat', async () => {
    await acme.buy('STARTER', { discountId: await billing.discount('HALF', 50) });
    const { database, system } = billing.app;
    const { id, contract } = await database
      .query(system, Subscription)
      .where({ clientId: acme.clientId })
      .one();
    await database.update(system, Subscription, id, {
      contract: Object.fromEntries(RELEASED.map((key) => [key, contract[key]])),
    });
    await acme.addSeats(2);
    expect(await acme.subscription()).toMatchObject({
      amountDue: 950,
      nextPaymentDate: midnight('2030-02-10'),
    });
    await acme.buy('TEAM');
    await billing.goTo('2030-02-10');
    expect(await acme.ledger()).toEqual(['START 950 PAID', 'UPGRADE 1015 PAID', 'RENEWAL 1965 PAID']);
  });

  it('is enough for a provider to take a payment method, and to collect when a trial ends', async () => {
    const [provider] = billing.app.get(Discovery).all(PaymentProvider);
    Object.assign(provider, { isTooSmallToPay: undefined, mandateCheckoutAmount: undefined });
    await acme.try('PRO');
    await acme.giveMethod();
    await billing.goTo('2030-01-24');
    expect([await acme.ledger(), acme.bills()]).toEqual([
      ['OTHER 100 REFUNDED', 'RENEWAL 4900 PAID'],
      ['PLAN 4900'],
    ]);
  });
});
