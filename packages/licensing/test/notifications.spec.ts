import { Fixtures, LysApp } from '@lys/core';
import { onEachDatabase } from '@lys/test-support';
import { NotificationSeverityFixtures, NotificationType } from '@lys/user-auth';
import { Billing, midnight, PLANS } from './billing.js';

/** Oldest first. */
async function noticesOf(person) {
  const nodes = await person.nodes(
    '{ allNotifications(orderBy: { createdAt: true }) { edges { node { batch { data type { code severityId } } } } } }',
  );
  return nodes.map(({ batch: { type, data } }) => [type.code, type.severityId, data]);
}
const typesOf = async (person) => (await noticesOf(person)).map(([code]) => code);

onEachDatabase("licensing's notifications", (on) => {
  const billing = new Billing();
  beforeAll(() => billing.start({ on }));

  const verified = (person) => billing.verify(person);

  it('tell a member of their seat, and nobody else', async () => {
    const acme = await billing.tenant('<b>Acme</b>');
    const member = await verified(await acme.member());
    await acme.seat(member);
    await acme.owner.do('removeClientUserFromSubscription', { id: member.id });
    const data = { license_name: 'FREE', client_name: '<b>Acme</b>' };
    expect(await noticesOf(member)).toEqual([
      ['LICENSE_GRANTED', 'SUCCESS', data],
      ['LICENSE_REVOKED', 'WARNING', data],
    ]);
    expect(await noticesOf(acme.owner)).toEqual([]);
    await billing.settle();
    const mail = (await billing.app.mails(member.address)).find(
      ({ subject }) => subject === 'You have a seat',
    );
    expect(mail.text).toContain('<b>Acme</b> has given you a seat');
    expect(mail.html).not.toContain('<b>Acme');
  });

  it("tell a client's owner and licence administrators of its payments and its cancellation, once each", async () => {
    const [acme, globex] = [await billing.tenant(), await billing.tenant('Globex')];
    const administrator = await verified(await acme.member(['LICENSE_ADMIN_ROLE']));
    const others = [await acme.member(), await globex.member(['LICENSE_ADMIN_ROLE']), billing.staff];
    await billing.pay((await acme.choose('PRO')).checkoutUrl, 'canceled');
    await billing.pay((await acme.choose('PRO')).checkoutUrl, 'failed');
    await billing.pay((await acme.buy('PRO')).checkoutUrl);
    await acme.cancel();
    await acme.cancel();

    const names = { client_name: 'Acme', plan_name: 'PRO' };
    const paid = { ...names, amount: '49.00', currency: 'EUR' };
    for (const person of [acme.owner, administrator]) {
      expect(await noticesOf(person)).toEqual([
        ['SUBSCRIPTION_PAYMENT_FAILED', 'ERROR', { ...paid, error_reason: null }],
        ['SUBSCRIPTION_PAYMENT_SUCCESS', 'SUCCESS', { ...paid, billing_period: 'MONTHLY' }],
        ['SUBSCRIPTION_CANCELED', 'WARNING', { ...names, effective_date: midnight('2030-02-10') }],
      ]);
    }
    expect(await Promise.all(others.map(noticesOf))).toEqual([[], [], []]);
    const texts = (await billing.app.mails(administrator.address)).map(({ text }) => text).join();
    for (const words of ['has failed', 'has paid 49.00 EUR', 'ends on 10 February 2030'])
      expect(texts).toContain(words);
  });

  it('can be turned off by a user, but for those that are fixed', async () => {
    const acme = await billing.tenant();
    const member = await acme.member();
    const turnOff = (eventType) =>
      member.try('setEventPreference', { eventType, channel: 'notification', enabled: false });
    expect(await turnOff('LICENSE_GRANTED')).toBe('OK');
    for (const fixed of ['LICENSE_REVOKED', 'SUBSCRIPTION_PAYMENT_FAILED'])
      expect(await turnOff(fixed)).not.toBe('OK');
    await acme.seat(member);
    expect(await noticesOf(member)).toEqual([]);
    const { events } = await member.get('{ configurableEvents { events { eventType } } }');
    expect(events.map(({ eventType }) => eventType).sort()).toEqual([
      'LICENSE_GRANTED',
      'SUBSCRIPTION_CANCELED',
      'SUBSCRIPTION_NEEDS_STAFF',
      'SUBSCRIPTION_PAYMENT_SUCCESS',
      'SUBSCRIPTION_TRIAL_ENDED',
    ]);
  });

  it('tell those whose seats a smaller plan takes back', async () => {
    const acme = await billing.tenant();
    await acme.buy('PRO');
    const members = [await acme.member(), await acme.member()];
    for (const member of members) await acme.seat(member);
    await acme.cancel();
    await billing.goTo('2030-02-11');
    expect(await Promise.all(members.map(typesOf))).toEqual([
      ['LICENSE_GRANTED'],
      ['LICENSE_GRANTED', 'LICENSE_REVOKED'],
    ]);
  });
});

describe('a host', () => {
  it('can turn them all off', async () => {
    const billing = await new Billing().start({ licensing: { plans: PLANS, notifications: false } });
    const acme = await billing.tenant();
    await acme.buy('PRO');
    expect(await noticesOf(acme.owner)).toEqual([]);
  });

  it('keeps a type of its own that has one of their codes', async () => {
    class OwnTypes extends Fixtures(NotificationType, { dependsOn: () => [NotificationSeverityFixtures] }) {
      rows() {
        return [{ id: 'SUBSCRIPTION_PAYMENT_SUCCESS', severityId: 'INFO' }];
      }
    }
    @LysApp({ name: 'own', fixtures: [OwnTypes] })
    class OwnModule {}
    const acme = await (await new Billing().start({ imports: [OwnModule] })).tenant();
    await acme.buy('PRO');
    expect(await noticesOf(acme.owner)).toEqual([
      ['SUBSCRIPTION_PAYMENT_SUCCESS', 'INFO', expect.anything()],
    ]);
  });
});
