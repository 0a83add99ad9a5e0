import { JobRecord, OnEvent } from '@lys/core';
import { Payment } from '@lys/licensing';
import { PdfRenderer } from '@lys/pdf';
import { onEachDatabase } from '@lys/test-support';
import { Injectable } from '@nestjs/common';
import fc from 'fast-check';
import { In } from 'typeorm';
import { CHANGE_METHOD, START_TRIAL, SUBSCRIBE } from '../../licensing/test/billing.js';
import { answers } from '@lys/mollie/testing';
import { BillingDocument, BillingDocumentIssued, EuVatRule } from '../src/index.js';
import { BERLIN, BERLIN_FIRM, BOSTON, InvoicedBilling, PARIS, PROFILE } from './invoiced-billing.js';

const SEEDS = Number(process.env.TEST_SIMULATION_SEEDS ?? 1);
const YEARS = 3;
const DAY_MS = 86_400_000;
const cents = ({ value }) => Number(value.replace('.', ''));
const total = (items) => items.reduce((sum, { amount }) => sum + cents(amount), 0);
const chargedBack = ({ chargebacks }) => total(chargebacks.filter(({ reversedAt }) => !reversedAt));
const remaining = (payment) => cents(payment.amount) - total(payment.refunds) - chargedBack(payment);
const PROFILES = [PARIS, BERLIN, BERLIN_FIRM, BOSTON];

/** Ends transactions after their document has its number, as a crash would. */
@Injectable()
class Crashes {
  pending = 0;
  happened = 0;

  @OnEvent(BillingDocumentIssued)
  strike() {
    if (this.pending === 0) return;
    this.pending--;
    this.happened++;
    throw new Error('The process ends here.');
  }
}

/** Clients, staff, banks and the network, all acting at random. */
class Simulation {
  readonly tenants = [];
  #late = [];
  #debits = [];
  #rolls: number[];

  constructor(
    readonly billing: InvoicedBilling,
    seed: number,
  ) {
    this.#rolls = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 30_000 });
  }

  pick(items) {
    return items[this.#rolls.pop() % items.length];
  }

  chance(percent) {
    return this.#rolls.pop() < percent * 100;
  }

  get crashes() {
    return this.billing.app.get(Crashes);
  }

  async passDays() {
    const { billing } = this;
    billing.setDay(
      new Date(Date.parse(billing.today) + this.pick([1, 2, 3, 8, 14, 21, 30]) * DAY_MS)
        .toISOString()
        .slice(0, 10),
    );
    for (const { id, status } of billing.mollie.payments)
      if (['open', 'pending'].includes(status) && this.chance(70))
        billing.mollie.finish(id, this.pick(['paid', 'paid', status === 'open' ? 'expired' : 'failed']));
    for (const { id } of this.#debits)
      if (remaining(billing.mollie.payment(id)) > 0 && this.chance(30))
        billing.mollie.chargeBack(id, undefined, this.pick(['AM04', 'MS03', 'MS03', 'AC01', 'MD06']));
    const made = billing.mollie.collect(() =>
      this.pick(['paid', 'paid', 'paid', 'paid', 'paid', 'pending', 'failed']),
    );
    this.#debits = made.filter(({ method, status }) => method === 'directdebit' && status === 'paid');
  }

  async act(tenant) {
    const { mollie, staff } = this.billing;
    const latest = this.billing
      .paymentsOf(tenant)
      .findLast((payment) => payment.status === 'paid' && remaining(payment) > 1);
    const send = async (caller, query, variables?, refusals = []) => {
      const crashesBefore = this.crashes.happened;
      const { data, errors } = await caller.send(query, variables);
      const isCrash = this.crashes.happened > crashesBefore;
      expect([undefined, 'SERVICE_UNAVAILABLE', isCrash && 'INTERNAL_ERROR', ...refusals]).toContain(
        errors?.[0].message,
      );
      return Object.values(data ?? {})[0];
    };
    const checkOut = async (url) => {
      if (!url?.includes('mollie.com') || this.chance(15)) return;
      const outcome = this.pick(['paid', 'paid', 'paid', 'paid', 'pending', 'failed']);
      mollie.finish(url, outcome, this.pick(['valid', 'pending']), this.pick(mollie.payment(url).offered));
      if (this.chance(50)) await this.billing.comeBack(url);
    };
    const seat = (name, refusals) => () =>
      send(tenant.owner, `mutation { ${name}(id: "${this.pick(tenant.members).id}") { id } }`, {}, refusals);
    const noTrial = ['TRIAL_NOT_AVAILABLE', 'TRIAL_ALREADY_USED'];
    const reversible = this.billing.paymentsOf(tenant).findLast((payment) => chargedBack(payment) > 0);
    const choose = async () => {
      const terms = this.pick([
        {},
        {},
        {},
        {},
        {},
        { commitmentId: 'ONE_YEAR' },
        { currencyId: 'JPY' },
        { billingPeriod: 'YEARLY' },
      ]);
      const discountId = this.chance(15) ? this.pick(['THIRD', 'THIRD', 'ALL']) : null;
      const request = await tenant.request(this.pick(['STARTER', 'PRO', 'DUO', 'TEAM', 'TEAM']), {
        ...terms,
        discountId,
      });
      await checkOut((await send(tenant.owner, SUBSCRIBE, request))?.checkoutUrl);
    };
    const billBy = (mode) => () =>
      send(
        staff,
        `mutation { setSubscriptionBillingMode(id: "${tenant.id}", billingModeId: "${mode}") { id } }`,
      );
    await this.pick([
      ...Array(9).fill(choose),
      () => send(tenant.owner, 'mutation { cancelSubscription { success } }'),
      () => send(staff, `mutation { revokeSubscriptionDiscount(id: "${tenant.id}") { id } }`),
      billBy(this.pick(['MANUAL', 'PROVIDER', 'PROVIDER', 'PROVIDER'])),
      () => latest && mollie.refund(latest.id, this.pick([1, undefined])),
      () => latest && this.chance(50) && mollie.chargeBack(latest.id),
      () =>
        reversible &&
        (reversible.chargebacks.at(-1).reversedAt = this.billing.app.clock.date().toISOString()),
      ...Array(4).fill(
        seat('addClientUserToSubscription', ['USER_ALREADY_LICENSED', 'MAX_LICENSED_USERS_REACHED']),
      ),
      ...Array(2).fill(seat('removeClientUserFromSubscription', ['USER_NOT_LICENSED'])),
      async () => send(tenant.owner, START_TRIAL, await tenant.trial('PRO'), noTrial),
      () =>
        send(staff, `mutation { extendTrial(id: "${tenant.id}", input: { days: 9 }) { id } }`, {}, noTrial),
      async () =>
        checkOut((await send(tenant.owner, CHANGE_METHOD, {}, ['SUBSCRIPTION_EXPIRED']))?.checkoutUrl),
      () => send(tenant.owner, PROFILE, { inputs: this.pick(PROFILES) }),
    ])();
  }

  /** Each webhook is dropped, held for a later day, or sent up to three times, all at once and in any order. */
  async deliverBadly() {
    const due = [...this.#late.splice(0), ...this.billing.mollie.takeWebhooks()];
    const [sent, crashesBefore] = [[], this.crashes.happened];
    for (const webhook of due) {
      const fate = this.pick(['dropped', 'late', 1, 1, 2, 3]);
      if (fate === 'late') this.#late.push(webhook);
      for (let copies = 0; copies < fate; copies++) sent.splice(this.pick([0, sent.length]), 0, webhook);
    }
    for (const status of await Promise.all(sent.map(({ id }) => this.billing.webhook(id))))
      expect([200, 503, this.crashes.happened > crashesBefore && 500]).toContain(status);
  }

  async round() {
    const { mollie } = this.billing;
    mollie.down = this.chance(8);
    this.billing.vies.fault = this.chance(20) ? 'MS_UNAVAILABLE' : undefined;
    this.crashes.pending = this.chance(20) ? 1 : 0;
    if (this.chance(25)) {
      const fault = this.pick([
        answers.lost(),
        answers.networkError(),
        answers.error(429),
        answers.error(500),
      ]);
      mollie.script(
        this.pick(['POST .*', 'PATCH .*', 'DELETE .*', '*']),
        ...Array(this.pick([1, 3, 4])).fill(fault),
      );
    }
    await this.passDays();
    await this.deliverBadly();
    await Promise.all(this.tenants.filter(() => this.chance(55)).map((tenant) => this.act(tenant)));
    await this.deliverBadly();
    await this.billing.settle();
  }

  async reconcile() {
    const { mollie, app } = this.billing;
    Object.assign(mollie, { down: false }).reset();
    this.crashes.pending = 0;
    this.billing.vies.fault = undefined;
    // Past the longest wait of a job that an outage has failed.
    app.clock.advance(1000);
    await this.billing.settle();
    await this.billing.reconcile();
  }
}

async function expectAgreement(billing, tenant) {
  const { database, system } = billing.app;
  const ledger = await database.query(system, Payment).where({ clientId: tenant.clientId }).many();
  const status = (payment) =>
    chargedBack(payment) > 0
      ? 'CHARGED_BACK'
      : payment.refunds.length > 0 && remaining(payment) === 0
        ? 'REFUNDED'
        : payment.status.toUpperCase();
  expect(
    ledger
      .map((line) => [
        line.providerId,
        line.statusId,
        line.currencyId,
        line.amount,
        line.refundedAmount,
        line.chargedBackAmount,
      ])
      .sort(),
  ).toEqual(
    billing
      .paymentsOf(tenant)
      .map((payment) => [
        payment.id,
        status(payment),
        payment.amount.currency,
        cents(payment.amount),
        total(payment.refunds),
        chargedBack(payment),
      ])
      .sort(),
  );

  const { amountDue, isManuallyBilled, isFree } = await tenant.subscription();
  const canCollect =
    !isManuallyBilled && billing.mandatesOf(tenant).some(({ status }) => status !== 'invalid');
  // The last seats of a contract that has ended are not asked for again once Mollie has given up.
  expect([canCollect && amountDue >= 10 ? [amountDue] : [], ...(isFree ? [[]] : [])]).toContainEqual(
    billing.subscriptionsOf(tenant).map(({ amount }) => cents(amount)),
  );

  const wasChargedBack = (id) => billing.mollie.payment(id).chargebacks.length > 0;
  const disputed = new Set(
    ledger.filter(({ providerId }) => wasChargedBack(providerId)).map(({ contractId }) => contractId),
  );
  const kept = ledger.filter(({ statusId, amount }) => statusId === 'PAID' && amount > 0);
  const periods = kept
    // A chargeback makes the current period due again, whichever period it was for.
    .filter(({ contractId, kindId }) => !(kindId === 'SETTLE' && disputed.has(contractId)))
    .filter(({ providerId }) => !wasChargedBack(providerId))
    .filter(({ applied, kindId }) => applied && kindId !== 'UPGRADE')
    .map((line) => `${line.contractId} ${line.periodEnd}`);
  return {
    ledger,
    keptForNothing: kept.filter(({ applied, providerId }) => !applied && !wasChargedBack(providerId)),
    paidTwice: periods.filter((period, index) => periods.indexOf(period) < index),
  };
}

/** Gives the documents, once they agree with Mollie's balance, with themselves, and with their numbers. */
async function expectTrueBooks({ app, mollie }) {
  const documents = await app.database.query(app.system, BillingDocument).orderBy('number').many();
  const sum = (amounts) => amounts.reduce((all, each) => all + each, 0);
  for (const currency of ['EUR', 'JPY']) {
    const paidOnline = documents.filter(({ paymentId, currencyId }) => paymentId && currencyId === currency);
    expect(sum(paidOnline.map(({ kind, total }) => (kind === 'INVOICE' ? total : -total)))).toBe(
      sum(
        mollie.payments
          .filter(({ status, amount }) => status === 'paid' && amount.currency === currency)
          .map(remaining),
      ),
    );
  }
  const counts = new Map();
  for (const { number, net, tax, total, facts } of documents) {
    const series = number.slice(0, -7);
    counts.set(series, (counts.get(series) ?? 0) + 1);
    expect([Number(number.slice(-6)), net + tax, sum(facts.lines.map((line) => line.net))]).toEqual([
      counts.get(series),
      total,
      net,
    ]);
    expect(Math.abs(tax - (net * facts.tax.percent) / 100)).toBeLessThan(1.5);
  }
  return documents;
}

onEachDatabase('random years of billing', (on) => {
  const firstSeed = { SQLite: 1000, PostgreSQL: 2000, MariaDB: 3001 }[on.name];

  it.each(Array.from({ length: SEEDS }, (_, index) => firstSeed + index))(
    'leave the ledger, the invoices and the next collection equal to the provider’s, with seed %i',
    async (seed) => {
      const invoicing = {
        pricesIncludeVat: seed % 2 === 1,
        exchangeRate: () => 0.006,
        taxRule: new EuVatRule({ rates: { DE: { '2031-03-01': 21.5 } } }),
      };
      // Other tests read the PDFs, and these would take most of the time.
      const override = (module) =>
        module
          .overrideProvider(PdfRenderer)
          .useValue({ render: async () => ({ bytes: Buffer.alloc(0), warnings: [] }) });
      const billing = await new InvoicedBilling().start({ on, invoicing, providers: [Crashes], override });
      const simulation = new Simulation(billing, seed);
      await billing.discount('THIRD', 33);
      await billing.discount('ALL', 100);
      for (const profile of PROFILES) {
        const tenant = await billing.buyer(profile);
        simulation.tenants.push(
          Object.assign(tenant, {
            members: [await tenant.member(), await tenant.member(), await tenant.member()],
          }),
        );
      }
      for (const tenant of simulation.tenants.slice(2)) await tenant.try('PRO');
      await simulation.tenants[2].giveMethod();

      for (let year = 2031; year < 2031 + YEARS; year++) {
        for (const end of [`${year - 1}-07`, `${year}-01`]) {
          while (billing.today < end) await simulation.round();
          await simulation.reconcile();
          for (const tenant of simulation.tenants)
            expect(await expectAgreement(billing, tenant)).toMatchObject({
              keptForNothing: [],
              paidTwice: [],
            });
          await expectTrueBooks(billing);
        }
      }

      const { database, system } = billing.app;
      const kinds = (await database.query(system, Payment).where({ applied: true }).many()).map(
        ({ kindId }) => kindId,
      );
      expect(kinds).toEqual(expect.arrayContaining(['START', 'RENEWAL']));
      expect(billing.mollie.payments.length).toBeGreaterThan(30);
      const documents = await expectTrueBooks(billing);
      expect(new Set(documents.map(({ kind }) => kind))).toEqual(new Set(['INVOICE', 'CREDIT_NOTE']));
      expect(simulation.crashes.happened).toBeGreaterThan(0);
      const failed = await database
        .query(system, JobRecord)
        .where({ statusId: 'FAILED', name: In(['licensing.review', 'lys.invoicing.send']) })
        .many();
      expect(failed).toEqual([]);
      await billing.app.close();
    },
    180_000,
  );
});
