import { Events } from '@lys/core';
import { ClientClosed } from '@lys/organization';
import { onEachDatabase } from '@lys/test-support';
import { Billing, midnight, MORE_PLANS, START_TRIAL } from './billing.js';

const start = (options = {}) => new Billing().start({ licensing: { plans: MORE_PLANS }, ...options });
const tryCode = async (tenant, planId) => tenant.owner.code(START_TRIAL, await tenant.trial(planId));
const extend = async ({ billing, id }, days) => {
  const answer = await billing.asStaff('extendTrial', 'ExtendTrialInput', { id, days }, 'trialEndsAt');
  await billing.settle();
  return answer.errors?.[0].message ?? answer.data.extendTrial.trialEndsAt;
};

onEachDatabase('a trial', (on) => {
  it('is given once, however often it is asked for at once, and ends on the free plan with no payment method', async () => {
    const billing = await start({ on });
    const acme = await billing.tenant();
    expect(await acme.subscription()).toMatchObject({ canStartTrial: true, trialEndsAt: null });
    const codes = await Promise.all([1, 2, 3].map(() => tryCode(acme, 'PRO')));
    expect(codes.sort()).toEqual(['OK', 'TRIAL_ALREADY_USED', 'TRIAL_ALREADY_USED']);
    expect(await acme.subscription()).toMatchObject({
      statusId: 'ACTIVE',
      trialEndsAt: midnight('2030-01-24'),
      amountDue: 0,
    });
    await billing.verify(acme.owner);
    const [, , third] = await acme.addSeats(3);

    await billing.goTo('2030-01-20');
    expect([await acme.owner.code('{ exportWidgets }'), await acme.subjects()]).toEqual(['OK', []]);
    await billing.goTo('2030-01-21');
    await billing.goTo('2030-01-23');
    expect((await billing.app.mails(acme.owner.address))[0].text).toMatch(
      /24 January 2030[^]*Add a payment method/,
    );
    await billing.goTo('2030-01-24');
    expect(await acme.subscription()).toMatchObject({
      isFree: true,
      trialEndsAt: null,
      canStartTrial: false,
    });
    expect(await acme.subjects()).toEqual(['Your trial ends soon', 'Your trial has ended']);
    expect(await third.get('{ connectedUser { isLicensed } }')).toEqual({ isLicensed: false });
    expect([await tryCode(acme, 'PRO'), await acme.ledger(), acme.events('PeriodStarted')]).toEqual([
      'TRIAL_ALREADY_USED',
      [],
      [],
    ]);
    expect(acme.events('TrialEnded')).toMatchObject([{ converted: false }]);
  });
});

describe('a trial', () => {
  let billing, acme;
  beforeEach(async () => (acme = await (billing = await start()).tenant()));
  afterEach(() => billing.app.close());

  it('goes on as its plan once the client has given a payment method, with its commitment from then', async () => {
    await acme.try('PRO', { commitmentId: 'ONE_YEAR' });
    await acme.giveMethod();
    expect(await acme.subscription()).toMatchObject({
      amountDue: 4500,
      nextPaymentDate: midnight('2030-01-24'),
      isCommitted: false,
    });
    expect((await acme.choose('PRO')).error).toBe('SAME_PLAN_ERROR');
    await billing.goTo('2030-01-21');
    expect((await billing.app.mails(acme.owner.address))[0].text).toContain('a first payment of 45.00 EUR');
    await billing.goTo('2030-01-24');
    expect(await acme.subscription()).toMatchObject({
      statusId: 'ACTIVE',
      trialEndsAt: null,
      currentPeriodEnd: midnight('2030-02-24'),
      commitmentEndDate: midnight('2031-01-24'),
    });
    expect([await acme.ledger(), acme.bills()]).toEqual([
      ['OTHER 0 PAID', 'RENEWAL 4500 PAID'],
      ['PLAN 4500'],
    ]);
    expect(acme.events('TrialEnded')).toMatchObject([{ converted: true }]);
  });

  it('may need a payment method first, and then charges for the seats that are held at its end', async () => {
    expect([
      await tryCode(acme, 'TEAM'),
      await tryCode(acme, 'STARTER'),
      await tryCode(acme, 'FREE'),
    ]).toEqual(['PAYMENT_METHOD_REQUIRED', 'TRIAL_NOT_AVAILABLE', 'TRIAL_NOT_AVAILABLE']);
    await acme.giveMethod();
    expect(await acme.try('TEAM')).toMatchObject({ trialEndsAt: midnight('2030-02-09'), amountDue: 3000 });
    await acme.addSeats(3);
    await billing.goTo('2030-02-09');
    expect(acme.bills()).toEqual(['PLAN 3000, SEATS 2×930']);
  });

  it('loses none of its days to a client that pays early, for any plan', async () => {
    await acme.try('PRO');
    await billing.goTo('2030-01-15');
    await acme.buy('STARTER');
    expect(await acme.subscription()).toMatchObject({
      trialEndsAt: null,
      currentPeriodEnd: midnight('2030-02-24'),
    });
    await billing.goTo('2030-01-24');
    await billing.goTo('2030-02-24');
    expect([await acme.standing(), await acme.ledger()]).toEqual([
      'ACTIVE STARTER',
      ['START 1900 PAID', 'RENEWAL 1900 PAID'],
    ]);
  });

  it('runs to its end when it is cancelled, charges nothing, and is not had again', async () => {
    await acme.giveMethod();
    await acme.try('PRO');
    expect(await acme.cancel()).toMatchObject({ effectiveDate: midnight('2030-01-24') });
    expect([await acme.standing(), await tryCode(acme, 'TEAM')]).toEqual([
      'ACTIVE PRO',
      'TRIAL_ALREADY_USED',
    ]);
    await billing.goTo('2030-01-24');
    expect([await acme.standing(), await acme.ledger(), await tryCode(acme, 'TEAM')]).toEqual([
      'FREE FREE',
      ['OTHER 0 PAID'],
      'TRIAL_ALREADY_USED',
    ]);
  });

  it('does not become a plan for nothing when its cancellation is withdrawn', async () => {
    const paying = await billing.tenant();
    await paying.giveMethod();
    for (const tenant of [acme, paying]) {
      await tenant.try('PRO');
      await tenant.cancel();
      expect(await tenant.choose('PRO')).toMatchObject({
        checkoutUrl: tenant === acme ? expect.any(String) : null,
      });
    }
    await billing.settle();
    await billing.goTo('2030-01-24');
    expect([await acme.standing(), await paying.standing(), paying.bills()]).toEqual([
      'FREE FREE',
      'ACTIVE PRO',
      ['PLAN 4900'],
    ]);
  });

  it('is extended by staff, with its reminder and its first payment', async () => {
    await acme.giveMethod();
    await acme.try('PRO');
    await billing.goTo('2030-01-22');
    expect([await extend(acme, 0), await extend(acme, 10)]).toEqual([
      'INVALID_INPUT',
      midnight('2030-02-03'),
    ]);
    await billing.goTo('2030-02-02');
    expect([acme.bills(), await acme.subjects()]).toEqual([
      [],
      ['Your trial ends soon', 'Your trial ends soon'],
    ]);
    await billing.goTo('2030-02-03');
    expect([acme.bills(), await extend(acme, 1)]).toEqual([['PLAN 4900'], 'TRIAL_NOT_AVAILABLE']);
  });

  it('is opened again by staff after it has ended, and then ends again', async () => {
    expect(await extend(acme, 5)).toBe('TRIAL_NOT_AVAILABLE');
    await acme.try('PRO');
    await billing.goTo('2030-02-01');
    expect([await extend(acme, 5), await acme.standing()]).toEqual([midnight('2030-02-06'), 'ACTIVE PRO']);
    await billing.goTo('2030-02-06');
    expect(await acme.standing()).toBe('FREE FREE');
  });

  it('ends in an invoice if staff bill the client by hand, and in nothing if the client is deleted', async () => {
    const gone = await billing.tenant();
    await gone.giveMethod();
    for (const tenant of [acme, gone]) await tenant.try('PRO');
    await billing.staff.get(
      `mutation { setSubscriptionBillingMode(id: "${acme.id}", billingModeId: "MANUAL") { id } }`,
    );
    await billing.app.get(Events).emit(billing.app.system, new ClientClosed(gone.clientId, new Date()));
    await billing.settle();
    expect(acme.bills()).toEqual([]);
    await billing.goTo('2030-01-21');
    await billing.goTo('2030-01-24');
    expect([await acme.standing(), acme.bills(), gone.bills(), await gone.subjects()]).toEqual([
      'ACTIVE PRO',
      ['PLAN 4900'],
      [],
      [],
    ]);
  });
});
