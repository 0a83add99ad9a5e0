import { onEachDatabase } from '@lys/test-support';
import { RevenueSpan } from '../src/figures/revenue-span.entity.js';
import { Billing, MORE_PLANS } from './billing.js';

const REVENUE = '{ planId currencyId clients amount }';
const FIGURES = `{ billingFigures(months: 3) {
  runningTrials overdue { statusId currencyId clients amount }
  months { month payingClients newClients churnedClients churnRate trialsStarted trialsConverted trialsLost
    recurringRevenue ${REVENUE} churnedRevenue ${REVENUE} }
} }`;
const revenue = (planId, clients, amount, currencyId = 'EUR') => ({ planId, currencyId, clients, amount });

onEachDatabase('the figures for staff', (on) => {
  it('have recurring revenue by month and plan, trials, churn, and what is overdue', async () => {
    const billing = await new Billing().start({ on, licensing: { plans: MORE_PLANS } });
    const tenants = [];
    while (tenants.length < 7) tenants.push(await billing.tenant());
    const [yearly, yen, leaving, converting, trying, behind, late] = tenants;
    await yearly.buy('PRO', { billingPeriod: 'YEARLY' });
    await yen.buy('STARTER', { currencyId: 'JPY' });
    await leaving.buy('STARTER');
    await leaving.cancel();
    await converting.giveMethod();
    await converting.try('TEAM');
    await trying.try('PRO');
    await behind.choose('PRO', { discountId: await billing.discount('ALL', 100) });
    await billing.staff.do('revokeSubscriptionDiscount', { id: behind.id });
    await billing.goTo('2030-02-10');
    await converting.addSeats(2);
    await late.try('PRO');
    await billing.goTo('2030-02-14');

    const yens = revenue('STARTER', 1, 2500, 'JPY');
    const pros = revenue('PRO', 2, 8983);
    expect(await billing.staff.get(FIGURES)).toMatchObject({
      runningTrials: 1,
      overdue: [{ statusId: 'PAST_DUE', currencyId: 'EUR', clients: 1, amount: 4900 }],
      months: [
        { month: '2029-12', payingClients: 0, recurringRevenue: [], churnRate: null },
        {
          ...{ month: '2030-01', payingClients: 4, newClients: 4, churnedClients: 0 },
          ...{ trialsStarted: 2, trialsConverted: 0, trialsLost: 1 },
          recurringRevenue: [pros, revenue('STARTER', 1, 1900), yens],
        },
        {
          ...{ month: '2030-02', payingClients: 4, newClients: 1, churnedClients: 1, churnRate: 0.25 },
          ...{ trialsStarted: 1, trialsConverted: 1, trialsLost: 0 },
          recurringRevenue: [pros, yens, revenue('TEAM', 1, 3930)],
          churnedRevenue: [revenue('STARTER', 1, 1900)],
        },
      ],
    });
    expect(
      await billing.staff.nodes('{ allSubscriptions(statusId: "PAST_DUE") { edges { node { clientId } } } }'),
    ).toEqual([{ clientId: behind.id }]);
    expect(await billing.staff.code('{ billingFigures(months: 0) { runningTrials } }')).toBe('INVALID_INPUT');
  });
});

it('counts a subscription that has no history from its start, once, whatever the boots', async () => {
  let billing = await new Billing().start();
  await (await billing.tenant()).buy('PRO');
  await billing.app.database.query(billing.app.system, RevenueSpan).deleteAll();
  for (const day of ['2030-01-20', '2030-02-01']) {
    await billing.app.close();
    billing = await new Billing().start({ lys: { database: { url: billing.app.databaseUrl } } });
    billing.setDay(day);
  }
  const { months } = await billing.staff.get(FIGURES);
  expect(months.map(({ recurringRevenue }) => recurringRevenue)).toEqual([
    [],
    [revenue('PRO', 1, 4900)],
    [revenue('PRO', 1, 4900)],
  ]);
});
