import { onEachDatabase } from '@lys/test-support';
import { Billing, midnight, MORE_PLANS, PREVIEW } from './billing.js';

// TEAM is 30.00 with two seats, and 9.30 for each further one. The first period has 31 days.
const start = (options = {}) => new Billing().start({ licensing: { plans: MORE_PLANS }, ...options });
const amountDue = async (tenant) => (await tenant.subscription()).amountDue;

onEachDatabase('a price by seat', (on) => {
  it('prorates added seats onto the next payment, however many are given at once, as its preview said', async () => {
    const billing = await start({ on });
    const acme = await billing.tenant();
    await acme.buy('TEAM');
    await billing.goTo('2030-01-31');
    expect(await acme.preview({ seats: 5 })).toEqual({
      effectiveDate: midnight('2030-01-31'),
      currencyId: 'EUR',
      seats: 5,
      dueNow: 0,
      proratedAmount: 900,
      nextPaymentDate: midnight('2030-02-10'),
      nextPaymentAmount: 6690,
      recurringAmount: 5790,
    });
    expect(await amountDue(acme)).toBe(3000);
    const members = [await acme.member(), await acme.member(), await acme.member(), await acme.member()];
    expect(await Promise.all(members.map((member) => acme.seat(member)))).toEqual(Array(4).fill('OK'));
    await billing.settle();
    await billing.goTo('2030-02-10');
    await billing.goTo('2030-03-10');
    expect(await acme.ledger()).toEqual(['START 3000 PAID', 'RENEWAL 6690 PAID', 'RENEWAL 5790 PAID']);
    expect(acme.bills()[1]).toBe('PLAN 3000, SEATS 3×930, ADDED_SEATS 3×300');
  });
});

describe('a price by seat', () => {
  let billing, acme;
  beforeEach(async () => (acme = await (billing = await start()).tenant()));
  afterEach(() => billing.app.close());

  it('counts a removed seat, or a member who has left, from the next period, and lets it be given again meanwhile', async () => {
    await acme.buy('TEAM');
    const [first, second] = await acme.addSeats(3);
    await billing.goTo('2030-02-10');
    await acme.unseat(first);
    await acme.owner.get(`mutation { removeClientUser(id: "${second.id}") { __typename } }`);
    expect(await amountDue(acme)).toBe(3000);
    await acme.addSeats(1);
    await billing.goTo('2030-03-10');
    expect(acme.bills().slice(1)).toEqual([
      'PLAN 3000, SEATS 2×930, ADDED_SEATS 2×930',
      'PLAN 3000, SEATS 930',
    ]);
  });

  it('charges the seats of the checkout, and prorates one that is given before it is paid', async () => {
    const { checkoutUrl } = await acme.choose('DUO', { discountId: await billing.discount('HALF', 50) });
    await acme.addSeats(1);
    await billing.pay(checkoutUrl);
    await billing.goTo('2030-02-10');
    expect(acme.bills()).toEqual([
      'PLAN 1000, DISCOUNT -500',
      'PLAN 1000, SEATS 500, DISCOUNT -750, ADDED_SEATS 250',
    ]);
  });

  it('decides by the seats whether a plan is dearer, and charges a smaller plan only for those that fit', async () => {
    await acme.buy('PRO');
    await acme.addSeats(5);
    await billing.goTo('2030-01-31');
    // Six seats are 67.20 on TEAM, against 49.00.
    expect(await acme.preview({ planId: 'TEAM' })).toMatchObject({ dueNow: 587, nextPaymentAmount: 6720 });
    expect((await acme.buy('TEAM')).prorataAmount).toBe(587);
    expect(await acme.preview({ planId: 'DUO' })).toMatchObject({
      effectiveDate: midnight('2030-02-10'),
      dueNow: 0,
      recurringAmount: 2000,
    });
    await acme.choose('DUO');
    await billing.settle();
    await billing.goTo('2030-02-10');
    expect([acme.bills().slice(1), await amountDue(acme)]).toEqual([
      ['UPGRADE 587', 'PLAN 1000, SEATS 2×500'],
      2000,
    ]);
  });

  it('charges the new price for seats that are given back while an upgrade is at its checkout', async () => {
    await acme.buy('DUO');
    const members = await acme.addSeats(2);
    for (const member of members) await acme.unseat(member);
    const { checkoutUrl, prorataAmount } = await acme.choose('TEAM');
    for (const member of members) await acme.seat(member);
    await billing.pay(checkoutUrl);
    await billing.goTo('2030-02-10');
    // With three seats, TEAM is 19.30 more than DUO.
    expect([prorataAmount, acme.bills().at(-1)]).toEqual([
      1000,
      'PLAN 3000, SEATS 930, ADDED_SEATS 2×500, UPGRADE 930',
    ]);
  });

  it('collects the seats of its last period after a cancellation, once', async () => {
    await acme.buy('TEAM', { billingPeriod: 'YEARLY' });
    await acme.cancel();
    await acme.addSeats(3);
    expect(await amountDue(acme)).toBe(18_600);
    await billing.goTo('2031-01-10');
    expect([await acme.standing(), await amountDue(acme)]).toEqual(['FREE FREE', 0]);
    await billing.goTo('2032-02-10');
    expect([await acme.ledger(), acme.bills()[1]]).toEqual([
      ['START 30000 PAID', 'RENEWAL 18600 PAID'],
      'ADDED_SEATS 2×9300',
    ]);
  });

  it('goes onto the bills of a client that is billed by hand, up to the last', async () => {
    const planVersionPriceId = await billing.priceOf('TEAM', 3000);
    await billing.asStaff('subscribeClientManually', 'SubscribeManuallyInput', {
      id: acme.id,
      planVersionPriceId,
    });
    await acme.addSeats(2);
    await billing.goTo('2030-02-10');
    await acme.addSeats(1);
    await acme.cancel();
    await billing.goTo('2030-03-10');
    expect(acme.bills()).toEqual(['PLAN 3000', 'PLAN 3000, SEATS 930, ADDED_SEATS 930', 'ADDED_SEATS 930']);
    expect([await acme.standing(), await amountDue(acme)]).toEqual(['FREE FREE', 0]);
  });

  it('is previewed for a first plan and for yearly, and names what cannot be', async () => {
    expect(await acme.preview({ planId: 'DUO', seats: 3 })).toMatchObject({
      dueNow: 1000,
      proratedAmount: 1000,
      recurringAmount: 2000,
    });
    const refusal = async (input) => (await acme.owner.error(PREVIEW, { input })).detail;
    await acme.buy('DUO');
    expect(await acme.preview({ billingPeriod: 'YEARLY' })).toMatchObject({
      effectiveDate: midnight('2030-02-10'),
      nextPaymentAmount: 10_000,
    });
    expect(await acme.preview({ planId: 'FREE' })).toMatchObject({
      nextPaymentDate: null,
      recurringAmount: 0,
    });
    expect([
      await refusal({ seats: 4 }),
      await refusal({ seats: -1 }),
      await refusal({ currencyId: 'USD' }),
    ]).toEqual([
      expect.stringContaining('seats must be 3 at most'),
      expect.stringContaining('seats must be a whole number'),
      expect.stringContaining('DUO has no price'),
    ]);
  });
});
