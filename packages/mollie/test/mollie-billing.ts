import { Reconciliation } from '@lys/licensing';
import { whenFileEnds } from '@lys/test-support';
import { Billing } from '../../licensing/test/billing.js';
import { LinearRetryStrategy, MollieModule } from '../src/index.js';
import { MollieDouble } from '../src/testing/index.js';

export const PUBLIC_URL = 'https://api.lys.example';

/** Billing through the real Mollie client, over the double. */
export class MollieBilling extends Billing {
  mollie: MollieDouble;

  override async start({
    mollie = {},
    credential = undefined,
    lys = {},
    imports: more = [],
    ...options
  } = {}) {
    if (!this.mollie) {
      this.mollie = new MollieDouble({ credential, now: () => this.app.clock.now() });
      whenFileEnds(this.mollie.close);
    }
    const key = credential ? { accessToken: credential } : { apiKey: this.mollie.credential };
    const imports = [
      MollieModule.forRoot({ ...key, retry: new LinearRetryStrategy(2, 1), ...mollie }),
      ...more,
    ];
    return super.start({ ...options, imports, lys: { publicUrl: PUBLIC_URL, ...lys } });
  }

  async webhook(id) {
    const body = new URLSearchParams({ id });
    return (await this.app.client().fetch('/webhooks/mollie', { method: 'POST', body })).status;
  }

  async deliver() {
    for (const { url, id } of this.mollie.takeWebhooks())
      expect([url, await this.webhook(id)]).toEqual([`${PUBLIC_URL}/webhooks/mollie`, 200]);
    await this.settle();
  }

  override async pay(checkoutUrl, status?, method?) {
    this.mollie.finish(checkoutUrl, status, 'valid', method);
    await this.deliver();
  }

  /** The payer's browser comes back from Mollie. Gives where it is sent on to. */
  async comeBack(checkoutUrl) {
    const { pathname, search } = new URL(this.mollie.payment(checkoutUrl).redirectUrl);
    return (await this.app.client().fetch(pathname + search)).headers.get('location');
  }

  /** Moves on to a day, on which Mollie collects what is due before Lys looks. */
  override async goTo(day, outcomeOf?) {
    this.setDay(day);
    this.mollie.collect(outcomeOf);
    await this.deliver();
  }

  async reconcile() {
    await this.app.get(Reconciliation).reconcile(this.app.system);
    await this.settle();
  }

  #of({ clientId }, items) {
    const ids = this.mollie.customers
      .filter(({ metadata }) => metadata?.['clientId'] === clientId)
      .map(({ id }) => id);
    return items.filter(({ customerId }) => ids.includes(customerId));
  }

  paymentsOf(tenant) {
    return this.#of(tenant, this.mollie.payments);
  }

  mandatesOf(tenant) {
    return this.#of(tenant, this.mollie.mandates);
  }

  subscriptionsOf(tenant) {
    return this.#of(tenant, this.mollie.subscriptions).filter(({ status }) => status !== 'canceled');
  }

  /** What Mollie will collect next, such as `49.00 EUR on 2030-02-10`. */
  upcoming(tenant) {
    return this.subscriptionsOf(tenant).map(
      ({ amount, nextPaymentDate }) => `${amount.value} ${amount.currency} on ${nextPaymentDate}`,
    );
  }
}
