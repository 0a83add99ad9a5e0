import { onEachDatabase } from '@lys/test-support';
import { Billing, SUBSCRIPTION, SUCCESS_URL } from './billing.js';

// The table is written from the API's contract. Wherever an operation names a row, it is Acme's.
const [OK, IN, NO, HIDDEN] = ['OK', 'ACCESS_DENIED_ERROR', 'PERMISSION_DENIED', 'NOT_FOUND'];
// Acme pays, so whoever may ask for a trial is told that there is none.
const PAYS = 'TRIAL_NOT_AVAILABLE';
// prettier-ignore
const ACCESS = {
  //          anonymous member administrator other owner staff super user
  connected: [IN,       OK,    OK,           OK,         OK,   OK],
  orgList:   [IN,       NO,    OK,           OK,         OK,   OK],
  org:       [IN,       NO,    OK,           HIDDEN,     OK,   OK],
  role:      [IN,       NO,    NO,           NO,         OK,   OK],
  trial:     [IN,       NO,    PAYS,         HIDDEN,     PAYS, PAYS],
  extension: [IN,       NO,    NO,           NO,         PAYS, PAYS],
};

const list = (field, node = 'id') => `{ ${field} { edges { node { ${node} } } } }`;
const change = (call, fields = 'id') => `mutation { ${call} { ${fields} } }`;
let serial = 0;

function operations({ billing, acme, ids }) {
  const newDiscount = () =>
    `createLicenseDiscount(input: { code: "D${++serial}", value: 5, unitId: "PERCENT", grantId: "MANUAL", description: "" })`;
  const withSeat = async () => {
    const member = await acme.member();
    await acme.seat(member);
    return member.id;
  };
  return {
    allActiveLicensePlans: [
      'connected',
      () => list('allActiveLicensePlans', 'clientId isCustom versions { plan { code } }'),
    ],
    allClaimableLicenseDiscounts: ['connected', () => list('allClaimableLicenseDiscounts')],
    allLicensePlans: ['role', () => list(`allLicensePlans(enabled: true, clientId: "${acme.id}")`)],
    allLicensePlanVersions: [
      'role',
      () => list('allLicensePlanVersions(planId: "PRO", enabled: true)', 'rules { rule { code } }'),
    ],
    createLicensePlan: ['role', () => change(`createLicensePlan(input: { code: "P${++serial}" })`)],
    setLicensePlanEnabled: ['role', () => change(`setLicensePlanEnabled(id: "${ids.plan}", enabled: true)`)],
    createLicensePlanVersion: [
      'role',
      () => change('createLicensePlanVersion(input: { planId: "STARTER", prices: [], rules: [] })'),
    ],
    setLicensePlanVersionRule: [
      'role',
      () => change(`setLicensePlanVersionRule(input: { planVersionId: "${ids.version}", ruleId: "EXPORT" })`),
    ],
    setLicensePlanVersionEnabled: [
      'role',
      () => change(`setLicensePlanVersionEnabled(id: "${ids.version}", enabled: true)`),
    ],
    allLicenseDiscounts: ['role', () => list('allLicenseDiscounts(enabled: true)')],
    createLicenseDiscount: ['role', () => change(newDiscount())],
    setLicenseDiscountEnabled: [
      'role',
      async () =>
        change(
          `setLicenseDiscountEnabled(id: "${(await billing.staff.get(change(newDiscount()))).id}", enabled: false)`,
        ),
    ],
    revokeSubscriptionDiscount: [
      'role',
      () => change(`revokeSubscriptionDiscount(id: "${ids.subscription}")`),
    ],
    subscribeClientManually: [
      'role',
      () =>
        change(
          `subscribeClientManually(id: "${ids.subscription}", input: { planVersionPriceId: "${ids.price}" })`,
        ),
    ],
    setSubscriptionBillingMode: [
      'role',
      () => change(`setSubscriptionBillingMode(id: "${ids.subscription}", billingModeId: "PROVIDER")`),
    ],
    subscription: ['org', () => `{ subscription(id: "${ids.subscription}") { ${SUBSCRIPTION} } }`],
    subscribeToPlan: [
      'org',
      () =>
        change(
          `subscribeToPlan(input: { clientId: "${acme.id}", planVersionId: "${ids.version}", billingPeriod: MONTHLY, successUrl: "${SUCCESS_URL}" })`,
          'success',
        ),
    ],
    cancelSubscription: ['org', () => change(`cancelSubscription(clientId: "${acme.id}")`, 'success')],
    addClientUserToSubscription: [
      'org',
      async () => change(`addClientUserToSubscription(id: "${(await acme.member()).id}")`, 'isLicensed'),
    ],
    removeClientUserFromSubscription: [
      'org',
      async () => change(`removeClientUserFromSubscription(id: "${await withSeat()}")`, 'isLicensed'),
    ],
    changePaymentMethod: [
      'org',
      () =>
        change(
          `changePaymentMethod(input: { clientId: "${acme.id}", successUrl: "${SUCCESS_URL}" })`,
          'amount',
        ),
    ],
    previewSubscriptionChange: [
      'org',
      () => `{ previewSubscriptionChange(input: { clientId: "${acme.id}", seats: 2 }) { seats } }`,
    ],
    startTrial: [
      'trial',
      () => change(`startTrial(input: { clientId: "${acme.id}", planVersionId: "${ids.version}" })`),
    ],
    extendTrial: ['extension', () => change(`extendTrial(id: "${acme.id}", input: { days: 1 })`)],
    billingFigures: ['role', () => '{ billingFigures { runningTrials } }'],
    allSubscriptions: ['role', () => list('allSubscriptions(statusId: "ACTIVE")')],
    allPayments: [
      'orgList',
      () => list(`allPayments(clientId: "${acme.id}")`, 'providerId statusId amount currencyId'),
    ],
    allClientUsers: ['orgList', () => list(`allClientUsers(clientId: "${acme.id}", isLicensed: true)`)],
  };
}

onEachDatabase('every operation of licensing', (on) => {
  const world = { billing: new Billing() };
  const names = Object.keys(operations(world));
  let callers, globex;

  beforeAll(async () => {
    const billing = await world.billing.start({ on });
    const acme = await billing.tenant();
    await acme.buy('PRO');
    globex = await billing.tenant('Globex');
    const ids = {
      subscription: (await acme.subscription()).id,
      plan: (await billing.staff.nodes(list('allLicensePlans')))[1].id,
      version: await billing.versionOf('PRO'),
      price: await billing.priceOf('PRO', 4900),
    };
    Object.assign(world, { acme, ids });
    const members = [await acme.member(), await acme.member(['LICENSE_ADMIN_ROLE'])];
    callers = [
      billing.app.client(),
      ...members,
      globex.owner,
      billing.staff,
      await billing.person({ superUser: true }),
    ];
  });

  it('is in the table', async () => {
    const listed = await callers.at(-1).nodes(list('allWebservices(appName: "licensing")', 'code'));
    const fieldOf = ({ code }) => code.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
    expect(listed.map(fieldOf).sort()).toEqual(names.toSorted());
  });

  it.each(names)('%s answers each kind of caller as the contract says', async (name) => {
    const [access, arrange] = operations(world)[name];
    const outcomes = [];
    for (const caller of callers) outcomes.push(await caller.code(await arrange()));
    expect(outcomes).toEqual(ACCESS[access]);
  });

  it("shows nobody another client's payments or seats", async () => {
    for (const name of ['allPayments', 'allClientUsers']) {
      const query = operations(world)[name][1]();
      expect(await world.acme.owner.nodes(query)).not.toEqual([]);
      expect(await globex.owner.nodes(query)).toEqual([]);
    }
  });
});
