import { onEachDatabase } from '@lys/test-support';
import { Licenses, Quota } from '../src/index.js';
import { Billing, PLANS } from './billing.js';
import { MAX_WIDGETS, Widget } from './workshop.js';

const COUNT = '{ widgetCount }';
const ADD = 'mutation { addWidget }';
const tally = (codes) => codes.reduce((counts, code) => ({ ...counts, [code]: (counts[code] ?? 0) + 1 }), {});

onEachDatabase('licences', (on) => {
  const billing = new Billing();
  beforeAll(() => billing.start({ on, licensing: { plans: PLANS, graceDays: 0 } }));
  const seated = async (tenant, isLicensed = true) =>
    (await tenant.owner.nodes(`{ allClientUsers(isLicensed: ${isLicensed}) { edges { node { id } } } }`))
      .map(({ id }) => id)
      .sort();

  it('closes a webservice that says nothing about licences to a member with no seat', async () => {
    const acme = await billing.tenant();
    const member = await acme.member(['USER_ADMIN_ROLE']);
    expect(await member.code(COUNT)).toBe('USER_NOT_LICENSED');
    expect(await member.code('{ canExport }')).toBe('USER_NOT_LICENSED');
    expect(await member.get('{ connectedUser { isLicensed } }')).toEqual({ isLicensed: false });
    expect([await acme.seat(member), await acme.seat(member)]).toEqual(['OK', 'USER_ALREADY_LICENSED']);
    expect(await member.get(COUNT)).toBe(0);
    const unseat = () => acme.owner.try('removeClientUserFromSubscription', { id: member.id });
    expect([await unseat(), await unseat()]).toEqual(['OK', 'USER_NOT_LICENSED']);
    expect(await member.code(COUNT)).toBe('USER_NOT_LICENSED');
    expect([await seated(acme), await seated(acme, false)]).toEqual([[acme.owner.id], [member.id]]);
  });

  it('adds no statement to a request with cached grants', async () => {
    const { owner } = await billing.tenant();
    await owner.get(COUNT);
    const statements = await billing.app.statementsOf(() => owner.get(COUNT));
    expect(statements.map(({ text }) => text)).toEqual([expect.stringContaining('widget')]);
  });

  it('gives the last seat to one of twenty requests', async () => {
    const acme = await billing.tenant();
    const members = [];
    while (members.length < 20) members.push(await acme.member());
    expect(tally(await Promise.all(members.map((member) => acme.seat(member))))).toEqual({
      OK: 1,
      MAX_LICENSED_USERS_REACHED: 19,
    });
    expect(await seated(acme)).toHaveLength(2);
  });

  it('frees the seat of a member who is removed', async () => {
    const acme = await billing.tenant();
    const [first, second] = [await acme.member(), await acme.member()];
    await acme.seat(first);
    await acme.owner.do('removeClientUser', { id: first.id });
    expect(await acme.seat(second)).toBe('OK');
  });

  it('counts a row in the trash, which could be restored, until it is purged', async () => {
    const { owner, clientId } = await billing.tenant();
    const widgets = billing.app.database.query(billing.app.system, Widget).where({ clientId });
    await owner.get(ADD);
    await widgets.deleteAll();
    expect(await owner.code(ADD)).toBe('QUOTA_EXCEEDED');
    await widgets.purgeAll();
    expect(await owner.code(ADD)).toBe('OK');
  });

  it('gives the last unit of a quota to one of twenty requests', async () => {
    const { owner } = await billing.tenant();
    await owner.get(COUNT);
    expect(tally(await Promise.all(Array.from({ length: 20 }, () => owner.code(ADD))))).toEqual({
      OK: 1,
      QUOTA_EXCEEDED: 19,
    });
    expect((await owner.error(ADD)).detail).toBe("Your plan's MAX_WIDGETS is 1, and you have used 1.");
  });

  it('turns a feature on, and lifts a quota, with the plan', async () => {
    const acme = await billing.tenant();
    expect([await acme.owner.get('{ canExport }'), await acme.owner.code('{ exportWidgets }')]).toEqual([
      false,
      'FEATURE_NOT_AVAILABLE',
    ]);
    await acme.buy('PRO');
    expect([await acme.owner.get('{ canExport }'), await acme.owner.code('{ exportWidgets }')]).toEqual([
      true,
      'OK',
    ]);
    expect(await billing.app.get(Licenses).limitOf(billing.app.system, MAX_WIDGETS, acme.clientId)).toBe(
      Infinity,
    );
  });

  it('does not let a rule that no fixture declares pass in silence', async () => {
    const { clientId } = await billing.tenant();
    const check = billing.app
      .get(Licenses)
      .limitOf(billing.app.system, new Quota('TYPO', { rowsOf: Widget }), clientId);
    await expect(check).rejects.toThrow('The rule TYPO is not known');
  });

  it('takes the newest seats back when a smaller plan begins', async () => {
    const acme = await billing.tenant();
    await acme.buy('PRO');
    const members = [await acme.member(), await acme.member(), await acme.member()];
    for (const member of members) await acme.seat(member);
    await acme.cancel();
    await billing.goTo('2030-02-10');
    expect(await seated(acme)).toEqual([acme.owner.id, members[0].id].sort());
    expect(acme.events('SeatRevoked').map(({ userId }) => userId)).toEqual([
      members[1].userId,
      members[2].userId,
    ]);
  });

  it('locks a lapsed client out of all but its account and its billing, until it pays', async () => {
    const acme = await billing.tenant();
    await acme.choose('PRO', { discountId: await billing.discount('TRIAL', 100) });
    await billing.staff.do('revokeSubscriptionDiscount', { id: acme.id });
    await billing.goTo('2030-03-13');
    expect(await acme.standing()).toBe('LAPSED PRO');
    expect([await acme.owner.code(COUNT), await acme.owner.code(ADD)]).toEqual([
      'SUBSCRIPTION_EXPIRED',
      'SUBSCRIPTION_EXPIRED',
    ]);
    expect(await acme.owner.get('{ widgetCountForAll }')).toBe(0);
    const open = (
      await acme.owner.nodes('{ allAccessibleWebservices(first: 250) { edges { node { code } } } }')
    ).map(({ code }) => code);
    const before = (
      await (
        await billing.tenant()
      ).owner.nodes('{ allAccessibleWebservices(first: 250) { edges { node { code } } } }')
    ).map(({ code }) => code);
    expect(before.filter((code) => !open.includes(code))).toEqual([
      'add_widget',
      'can_export',
      'export_widgets',
      'widget_count',
    ]);
    await acme.buy('PRO');
    expect(await acme.owner.get(COUNT)).toBe(0);
  });
});
