import { BaseModule } from '@lys/base';
import { Context, Events, JobRecord, toGlobalId } from '@lys/core';
import { ClientCreated, OrganizationModule } from '@lys/organization';
import { TestApp, TestClient, TestClock } from '@lys/test-support';
import { SessionService, UserAuthModule, UserEmailAddress } from '@lys/user-auth';
import { UserRoleModule } from '@lys/user-role';
import { In, LessThanOrEqual } from 'typeorm';
import { newClient, person } from '../../organization/test/world.js';
import { LicensingModule, PlanVersion } from '../src/index.js';
import { Witness, WorkshopModule } from './workshop.js';

export const SUCCESS_URL = 'http://localhost:3000/billing/done';

const pricesFrom = (amount) => [
  { periodId: 'MONTHLY', amount },
  { periodId: 'YEARLY', amount: amount * 10 },
  { periodId: 'MONTHLY', amount: amount - 400, commitmentId: 'ONE_YEAR' },
  { periodId: 'MONTHLY', amount: amount + 600, currencyId: 'JPY' },
];
const limits = (seats, widgets) => [
  { ruleId: 'MAX_USERS', limitValue: seats },
  { ruleId: 'MAX_WIDGETS', limitValue: widgets },
];

export const PLANS = {
  FREE: { rules: limits(2, 1) },
  STARTER: { prices: pricesFrom(1900), rules: limits(3, 5) },
  PRO: { prices: pricesFrom(4900), rules: [{ ruleId: 'MAX_USERS' }, { ruleId: 'EXPORT' }] },
};

const bySeat = (amount, seatAmount, includedSeats) => [
  { periodId: 'MONTHLY', amount, seatAmount, includedSeats },
  { periodId: 'YEARLY', amount: amount * 10, seatAmount: seatAmount * 10, includedSeats },
];

/** With trials, and prices by seat. */
export const MORE_PLANS = {
  ...PLANS,
  PRO: { ...PLANS.PRO, trialDays: 14 },
  DUO: { prices: bySeat(1000, 500, 1), rules: limits(3, 5) },
  TEAM: { prices: bySeat(3000, 930, 2), trialDays: 30, trialNeedsPaymentMethod: true },
};

export const SUBSCRIPTION = `id clientId statusId planVersionId planVersion { planId version } pendingPlanVersionId
  pendingPlanVersion { planId } hasPendingDowngrade isFree billingMode { code } isManuallyBilled grantedDiscount { code }
  planVersionPrice { amount formatted } amountDue receipt commitmentEndDate isCommitted noticeDeadline canBeCancelledNow
  effectiveChangeDate currentPeriodStart currentPeriodEnd graceEndDate trialEndsAt canStartTrial nextPaymentDate pendingPeriodId`;
export const SUBSCRIBE = `mutation ($input: SubscribeToPlanInput!) {
  subscribeToPlan(input: $input) { success checkoutUrl effectiveDate prorataAmount error }
}`;

export const START_TRIAL =
  'mutation ($input: StartTrialInput!) { startTrial(input: $input) { statusId trialEndsAt amountDue } }';
export const CHANGE_METHOD = `mutation { changePaymentMethod(input: { successUrl: "${SUCCESS_URL}" }) { checkoutUrl amount } }`;
export const PREVIEW = `query ($input: PreviewSubscriptionChangeInput!) { previewSubscriptionChange(input: $input) {
  effectiveDate currencyId seats dueNow proratedAmount nextPaymentDate nextPaymentAmount recurringAmount
} }`;

export const midnight = (day) => `${day}T00:00:00.000Z`;
export const accountApps = () => [
  BaseModule.forRoot(),
  UserAuthModule.forRoot(),
  UserRoleModule.forRoot(),
  OrganizationModule.forRoot(),
];

export function clockAt(day, clock = new TestClock()) {
  clock.advance((Date.parse(`${day}T12:00:00Z`) - clock.now()) / 1000);
  return clock;
}

/** Signs in again whenever the clock has outrun its token. */
class Person extends TestClient {
  #signedInAt = 0;

  constructor(
    readonly app,
    { userId, address, id },
  ) {
    super(app.url);
    Object.assign(this, { userId, address, id });
  }

  override async fetch(path, init?) {
    if (this.app.clock.now() - this.#signedInAt > 200_000) {
      const { accessToken } = await this.app.get(SessionService).open(Context.anonymous(), this['userId']);
      this.headers.authorization = `Bearer ${accessToken}`;
      this.#signedInAt = this.app.clock.now();
    }
    return super.fetch(path, init);
  }
}

/** A client, and what its owner does. */
export class Tenant {
  constructor(
    readonly billing: Billing,
    readonly clientId,
    readonly id,
    readonly owner,
  ) {}

  async request(planId, input = {}) {
    const planVersionId = await this.billing.versionOf(planId);
    return { input: { planVersionId, billingPeriod: 'MONTHLY', successUrl: SUCCESS_URL, ...input } };
  }

  async choose(planId, input?) {
    return this.owner.get(SUBSCRIBE, await this.request(planId, input));
  }

  async buy(planId, input?) {
    const result = await this.choose(planId, input);
    expect(result).toMatchObject({ success: true, checkoutUrl: expect.any(String) });
    await this.billing.pay(result.checkoutUrl);
    return result;
  }

  async trial(planId, input = {}) {
    return { input: { planVersionId: await this.billing.versionOf(planId), ...input } };
  }

  async try(planId, input?) {
    const subscription = await this.owner.get(START_TRIAL, await this.trial(planId, input));
    await this.billing.settle();
    return subscription;
  }

  async giveMethod() {
    await this.billing.pay((await this.owner.get(CHANGE_METHOD)).checkoutUrl);
  }

  async preview({ planId = undefined, ...input }) {
    return this.owner.get(PREVIEW, planId ? await this.trial(planId, input) : { input });
  }

  /** Gives new members a seat each, and gives them. */
  async addSeats(count) {
    const members = [];
    while (members.length < count) {
      members.push(await this.member());
      expect(await this.seat(members.at(-1))).toBe('OK');
    }
    await this.billing.settle();
    return members;
  }

  async unseat(member) {
    await this.owner.do('removeClientUserFromSubscription', { id: member.id });
    await this.billing.settle();
  }

  /** The subjects of the owner's e-mails, oldest first. */
  async subjects() {
    return (await this.billing.app.mails(this.owner.address)).map(({ subject }) => subject).reverse();
  }

  /** The lines of each bill, such as `PLAN 3000, SEATS 2×930`. */
  bills() {
    const inWords = ({ kind, quantity, unitAmount }) =>
      `${kind} ${quantity > 1 ? `${quantity}×` : ''}${unitAmount}`;
    return this.events('ClientBilled').map(({ bill }) => bill.lines.map(inWords).join(', '));
  }

  async cancel() {
    const result = await this.owner.get('mutation { cancelSubscription { success effectiveDate error } }');
    await this.billing.settle();
    return result;
  }

  async subscription() {
    return (await this.owner.get(`{ client(id: "${this.id}") { subscription { ${SUBSCRIPTION} } } }`))
      .subscription;
  }

  /** Such as `ACTIVE PRO`. */
  async standing() {
    const { statusId, planVersion } = await this.subscription();
    return `${statusId} ${planVersion.planId}`;
  }

  /** Oldest first, such as `START 1900 PAID`. */
  async ledger() {
    const payments = await this.owner.nodes('{ allPayments { edges { node { kindId amount statusId } } } }');
    return payments.reverse().map(({ kindId, amount, statusId }) => `${kindId} ${amount} ${statusId}`);
  }

  events(name?) {
    const all = this.billing.app.get(Witness).events;
    return all.filter((event) => event.clientId === this.clientId && event.name === (name ?? event.name));
  }

  member(roles = []) {
    return this.billing.person({ client: this, roles });
  }

  seat(member) {
    return this.owner.try('addClientUserToSubscription', { id: member.id });
  }
}

/** An application with licensing, whose clock starts at noon on 10 January 2030. */
export class Billing {
  app: TestApp;
  staff;

  async start({ licensing = { plans: PLANS }, imports = [], ...options }: Record<string, never> = {}) {
    this.app = await TestApp.start({
      clock: clockAt('2030-01-10'),
      ...options,
      imports: [...accountApps(), LicensingModule.forRoot(licensing), WorkshopModule, ...imports],
    });
    this.staff = await this.person({ staffRoles: ['LICENSE_ADMIN_ROLE'] });
    return this;
  }

  async person(options?) {
    return new Person(this.app, await person(this.app, options));
  }

  /** Only a verified address gets the e-mails of notifications. */
  async verify(person) {
    const { database, system, clock } = this.app;
    await database
      .query(system, UserEmailAddress)
      .where({ address: person.address })
      .updateAll({ validatedAt: clock.date() });
    return person;
  }

  async tenant(name = 'Acme') {
    const { clientId, id, owner } = await newClient(this.app, name);
    await this.app.get(Events).emit(this.app.system, new ClientCreated(clientId, owner.userId));
    return new Tenant(this, clientId, id, new Person(this.app, owner));
  }

  /** The newest version's global id. */
  async versionOf(planId) {
    const versions = this.app.database.query(this.app.system, PlanVersion).where({ planId });
    return toGlobalId('LicensePlanVersionNode', (await versions.orderBy('version', 'desc').one()).id);
  }

  async priceOf(planId, amount) {
    const query = `{ allLicensePlanVersions(planId: "${planId}") { edges { node { prices { id amount } } } } }`;
    return (await this.staff.nodes(query))[0].prices.find((price) => price.amount === amount).id;
  }

  /** Calls a mutation of licensing, whose argument is `input`. */
  asStaff(name, type, { id = undefined, ...input }, fields = '__typename') {
    const call = `${name}(${id ? `id: "${id}", ` : ''}input: $input)`;
    return this.staff.send(`mutation ($input: ${type}!) { ${call} { ${fields} } }`, { input });
  }

  async discount(code, value, grantId = 'CLAIMED') {
    const { errors } = await this.asStaff('createLicenseDiscount', 'CreateDiscountInput', {
      code,
      value,
      grantId,
    });
    expect(errors).toBeUndefined();
    return code;
  }

  async pay(checkoutUrl, status = 'paid') {
    const response = await fetch(checkoutUrl, {
      method: 'POST',
      body: new URLSearchParams({ status }),
      redirect: 'manual',
    });
    expect([response.status, response.headers.get('location')]).toEqual([303, SUCCESS_URL]);
    await this.settle();
  }

  get today() {
    return this.app.clock.date().toISOString().slice(0, 10);
  }

  setDay(day) {
    clockAt(day, this.app.clock);
  }

  async goTo(day) {
    this.setDay(day);
    await this.settle();
  }

  /** Runs jobs until none is due. */
  async settle() {
    const jobs = this.app.database.query(this.app.system, JobRecord);
    const waiting = () => ({
      statusId: In(['PENDING', 'RUNNING']),
      runAt: LessThanOrEqual(this.app.clock.date()),
    });
    do await this.app.runJobs();
    while (await jobs.where(waiting()).exists());
  }
}
