import { JobRecord } from '@lys/core';
import { eventually, gate } from '@lys/test-support';
import { CHANGE_METHOD, midnight, MORE_PLANS, SUBSCRIBE } from '../../licensing/test/billing.js';
import { answers } from '../src/testing/index.js';
import { MollieBilling } from './mollie-billing.js';

const priced = (amount) => ({ prices: [{ periodId: 'MONTHLY', amount }] });
const plans = {
  ...MORE_PLANS,
  PLUS: priced(4901),
  LARGE: priced(150_000),
  HUGE: priced(2_000_000),
  TINY: priced(30),
};
const START_COLLECTION = 'POST /customers/:id/subscriptions';

let billing, mollie, acme;
beforeEach(async () => {
  billing = await new MollieBilling().start({ licensing: { plans } });
  [mollie, acme] = [billing.mollie, await billing.tenant()];
  await billing.verify(billing.staff);
});
afterEach(() => billing.app.close());

const lastPayment = () => mollie.payments.at(-1).id;
const buyByBank = async (planId) => billing.pay((await acme.choose(planId)).checkoutUrl, 'paid', 'ideal');
const offered = async (planId) => mollie.payment((await acme.choose(planId)).checkoutUrl).offered;
const toldStaff = async () => (await billing.app.mails(billing.staff.address)).map(({ text }) => text);

describe('a direct debit that comes back', () => {
  async function comesBack(code) {
    await buyByBank('PRO');
    await billing.goTo('2030-02-10');
    await billing.goTo('2030-02-14');
    mollie.chargeBack(lastPayment(), undefined, code);
    await billing.deliver();
  }

  it('is a failed renewal, with its grace, if the account is wrong, and a new payment method pays it', async () => {
    await comesBack('AC01');
    expect(await acme.subscription()).toMatchObject({
      statusId: 'PAST_DUE',
      graceEndDate: midnight('2030-02-21'),
    });
    expect([await acme.owner.code('{ widgetCount }'), await acme.subjects()]).toEqual([
      'OK',
      ['We could not collect your payment'],
    ]);
    await acme.giveMethod();
    expect([await acme.standing(), billing.upcoming(acme)]).toEqual([
      'ACTIVE PRO',
      ['49.00 EUR on 2030-03-10'],
    ]);
    expect(await acme.ledger()).toEqual(['START 4900 PAID', 'RENEWAL 4900 CHARGED_BACK', 'SETTLE 4900 PAID']);
  });

  it('lapses only when its grace is over', async () => {
    await comesBack('AC04');
    await billing.goTo('2030-02-20');
    expect(await acme.standing()).toBe('PAST_DUE PRO');
    await billing.goTo('2030-02-21');
    expect([await acme.standing(), await acme.owner.code(CHANGE_METHOD)]).toEqual([
      'LAPSED PRO',
      'SUBSCRIPTION_EXPIRED',
    ]);
  });

  it("is made good by Mollie's own retry, and the subscription keeps its day", async () => {
    await comesBack('AM04');
    await billing.goTo('2030-02-15');
    expect([await acme.standing(), billing.upcoming(acme)]).toEqual([
      'ACTIVE PRO',
      ['49.00 EUR on 2030-03-10'],
    ]);
  });

  it('suspends at once if the payer disputed it', async () => {
    await comesBack('MD06');
    expect(await acme.standing()).toBe('LAPSED PRO');
  });

  it('is still owed if its period ends within the grace', async () => {
    await buyByBank('PRO');
    await billing.goTo('2030-02-10');
    await billing.goTo('2030-03-08');
    mollie.payment(lastPayment()).subscriptionId = 'sub_earlier';
    mollie.chargeBack(lastPayment(), undefined, 'MS03');
    await billing.deliver();
    await billing.goTo('2030-03-10');
    expect([await acme.standing(), billing.upcoming(acme)]).toEqual([
      'ACTIVE PRO',
      ['98.00 EUR on 2030-04-10'],
    ]);
  });

  it('is left to an invoice if staff have taken over, and waited for if they have handed back', async () => {
    const billBy = (mode) =>
      billing.staff.get(
        `mutation { setSubscriptionBillingMode(id: "${acme.id}", billingModeId: "${mode}") { id } }`,
      );
    await buyByBank('PRO');
    await billing.goTo('2030-02-10', () => 'pending');
    for (const mode of ['MANUAL', 'PROVIDER']) await billBy(mode);
    await billing.pay(lastPayment());
    expect((await acme.ledger())[1]).toBe('RENEWAL 4900 PAID');
    await billBy('MANUAL');
    mollie.chargeBack(lastPayment(), undefined, 'AM04');
    await billing.deliver();
    expect(acme.events('ClientBilled').at(-1).bill).toMatchObject({
      payment: null,
      lines: [{ unitAmount: 4900 }],
    });
  });

  it('is told to staff if its subscription has ended', async () => {
    await buyByBank('PRO');
    await billing.goTo('2030-02-10');
    await acme.cancel();
    await billing.goTo('2030-03-10');
    mollie.chargeBack(lastPayment(), undefined, 'AM04');
    await billing.deliver();
    expect(await toldStaff()).toEqual([expect.stringContaining(`${lastPayment()} has bounced`)]);
  });

  it('goes onto the next payment if its period is over', async () => {
    await buyByBank('PRO');
    await billing.goTo('2030-02-10');
    const debit = lastPayment();
    await billing.goTo('2030-03-10');
    mollie.payment(debit).subscriptionId = 'sub_earlier';
    mollie.chargeBack(debit, undefined, 'MS03');
    await billing.deliver();
    expect([await acme.standing(), billing.upcoming(acme)]).toEqual([
      'ACTIVE PRO',
      ['98.00 EUR on 2030-04-10'],
    ]);
  });
});

describe("a payment method's limits", () => {
  it('leave out the methods that could not renew a plan, and refuse a plan that none could', async () => {
    expect([await offered('PRO'), await offered('LARGE')]).toEqual([['creditcard', 'ideal'], ['creditcard']]);
    expect(await acme.owner.error(SUBSCRIBE, await acme.request('HUGE'))).toMatchObject({
      code: 'PAYMENT_REFUSED',
      detail: expect.stringContaining('20000.00 EUR for each period'),
    });
  });

  it('offer no bank transfer for an upgrade, and ask for a card if a direct debit could not renew it', async () => {
    await buyByBank('STARTER');
    expect(await offered('PRO')).toEqual(['creditcard', 'ideal']);
    await acme.buy('LARGE');
    await billing.goTo('2030-02-10');
    expect(mollie.payments.at(-1)).toMatchObject({
      method: 'creditcard',
      amount: { value: '1500.00' },
      status: 'paid',
    });
  });

  it('waive an upgrade of one cent', async () => {
    await acme.buy('PRO');
    expect(await acme.preview({ planId: 'PLUS' })).toMatchObject({ dueNow: 0 });
    expect(await acme.choose('PLUS')).toMatchObject({ success: true, checkoutUrl: null, prorataAmount: 0 });
    expect([await acme.standing(), mollie.payments.length]).toEqual(['ACTIVE PLUS', 1]);
  });

  it('waive a renewal that no method takes', async () => {
    for (const method of mollie.methods) method.minimum = 50;
    await acme.buy('PRO');
    await acme.choose('TINY');
    await billing.settle();
    await billing.goTo('2030-02-10');
    await billing.goTo('2030-02-28');
    expect([await acme.standing(), billing.upcoming(acme), mollie.payments.length]).toEqual([
      'ACTIVE TINY',
      [],
      1,
    ]);
  });

  it('stop a collection that Mollie will not raise, tell staff once, and let the client pay another way', async () => {
    await buyByBank('TEAM');
    mollie.methods.find(({ id }) => id === 'directdebit').maximum = 4000;
    await acme.addSeats(2);
    await billing.reconcile();
    expect(await toldStaff()).toEqual([
      expect.stringMatching(/Acme[^]*Mollie refused: No payment method takes this amount/),
    ]);
    expect([billing.upcoming(acme), await acme.subjects()]).toEqual([[], []]);
    mollie.assertSent('PATCH .*', { times: 3 });
    const { database, system } = billing.app;
    const failed = await database.query(system, JobRecord).where({ statusId: 'FAILED' }).many();
    expect(new Set(failed.map(({ name, attempts }) => `${name} ${attempts}`))).toEqual(
      new Set(['licensing.review 1']),
    );

    await billing.goTo('2030-02-13');
    await acme.buy('TEAM');
    expect([await acme.standing(), billing.upcoming(acme)]).toEqual([
      'ACTIVE TEAM',
      ['39.30 EUR on 2030-03-10'],
    ]);
  });
});

describe('a mandate', () => {
  it('is replaced in place, by a checkout whose cent is refunded and never billed', async () => {
    await acme.buy('PRO');
    const { checkoutUrl, amount } = await acme.owner.get(CHANGE_METHOD);
    await billing.pay(checkoutUrl, 'paid', 'ideal');
    expect(mollie.subscriptions).toMatchObject([{ status: 'active', mandateId: mollie.mandates[1].id }]);
    expect([amount, await acme.ledger(), acme.bills()]).toEqual([
      1,
      ['START 4900 PAID', 'OTHER 1 REFUNDED'],
      ['PLAN 4900'],
    ]);
  });

  it('costs nothing where there are only cards, and stays if the checkout fails', async () => {
    mollie.methods.splice(1);
    await acme.buy('PRO');
    await billing.pay((await acme.owner.get(CHANGE_METHOD)).checkoutUrl, 'failed');
    expect(mollie.subscriptions).toMatchObject([{ status: 'active', mandateId: mollie.mandates[0].id }]);
    await acme.giveMethod();
    expect([mollie.payments.at(-1).amount.value, mollie.subscriptions[0].mandateId]).toEqual([
      '0.00',
      mollie.mandates[1].id,
    ]);
  });

  it('of a card that was only saved for one click is passed over', async () => {
    await acme.buy('PRO');
    mollie.mandates.push({
      id: 'mdt_saved',
      customerId: mollie.customers[0].id,
      status: 'valid',
      scopes: ['customer-present'],
    });
    await billing.reconcile();
    expect(mollie.subscriptions).toMatchObject([{ status: 'active', mandateId: mollie.mandates[0].id }]);
    mollie.assertSent(START_COLLECTION, { times: 1 });
  });
});

describe('a payment that is on its way', () => {
  it('pays for the seats that it was made for, and a seat that is given meanwhile goes onto the next', async () => {
    await buyByBank('TEAM');
    await acme.addSeats(1);
    billing.setDay('2030-02-10');
    const [debit] = mollie.collect(() => 'pending');
    await acme.addSeats(1);
    await billing.pay(debit.id);
    await billing.goTo('2030-03-10');
    expect(acme.bills().slice(1)).toEqual(['PLAN 3000', 'PLAN 3000, SEATS 930, ADDED_SEATS 930']);
  });

  it('is made up for by the next, if Mollie could not be told of a seat in time', async () => {
    await acme.buy('TEAM');
    mollie.down = true;
    await acme.addSeats(2);
    billing.setDay('2030-02-10');
    mollie.collect();
    mollie.down = false;
    await billing.deliver();
    await billing.goTo('2030-03-10');
    expect(acme.bills().slice(1)).toEqual([
      'PLAN 3000, SEATS 930, ADDED_SEATS 930, CARRIED_FORWARD -1860',
      'PLAN 3000, SEATS 930, BROUGHT_FORWARD 1860',
    ]);
    expect((await acme.ledger()).slice(1)).toEqual(['RENEWAL 3000 PAID', 'RENEWAL 5790 PAID']);
  });
});

it('ends a trial on the free plan if its first payment never succeeds', async () => {
  await acme.try('PRO');
  await acme.giveMethod();
  await billing.goTo('2030-01-24', () => 'failed');
  expect(await acme.standing()).toBe('PAST_DUE PRO');
  await billing.goTo('2030-01-31', () => 'failed');
  expect([await acme.standing(), billing.upcoming(acme)]).toEqual(['FREE FREE', []]);
});

describe('seats that have been used', () => {
  beforeEach(async () => {
    await buyByBank('TEAM');
    await acme.addSeats(2);
  });

  it('are still collected from a client that lets its renewal fail, and cancels', async () => {
    await billing.goTo('2030-02-10', () => 'failed');
    await acme.cancel();
    await billing.goTo('2030-02-11');
    expect([await acme.standing(), acme.bills().slice(1), billing.upcoming(acme)]).toEqual([
      'FREE FREE',
      ['ADDED_SEATS 930'],
      [],
    ]);
  });

  it('go onto the next subscription of a client that has lapsed', async () => {
    for (const day of ['2030-02-10', '2030-02-17', '2030-05-01']) await billing.goTo(day, () => 'failed');
    await acme.buy('STARTER');
    expect(billing.upcoming(acme)).toEqual(['28.30 EUR on 2030-06-01']);
  });

  it('are not owed for the days that a new subscription pays for again', async () => {
    await billing.goTo('2030-01-20');
    mollie.chargeBack(lastPayment());
    await billing.deliver();
    await acme.buy('TEAM');
    expect(billing.upcoming(acme)).toEqual(['42.30 EUR on 2030-02-20']);
  });

  it('are collected once by a debit that Mollie makes early, and is slow to pay', async () => {
    await acme.cancel();
    mollie.subscriptions[0].nextPaymentDate = '2030-02-09';
    await billing.goTo('2030-02-09', () => 'pending');
    const debit = lastPayment();
    await billing.goTo('2030-02-10');
    await billing.goTo('2030-02-11');
    await billing.pay(debit);
    expect([(await acme.ledger()).slice(1), billing.upcoming(acme), await toldStaff()]).toEqual([
      ['RENEWAL 930 PAID'],
      [],
      [],
    ]);
  });

  it('are told to staff if the client goes on in another currency', async () => {
    await acme.cancel();
    await billing.goTo('2030-02-10', () => 'failed');
    await acme.buy('STARTER', { currencyId: 'JPY' });
    expect(await toldStaff()).toEqual([expect.stringContaining('9.30 EUR')]);
  });
});

it('tells staff of the last seats that could not be collected, and asks for them no more', async () => {
  await acme.buy('TEAM');
  await acme.addSeats(2);
  await acme.cancel();
  for (const day of ['2030-02-10', '2030-02-20', '2030-03-07', '2030-04-20'])
    await billing.goTo(day, () => 'failed');
  expect([await acme.standing(), (await acme.ledger()).slice(1)]).toEqual([
    'FREE FREE',
    Array(6).fill('RENEWAL 930 FAILED'),
  ]);
  expect(await toldStaff()).toEqual([
    expect.stringContaining('9.30 EUR of its subscription could not be collected'),
  ]);
});

it('takes a refund that Mollie calls a duplicate as done', async () => {
  const [pro, starter] = [await acme.choose('PRO'), await acme.choose('STARTER')];
  await billing.pay(pro.checkoutUrl);
  mollie.script(
    'POST /payments/:id/refunds',
    (real) => (real(), answers.error(409, 'A duplicate refund has been detected')(real)),
  );
  await billing.pay(starter.checkoutUrl);
  expect(await acme.ledger()).toEqual(['START 4900 PAID', 'START 1900 REFUNDED']);
  mollie.assertSent('POST /payments/:id/refunds', { times: 1 });
});

it('answers a webhook before Mollie gives up on it, and goes on with the work', async () => {
  const { id } = mollie.finish((await acme.choose('PRO')).checkoutUrl);
  const slow = gate();
  mollie.script('GET /payments/:id', answers.held(slow.opened));
  expect(await billing.webhook(id)).toBe(503);
  // An attempt is given up after 15 seconds, and would have been repeated by then.
  mollie.assertSent('GET /payments/:id', { times: 1 });
  slow.open();
  await eventually(async () => expect(await acme.standing()).toBe('ACTIVE PRO'));
}, 30_000);
