import { ClientRows, Events } from '@lys/core';
import { Payment, Subscription } from '@lys/licensing';
import { ClientClosed, ClientRestored } from '@lys/organization';
import { MollieBilling } from './mollie-billing.js';

describe("a deleted client's subscription at Mollie", () => {
  let billing, acme;
  const tell = async (event) => (
    await billing.app.get(Events).emit(billing.app.system, event),
    billing.settle()
  );
  const close = () => tell(new ClientClosed(acme.clientId, new Date()));
  const countOf = (entity) =>
    billing.app.database.query(billing.app.system, entity).where({ clientId: acme.clientId }).count();

  beforeEach(async () => {
    billing = await new MollieBilling().start();
    acme = await billing.tenant();
    await acme.buy('PRO');
  });

  it('stops at once, and goes on if the client is restored within its period', async () => {
    await close();
    expect(billing.upcoming(acme)).toEqual([]);
    await billing.goTo('2030-01-20');
    await tell(new ClientRestored(acme.clientId));
    expect([billing.upcoming(acme), await acme.standing()]).toEqual([
      ['49.00 EUR on 2030-02-10'],
      'ACTIVE PRO',
    ]);
  });

  it('is never collected again, and leaves the free plan to a client that is restored later', async () => {
    await close();
    await billing.goTo('2030-02-15');
    await billing.reconcile();
    await tell(new ClientRestored(acme.clientId));
    expect([billing.paymentsOf(acme).length, billing.upcoming(acme), await acme.standing()]).toEqual([
      1,
      [],
      'FREE FREE',
    ]);
  });

  it('holds the purge up until Mollie has been told, and its payments are kept', async () => {
    const purge = () => billing.app.get(ClientRows).purge(billing.app.system, acme.clientId);
    billing.mollie.down = true;
    await expect(purge()).rejects.toThrow();
    expect([await countOf(Subscription), billing.upcoming(acme).length]).toEqual([1, 1]);
    billing.mollie.down = false;
    await purge();
    expect([await countOf(Subscription), await countOf(Payment), billing.upcoming(acme)]).toEqual([0, 1, []]);
    expect(await billing.webhook(billing.paymentsOf(acme)[0].id)).toBe(200);
    await billing.settle();
    await billing.reconcile();
    expect(billing.app.logs.filter(({ level }) => level === 'error')).toEqual([]);
  });
});
