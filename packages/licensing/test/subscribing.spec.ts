import { onEachDatabase, PLATFORMS, TestApp } from '@lys/test-support';
import { LicensingModule } from '../src/index.js';
import { accountApps, Billing, midnight, PLANS, SUBSCRIBE } from './billing.js';

onEachDatabase('subscribing', (on) => {
  const billing = new Billing();
  // The clock only moves forwards, so a test begins on the day that the last one ended.
  beforeAll(() => billing.start({ on }));

  it('starts a client that signs up on the free plan, with a seat for its owner', async () => {
    const account = { email: 'new@initech.example', password: 'a password 1' };
    const { id } = await billing.app.client().do('createClient', { clientName: 'Initech', ...account }, 'id');
    const owner = await billing.app.client().signIn(account.email, account.password);
    expect(
      await owner.get(`{ client(id: "${id}") { licensePlan { code } subscription { isFree amountDue } } }`),
    ).toEqual({
      licensePlan: { code: 'FREE' },
      subscription: { isFree: true, amountDue: 0 },
    });
    expect(await owner.get('{ connectedUser { isLicensed } }')).toEqual({ isLicensed: true });
  });

  it('gives the plan once it is paid, and not before', async () => {
    const acme = await billing.tenant();
    const { checkoutUrl } = await acme.choose('PRO');
    expect(await (await fetch(checkoutUrl)).text()).toContain('49.00 EUR');
    expect(await acme.standing()).toBe('FREE FREE');
    await billing.pay(checkoutUrl);
    expect(await acme.subscription()).toMatchObject({
      statusId: 'ACTIVE',
      planVersion: { planId: 'PRO' },
      planVersionPrice: { formatted: '49.00 EUR' },
      amountDue: 4900,
      currentPeriodEnd: midnight('2030-02-10'),
      receipt: { startedOn: '2030-01-10', amount: 4900, currencyId: 'EUR' },
    });
    expect(await acme.ledger()).toEqual(['START 4900 PAID']);
    expect(acme.events().map(({ name }) => name)).toEqual([
      'SeatGiven',
      'PaymentReceived',
      'ClientBilled',
      'SubscriptionStatusChanged',
      'PlanChanged',
      'PeriodStarted',
    ]);
  });

  it.each([
    ['failed', 'FAILED'],
    ['canceled', 'CANCELLED'],
  ])('changes nothing when a checkout has %s, and offers a new one', async (answer, status) => {
    const acme = await billing.tenant();
    const { checkoutUrl } = await acme.choose('PRO');
    await billing.pay(checkoutUrl, answer);
    await billing.pay(checkoutUrl, 'paid');
    expect([await acme.standing(), await acme.ledger()]).toEqual(['FREE FREE', [`START 4900 ${status}`]]);
    expect((await acme.buy('PRO')).checkoutUrl).not.toBe(checkoutUrl);
    expect(await acme.standing()).toBe('ACTIVE PRO');
  });

  it('makes one checkout of many clicks', async () => {
    const acme = await billing.tenant();
    const results = await Promise.all(Array.from({ length: 8 }, () => acme.choose('PRO')));
    expect(new Set(results.map(({ checkoutUrl }) => checkoutUrl)).size).toBe(1);
    expect(await acme.ledger()).toEqual(['START 4900 OPEN']);
  });

  it('refunds the second of two different checkouts that both get paid', async () => {
    const acme = await billing.tenant();
    const [pro, starter] = [await acme.choose('PRO'), await acme.choose('STARTER')];
    await billing.pay(pro.checkoutUrl);
    await billing.pay(starter.checkoutUrl);
    expect(await acme.standing()).toBe('ACTIVE PRO');
    expect(await acme.ledger()).toEqual(['START 4900 PAID', 'START 1900 REFUNDED']);
  });

  it.each([
    'https://evil.example/',
    'http://localhost:3000.evil.example/',
    'http://localhost:3000@evil.example/',
    'http://user@localhost:3000/',
    'http://localhost:3001/',
    '//evil.example',
    '/done',
    'javascript:alert(1)',
    'blob:http://localhost:3000/1',
    '',
  ])('refuses to send the payer to %j', async (successUrl) => {
    const acme = await billing.tenant();
    expect(await acme.owner.code(SUBSCRIBE, await acme.request('PRO', { successUrl }))).toBe('UNSAFE_URL');
  });

  it.each([
    ['PRO', {}, 'SAME_PLAN_ERROR'],
    ['STARTER', { currencyId: 'JPY' }, 'BILLING_TERMS_CHANGE_ERROR'],
    ['STARTER', { commitmentId: 'ONE_YEAR' }, 'BILLING_TERMS_CHANGE_ERROR'],
    ['STARTER', { currencyId: 'USD' }, 'PLAN_NOT_PRICED_ERROR'],
  ])('refuses a change to %s with %j as %s', async (planId, input, error) => {
    const acme = await billing.tenant();
    await acme.buy('PRO');
    const before = await acme.subscription();
    expect(await acme.choose(planId, input)).toMatchObject({ success: false, checkoutUrl: null, error });
    expect(await acme.subscription()).toEqual(before);
  });

  it('has nothing to cancel on the free plan', async () => {
    expect(await (await billing.tenant()).cancel()).toMatchObject({
      success: false,
      error: 'NO_ACTIVE_SUBSCRIPTION',
    });
  });

  it('prorates an upgrade, and renews at the new price on the old day', async () => {
    const acme = await billing.tenant();
    await acme.buy('STARTER');
    await billing.goTo('2030-01-25');
    const { prorataAmount, checkoutUrl } = await acme.choose('PRO');
    // 3000 × 16 ÷ 31
    expect([prorataAmount, await acme.standing()]).toEqual([1548, 'ACTIVE STARTER']);
    await billing.pay(checkoutUrl);
    await billing.goTo('2030-02-10');
    expect(await acme.standing()).toBe('ACTIVE PRO');
    expect(await acme.ledger()).toEqual(['START 1900 PAID', 'UPGRADE 1548 PAID', 'RENEWAL 4900 PAID']);
  });

  it("downgrades and cancels at the period's end, unless that is withdrawn", async () => {
    await billing.goTo('2030-03-01');
    const [down, gone, back] = [await billing.tenant(), await billing.tenant(), await billing.tenant()];
    for (const tenant of [down, gone, back]) await tenant.buy('PRO');
    const effective = { success: true, effectiveDate: midnight('2030-04-01') };
    expect(await down.choose('STARTER')).toMatchObject({ ...effective, checkoutUrl: null });
    expect(await gone.cancel()).toMatchObject(effective);
    await back.cancel();
    await back.choose('PRO');
    expect(await down.subscription()).toMatchObject({
      hasPendingDowngrade: true,
      pendingPlanVersion: { planId: 'STARTER' },
      amountDue: 1900,
    });
    await billing.goTo('2030-03-31');
    expect([await down.standing(), await gone.standing()]).toEqual(['ACTIVE PRO', 'ACTIVE PRO']);
    await billing.goTo('2030-04-01');
    expect([await down.standing(), await down.ledger()]).toEqual([
      'ACTIVE STARTER',
      ['START 4900 PAID', 'RENEWAL 1900 PAID'],
    ]);
    expect([await gone.standing(), await gone.ledger()]).toEqual(['FREE FREE', ['START 4900 PAID']]);
    expect([await back.standing(), await back.ledger()]).toEqual([
      'ACTIVE PRO',
      ['START 4900 PAID', 'RENEWAL 4900 PAID'],
    ]);
    expect(down.events('PlanChangeScheduled')).toMatchObject([{ on: '2030-04-01' }]);
  });

  it("moves between monthly and yearly at the period's end, unless that is withdrawn", async () => {
    const own = await new Billing().start({ on });
    const [acme, back] = [await own.tenant(), await own.tenant()];
    for (const tenant of [acme, back]) {
      await tenant.buy('PRO');
      expect(await tenant.choose('PRO', { billingPeriod: 'YEARLY' })).toMatchObject({
        checkoutUrl: null,
        effectiveDate: midnight('2030-02-10'),
      });
    }
    await back.choose('PRO');
    expect(await acme.subscription()).toMatchObject({ pendingPeriodId: 'YEARLY', amountDue: 49000 });
    await own.settle();
    await own.goTo('2030-02-10');
    await own.goTo('2030-03-10');
    expect(await acme.subscription()).toMatchObject({
      statusId: 'ACTIVE',
      currentPeriodEnd: midnight('2031-02-10'),
    });
    expect(await back.ledger()).toEqual(['START 4900 PAID', 'RENEWAL 4900 PAID', 'RENEWAL 4900 PAID']);
    await back.cancel();
    await acme.choose('STARTER');
    await own.settle();
    await own.goTo('2031-02-10');
    await own.goTo('2031-03-10');
    expect(await acme.ledger()).toEqual([
      'START 4900 PAID',
      'RENEWAL 49000 PAID',
      'RENEWAL 1900 PAID',
      'RENEWAL 1900 PAID',
    ]);
  });

  it('gives a discount until staff revoke it, and hides those that staff grant', async () => {
    const acme = await billing.tenant();
    const [open, granted] = [
      await billing.discount('SPRING', 25),
      await billing.discount('FRIEND', 90, 'MANUAL'),
    ];
    expect(await acme.owner.nodes('{ allClaimableLicenseDiscounts { edges { node { code } } } }')).toEqual([
      { code: open },
    ]);
    expect(await acme.owner.code(SUBSCRIBE, await acme.request('PRO', { discountId: granted }))).toBe(
      'NOT_FOUND',
    );
    await acme.buy('PRO', { discountId: open });
    const { id, grantedDiscount, amountDue } = await acme.subscription();
    expect([grantedDiscount, amountDue]).toEqual([{ code: open }, 3675]);
    expect(await billing.staff.do('revokeSubscriptionDiscount', { id }, 'amountDue')).toEqual({
      amountDue: 4900,
    });
    await billing.settle();
    await billing.goTo('2030-05-01');
    expect(await acme.ledger()).toEqual(['START 3675 PAID', 'RENEWAL 4900 PAID']);
  });

  it('bills by hand with no payment and no arrears, and tells the host when to invoice', async () => {
    const acme = await billing.tenant();
    await acme.buy('STARTER');
    const terms = {
      id: acme.id,
      planVersionPriceId: await billing.priceOf('PRO', 4900),
      discountId: 'FRIEND',
    };
    const { data } = await billing.asStaff(
      'subscribeClientManually',
      'SubscribeManuallyInput',
      terms,
      'isManuallyBilled amountDue',
    );
    expect(data.subscribeClientManually).toEqual({ isManuallyBilled: true, amountDue: 490 });
    expect((await acme.choose('STARTER')).error).toBe('BILLING_TERMS_CHANGE_ERROR');
    expect([(await acme.cancel()).success, (await acme.choose('PRO')).success]).toEqual([true, true]);
    await billing.settle();
    await billing.goTo('2030-07-20');
    expect([await acme.standing(), await acme.ledger()]).toEqual(['ACTIVE PRO', ['START 1900 PAID']]);
    expect(acme.events('PeriodStarted').slice(1)).toMatchObject([
      { start: '2030-06-01', amount: 490, billingModeId: 'MANUAL' },
      { start: '2030-07-01', amount: 490, billingModeId: 'MANUAL' },
    ]);
    await billing.staff.get(
      `mutation { setSubscriptionBillingMode(id: "${acme.id}", billingModeId: "PROVIDER") { id } }`,
    );
    await billing.settle();
    await billing.goTo('2030-08-01');
    expect(await acme.ledger()).toEqual(['START 1900 PAID', 'RENEWAL 490 PAID']);
  });

  it('keeps a commitment through an upgrade, and renews it unless notice is given in time', async () => {
    const [early, late] = [await billing.tenant(), await billing.tenant()];
    for (const tenant of [early, late]) await tenant.buy('STARTER', { commitmentId: 'ONE_YEAR' });
    await billing.goTo('2030-10-15');
    await early.buy('PRO');
    expect(await early.subscription()).toMatchObject({
      isCommitted: true,
      commitmentEndDate: midnight('2031-08-01'),
      noticeDeadline: midnight('2031-07-01'),
      amountDue: 4500,
    });
    await billing.goTo('2031-07-01');
    expect(await early.cancel()).toMatchObject({ success: true, effectiveDate: midnight('2031-08-01') });
    await billing.goTo('2031-07-02');
    expect(await late.cancel()).toMatchObject({ success: false, error: 'NOTICE_PERIOD_EXPIRED_ERROR' });
    expect(await late.subscription()).toMatchObject({
      canBeCancelledNow: false,
      effectiveChangeDate: midnight('2032-08-01'),
    });
    await billing.goTo('2031-08-01');
    expect(await early.standing()).toBe('FREE FREE');
    expect(await late.subscription()).toMatchObject({
      statusId: 'ACTIVE',
      commitmentEndDate: midnight('2032-08-01'),
    });
    expect((await late.ledger()).length).toBe(13);
  });
});

describe('a subscription from 31 January', () => {
  it('comes back to the 31st after February', async () => {
    const billing = await new Billing().start();
    await billing.goTo('2030-01-31');
    const acme = await billing.tenant();
    await acme.buy('PRO');
    for (const day of ['2030-02-28', '2030-03-30', '2030-03-31', '2030-04-30', '2030-05-31'])
      await billing.goTo(day);
    const payments = await acme.owner.nodes('{ allPayments { edges { node { createdAt } } } }');
    expect(payments.map(({ createdAt }) => createdAt.slice(5, 10))).toEqual([
      '05-31',
      '04-30',
      '03-31',
      '02-28',
      '01-31',
    ]);
  });
});

describe('a discount of everything', () => {
  it('needs no checkout, and asks for a payment once it has ended', async () => {
    const billing = await new Billing().start({ licensing: { plans: PLANS, graceDays: 2 } });
    const acme = await billing.tenant();
    const result = await acme.choose('PRO', { discountId: await billing.discount('TRIAL', 100) });
    expect([result.checkoutUrl, await acme.standing()]).toEqual([null, 'ACTIVE PRO']);
    await billing.staff.do('revokeSubscriptionDiscount', { id: acme.id });
    await billing.goTo('2030-02-13');
    expect(await acme.subscription()).toMatchObject({
      statusId: 'PAST_DUE',
      graceEndDate: midnight('2030-02-15'),
    });
    await acme.buy('PRO');
    await billing.goTo('2030-03-10');
    expect([await acme.standing(), await acme.ledger()]).toEqual([
      'ACTIVE PRO',
      ['SETTLE 4900 PAID', 'RENEWAL 4900 PAID'],
    ]);
  });
});

describe.each(PLATFORMS)('the test checkout, on %s', (platform) => {
  const billing = new Billing();
  beforeAll(() => billing.start({ platform }));
  const post = (url, body) => fetch(url, { method: 'POST', body, redirect: 'manual' });

  it('takes a payment, and refuses an answer or a checkout that it does not know', async () => {
    const acme = await billing.tenant();
    const { checkoutUrl } = await acme.choose('PRO');
    expect((await post(checkoutUrl, 'status=constructor')).status).toBe(400);
    expect((await post(checkoutUrl.replace(/id=.*/, 'id=1'), 'status=paid')).status).toBe(404);
    expect((await fetch(`${billing.app.url}/billing/return?checkout=%00`)).status).toBe(404);
    await billing.pay(checkoutUrl);
    expect(await acme.standing()).toBe('ACTIVE PRO');
  });

  it('shows a description as text', async () => {
    const other = await new Billing().start({
      platform,
      licensing: {
        plans: { PRO: { prices: [{ periodId: 'MONTHLY', amount: 1 }] } },
        paymentDescription: '<b>',
      },
    });
    const { checkoutUrl } = await (await other.tenant()).choose('PRO');
    expect(await (await fetch(checkoutUrl)).text()).toContain('&lt;b&gt;: <strong>0.01 EUR');
  });
});

describe('production with no provider', () => {
  it('has no test checkout, says so, and still bills by hand', async () => {
    const dev = await new Billing().start();
    await dev.app.close();
    const lys = { environment: 'prod', database: { url: dev.app.databaseUrl } };
    const billing = await new Billing().start({ lys });
    const acme = await billing.tenant();
    expect(await acme.owner.error(SUBSCRIBE, await acme.request('PRO'))).toMatchObject({
      code: 'SERVICE_UNAVAILABLE',
      detail: expect.stringContaining('no payment provider'),
    });
    for (const path of ['/billing/test-checkout', '/webhooks/mollie'])
      expect((await fetch(billing.app.url + path, { method: 'POST' })).status).toBe(404);
    await billing.asStaff('subscribeClientManually', 'SubscribeManuallyInput', {
      id: acme.id,
      planVersionPriceId: await billing.priceOf('PRO', 4900),
    });
    expect(await acme.standing()).toBe('ACTIVE PRO');
  });
});

describe('the options', () => {
  it.each([
    [{ graceDays: -1 }, 'graceDays of licensing must be a whole number'],
    [{ plans: { PRO: { trialDays: 14 } } }, 'plans.PRO.trialDays needs a price'],
    [
      { plans: { PRO: { ...PLANS.STARTER, rules: [], trialDays: 0 } } },
      'plans.PRO.trialDays must be a whole number from 1',
    ],
    [
      { plans: { PRO: { trialNeedsPaymentMethod: true } } },
      'plans.PRO.trialNeedsPaymentMethod needs trialDays',
    ],
    [
      { plans: { PRO: { prices: [{ periodId: 'MONTHLY', amount: 1, includedSeats: 3 }] } } },
      'plans.PRO.prices.0.includedSeats needs a seatAmount',
    ],
    [
      { plans: { PRO: { prices: [{ periodId: 'MONTHLY', amount: 1, seatAmount: 9.9 }] } } },
      'plans.PRO.prices.0.seatAmount must be a whole number',
    ],
    [{ plan: {} }, 'Option plan of licensing does not exist'],
    [{ plans: { PRO: { rule: [] } } }, 'plans.PRO.rule of licensing does not exist'],
    [{ plans: { PRO: { rules: [{ ruleId: 'NONE' }] } } }, 'plans.PRO.rules.0.ruleId names no known rule'],
    [{ plans: { PRO: { rules: [{ ruleId: 'MAX_USERS', limit: 1 }] } } }, 'plans.PRO.rules.0.limit is not'],
    [{ plans: { PRO: { prices: [{ periodId: 'MONTHLY', amount: 19.9 }] } } }, 'plans.PRO.prices.0.amount'],
    [
      { plans: { PRO: { prices: [{ periodId: 'MONTHLY', amount: 19, currency: 'USD' }] } } },
      'plans.PRO.prices.0.currency',
    ],
    [
      { plans: { FREE: { prices: [{ periodId: 'MONTHLY', amount: 1 }] } } },
      'must be empty for the free plan',
    ],
  ])('refuse %j', async (options, problem) => {
    expect(
      await TestApp.refusal({ imports: [...accountApps(), LicensingModule.forRoot(options)] }),
    ).toContain(problem);
  });
});
