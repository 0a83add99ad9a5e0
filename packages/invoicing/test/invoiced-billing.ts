import { MORE_PLANS } from '../../licensing/test/billing.js';
import { MollieBilling } from '../../mollie/test/mollie-billing.js';
import { pagesOf } from '../../pdf/test/read-pdf.js';
import { InvoicingModule, Vies } from '../src/index.js';
import { startVies } from './vies-stand-in.js';

export const SELLER = {
  name: 'Lys SAS',
  addressLine: '1 rue du Lys',
  postalCode: '75001',
  city: 'Paris',
  countryCode: 'FR',
  vatNumber: 'FR00000000000',
};
export const PARIS = {
  name: 'Acme SARL',
  addressLine: '2 rue Haute',
  postalCode: '75002',
  city: 'Paris',
  countryCode: 'FR',
};
export const BERLIN = {
  name: 'Acme GmbH',
  addressLine: 'Torstraße 3',
  postalCode: '10119',
  city: 'Berlin',
  countryCode: 'DE',
};
export const BERLIN_FIRM = { ...BERLIN, vatNumber: 'DE123456789' };
export const BOSTON = { name: 'Acme Inc.', addressLine: '4 Main Street', city: 'Boston', countryCode: 'US' };

export const PROFILE =
  'mutation ($inputs: UpdateBillingProfileInput!) { updateBillingProfile(inputs: $inputs) { countryCode vatNumber vatNumberStatus } }';
const DOCUMENTS = `{ allBillingDocuments(orderBy: { issuedAt: true }, first: 250) { edges { node {
  id number kind issuedAt net tax total currencyId taxPercent taxTreatment dueOn corrects pdfUrl
} } } }`;

/** Billing through Mollie's double, with invoices from a seller in France. */
export class InvoicedBilling extends MollieBilling {
  vies;

  override async start({ invoicing = {}, imports = [], ...options } = {}) {
    this.vies ??= await startVies();
    const vatNumberChecker = new Vies({ url: this.vies.url, timeoutSeconds: 1 });
    const app = InvoicingModule.forRoot({
      seller: SELLER,
      pricesIncludeVat: true,
      vatNumberChecker,
      ...invoicing,
    });
    return super.start({ licensing: { plans: MORE_PLANS }, ...options, imports: [app, ...imports] });
  }

  async buyer(inputs) {
    const tenant = await this.tenant();
    await this.setProfile(tenant, inputs);
    return tenant;
  }

  async setProfile(tenant, inputs) {
    const profile = await tenant.owner.get(PROFILE, { inputs });
    await this.settle();
    return profile;
  }

  /** Oldest first. */
  documentsOf(tenant) {
    return tenant.owner.nodes(DOCUMENTS);
  }

  /** Such as `INVOICE 4083+817=4900`. */
  async amountsOf(tenant) {
    return (await this.documentsOf(tenant)).map(
      ({ kind, net, tax, total }) => `${kind} ${net}+${tax}=${total}`,
    );
  }

  /** Links name the public URL, which is nobody's. */
  open(url) {
    const { pathname, search } = new URL(url);
    return this.app.client().fetch(pathname + search);
  }

  async bytesOf({ pdfUrl }) {
    return Buffer.from(await (await this.open(pdfUrl)).arrayBuffer());
  }

  async textOf(document) {
    return (await pagesOf(await this.bytesOf(document))).join(' ').replace(/\s+/g, ' ');
  }

  async billByHand({ id }, planId, amount) {
    const planVersionPriceId = await this.priceOf(planId, amount);
    const { errors } = await this.asStaff('subscribeClientManually', 'SubscribeManuallyInput', {
      id,
      planVersionPriceId,
    });
    await this.settle();
    return errors?.[0].message;
  }
}
