import { ClientRows, NO_SESSION, OnEvent } from '@lys/core';
import { ApiKeyModule } from '@lys/api-key';
import { ClosureService, OffboardingModule } from '@lys/offboarding';
import { onEachDatabase } from '@lys/test-support';
import { Injectable } from '@nestjs/common';
import Papa from 'papaparse';
import { SUBSCRIBE } from '../../licensing/test/billing.js';
import { pagesOf } from '../../pdf/test/read-pdf.js';
import { BillingDocument, BillingDocumentIssued } from '../src/index.js';
import { BERLIN, BERLIN_FIRM, BOSTON, InvoicedBilling, PARIS, PROFILE } from './invoiced-billing.js';

const EXPORT =
  'mutation ($from: Date!, $to: Date!) { exportBillingDocuments(from: $from, to: $to) { downloadUrl } }';
const credit = (id, amount?) =>
  `mutation { creditBillingDocument(id: "${id}"${amount ? `, amount: ${amount}` : ''}) { total } }`;

/** Fails transactions after their document has its number. */
@Injectable()
class Saboteur {
  failures = 0;

  @OnEvent(BillingDocumentIssued)
  interfere() {
    if (this.failures-- > 0) throw new Error('The commit fails.');
  }
}

onEachDatabase('the numbers of documents', (on) => {
  it('have no gap after rollbacks and no double under a race, and begin again each year', async () => {
    const billing = await new InvoicedBilling().start({ on, providers: [Saboteur] });
    const { mollie, app } = billing;
    const tenants = [];
    while (tenants.length < 5) tenants.push(await billing.buyer(PARIS));
    for (const tenant of tenants)
      mollie.finish((await tenant.choose('PRO', { billingPeriod: 'YEARLY' })).checkoutUrl);
    for (const { id } of mollie.payments.slice(0, 2)) mollie.refund(id, 100);
    app.get(Saboteur).failures = 3;
    const statuses = await Promise.all(
      [...mollie.payments, ...mollie.payments].map(({ id }) => billing.webhook(id)),
    );
    expect(statuses.filter((status) => status !== 200)).toEqual([500, 500, 500]);
    await billing.deliver();
    for (const tenant of tenants.slice(1)) await tenant.cancel();
    await billing.goTo('2031-01-10');

    const documents = await app.database.query(app.system, BillingDocument).orderBy('number').many();
    expect(documents.map(({ number }) => number)).toEqual([
      ...[1, 2].map((count) => `CN-2030-00000${count}`),
      ...[1, 2, 3, 4, 5].map((count) => `INV-2030-00000${count}`),
      'INV-2031-000001',
    ]);
    const { downloadUrl } = await billing.staff.get(EXPORT, { from: '2030-01-10', to: '2030-01-10' });
    expect(
      (await (await billing.open(downloadUrl)).text()).match(/-2030-\d+,(INVOICE|CREDIT)/g),
    ).toHaveLength(7);
  });
});

describe('documents', () => {
  const billing = new InvoicedBilling();
  const invoicing = {
    exchangeRate: () => 0.0061,
    paymentTerms: { en: 'Pay to FR76 0000\nwithin 30 days', fr: 'À régler sur FR76 0000' },
    footnote: 'RCS Paris *000*',
  };
  let mollie;
  beforeAll(
    async () =>
      ({ mollie } = await billing.start({
        invoicing,
        imports: [ApiKeyModule.forRoot(), OffboardingModule.forRoot()],
      })),
  );

  async function invoiced(profile, input?) {
    const tenant = await billing.buyer(profile);
    await tenant.buy('PRO', input);
    return [tenant, (await billing.documentsOf(tenant))[0], mollie.payments.at(-1)];
  }

  it('have all that the directive asks for, and come by e-mail with the same PDF', async () => {
    const [acme, invoice, payment] = await invoiced(
      { ...PARIS, vatNumber: 'FR12345678901' },
      { discountId: await billing.discount('TENTH', 10) },
    );
    expect(invoice).toMatchObject({
      number: 'INV-2030-000001',
      kind: 'INVOICE',
      net: 3675,
      tax: 735,
      total: 4410,
      currencyId: 'EUR',
    });
    const text = await billing.textOf(invoice);
    for (const part of [
      `Invoice INV-2030-000001 Date of issue 10 January 2030 Paid on 10 January 2030 Payment ${payment.id}`,
      ...['Lys SAS', '1 rue du Lys', '75001 Paris', 'VAT number: FR00000000000', 'RCS Paris *000*'],
      ...['Acme SARL', '2 rue Haute', '75002 Paris', 'VAT number: FR12345678901'],
      'Subscription to the PRO plan 1 €40.83 €40.83 10 January 2030 to 9 February 2030',
      'Discount 1 -€4.08 -€4.08 Total excl. VAT €36.75 VAT 20% €7.35 Total €44.10',
    ])
      expect(text).toContain(part);
    expect(text).not.toContain('FR76');
    const [{ subject, attachments }] = await billing.app.mails(acme.owner.address);
    expect([subject, attachments[0].filename]).toEqual([
      'Invoice INV-2030-000001 from Lys SAS',
      'INV-2030-000001.pdf',
    ]);
    expect(attachments[0].base64).toBe((await billing.bytesOf(invoice)).toString('base64'));
  });

  it('say why they have no VAT, in French too, and go where the profile says', async () => {
    const [, firm] = await invoiced({ ...BERLIN_FIRM, languageId: 'fr', email: 'books@acme.example' });
    expect(await billing.textOf(firm)).toMatch(
      /^Facture.*Allemagne.*DE123456789.*TVA 0,00 € Total TTC 49,00 € Autoliquidation/,
    );
    expect((await billing.app.mails('books@acme.example'))[0].subject).toMatch(/^Facture/);
    expect(await billing.textOf((await invoiced(BOSTON))[1])).toContain(
      'No VAT: the service is supplied outside',
    );
  });

  it("give their VAT in the seller's currency too", async () => {
    const [, invoice] = await invoiced(BERLIN, { currencyId: 'JPY' });
    expect(await billing.textOf(invoice)).toContain(
      'VAT 19% JP¥878 Total JP¥5,500 VAT in EUR, at 0.0061 €5.36',
    );
  });

  it('print names in any European script, and keep them text in the PDF, the e-mail and the export', async () => {
    const name = '=1+1;@A | **b** <i>[c](https://x.example)';
    const [addressLine, city] = ['Οδός Σταδίου, Łódź, İğdır, Þórshöfn', 'Пловдив Київ თბილისი Երևան'];
    const [acme, invoice] = await invoiced({ ...PARIS, name, addressLine, city });
    const text = await billing.textOf(invoice);
    for (const word of `${name} ${addressLine} ${city}`.split(' ')) expect(text).toContain(word);
    expect(JSON.stringify(billing.app.logs)).not.toContain('font lacks');
    expect((await billing.app.mails(acme.owner.address))[0].html).toContain('&lt;i&gt;');
    const { downloadUrl } = await acme.owner.get(EXPORT, { from: '2030-01-01', to: '2030-12-31' });
    const rows = Papa.parse((await (await billing.open(downloadUrl)).text()).trim(), { header: true }).data;
    expect(rows.map(({ customer }) => customer)).toEqual([`'${name.replace(';', ";'")}`]);
  });

  it('stay as they were when the address changes, and so does the VAT of their credit notes', async () => {
    const [acme, invoice, payment] = await invoiced(BERLIN);
    const before = await billing.bytesOf(invoice);
    await billing.setProfile(acme, BOSTON);
    mollie.refund(payment.id, 1001);
    await billing.deliver();
    mollie.chargeBack(payment.id);
    await billing.deliver();
    payment.chargebacks[0].reversedAt = billing.app.clock.date().toISOString();
    await billing.webhook(payment.id);

    expect((await billing.bytesOf(invoice)).equals(before)).toBe(true);
    expect(await billing.amountsOf(acme)).toEqual([
      'INVOICE 4118+782=4900',
      'CREDIT_NOTE 841+160=1001',
      'CREDIT_NOTE 3277+622=3899',
      'INVOICE 3277+622=3899',
    ]);
    const [, refund] = await billing.documentsOf(acme);
    expect(await billing.textOf(refund)).toMatch(
      new RegExp(`^Credit note.*Corrects invoice ${invoice.number} of 10 January 2030.*Torstraße.*Refund`),
    );
    const { downloadUrl } = await acme.owner.get(EXPORT, { from: '2030-01-10', to: '2030-01-10' });
    const rows = Papa.parse((await (await billing.open(downloadUrl)).text()).trim(), { header: true }).data;
    expect(rows[1]).toMatchObject({
      corrects: invoice.number,
      vat_country: 'DE',
      vat_percent: '19',
      net: '-8.41',
      vat: '-1.60',
      total: '-10.01',
    });
  });

  it("are changed by nobody, and seen by nobody but their client's administrators and staff", async () => {
    const [acme, invoice] = await invoiced(PARIS);
    const globex = await billing.buyer(BOSTON);
    const root = await billing.person({ superUser: true });
    const callers = [
      billing.app.client(),
      await acme.member(),
      await acme.member(['LICENSE_ADMIN_ROLE']),
      globex.owner,
      billing.staff,
      root,
    ];
    const outcomes = async (query, variables?) =>
      (await Promise.all(callers.map((caller) => caller.code(query, variables)))).join(' ');
    const list = `{ allBillingDocuments(clientId: "${acme.id}") { edges { node { number } } } }`;
    const refused = 'ACCESS_DENIED_ERROR PERMISSION_DENIED';
    expect([
      await outcomes(list),
      await outcomes(EXPORT, { from: '2030-01-01', to: '2030-01-31' }),
      await outcomes(`{ billingProfile(clientId: "${acme.id}") { name } }`),
      await outcomes(PROFILE, { inputs: { ...PARIS, clientId: acme.id } }),
      await outcomes(credit(invoice.id)),
    ]).toEqual([
      ...Array(2).fill(`${refused} OK OK OK OK`),
      ...Array(2).fill(`${refused} OK NOT_FOUND OK OK`),
      `${refused} PERMISSION_DENIED PERMISSION_DENIED INVALID_INPUT INVALID_INPUT`,
    ]);
    expect([await globex.owner.nodes(list), await billing.staff.nodes(list)]).toEqual([
      [],
      [{ number: invoice.number }],
    ]);
    const { downloadUrl } = await globex.owner.get(EXPORT, { from: '2030-01-01', to: '2030-12-31' });
    expect(await (await billing.open(downloadUrl)).text()).not.toContain('INV-');

    const { database } = billing.app;
    const asRoot = await billing.app.contextOf({ ...root, sessionId: NO_SESSION }, 'allBillingDocuments');
    const { id } = await database.query(asRoot, BillingDocument).where({ number: invoice.number }).one();
    await expect(database.update(asRoot, BillingDocument, id, { total: 1 })).rejects.toMatchObject({
      code: 'PERMISSION_DENIED',
    });
    await expect(database.delete(asRoot, BillingDocument, id)).rejects.toMatchObject({
      code: 'PERMISSION_DENIED',
    });
  });

  it('open for an API key, and no longer for a member who has left', async () => {
    const [acme] = await invoiced(PARIS);
    const { key } = await acme.owner.do(
      'createApiKey',
      { name: 'Books', webserviceCodes: ['all_billing_documents'] },
      'key',
    );
    const member = await acme.member(['LICENSE_ADMIN_ROLE']);
    const [[byKey], [byMember]] = [
      await billing.documentsOf({ owner: billing.app.client({ authorization: `Bearer ${key}` }) }),
      await billing.documentsOf({ owner: member }),
    ];
    await acme.owner.get(`mutation { removeClientUser(id: "${member.id}") { succeed } }`);
    const open = async ({ pdfUrl }) => (await billing.open(pdfUrl)).ok;
    expect([await open(byKey), await open(byMember)]).toEqual([true, false]);
  });

  it("go into a client's export, end with its deletion, and outlive its purge", async () => {
    const [acme, { number }] = await invoiced(PARIS);
    const { downloadUrl } = await acme.owner.get(
      `mutation { exportClient(id: "${acme.id}") { downloadUrl } }`,
    );
    expect(
      Buffer.from(await (await billing.open(downloadUrl)).arrayBuffer()).includes(`invoices/${number}.pdf`),
    ).toBe(true);
    await billing.app.get(ClosureService).close(billing.app.system, acme.clientId);
    const sale = await acme.request('TEAM', { clientId: acme.id });
    expect([await billing.staff.code(SUBSCRIBE, sale), await billing.billByHand(acme, 'TEAM', 3000)]).toEqual(
      ['CONFLICT', 'CONFLICT'],
    );
    await billing.app.get(ClientRows).purge(billing.app.system, acme.clientId);
    const [kept] = await billing.staff.nodes(
      `{ allBillingDocuments(number: "${number}") { edges { node { pdfUrl } } } }`,
    );
    expect(await billing.textOf(kept)).toContain('Acme SARL');
  });

  it('are written for each period that is billed by hand, with a due date, and credited by staff', async () => {
    const acme = await billing.buyer(PARIS);
    await billing.billByHand(acme, 'STARTER', 1900);
    const [invoice] = await billing.documentsOf(acme);
    expect(await billing.textOf(invoice)).toMatch(/Due on 9 February 2030.*Pay to FR76 0000 within 30 days/);
    const codes = [];
    for (const amount of [1901, -1, 700, undefined, undefined])
      codes.push(await billing.staff.code(credit(invoice.id, amount)));
    expect(codes).toEqual(['INVALID_INPUT', 'INVALID_INPUT', 'OK', 'OK', 'INVALID_INPUT']);
    expect(await billing.amountsOf(acme)).toEqual([
      'INVOICE 1583+317=1900',
      'CREDIT_NOTE 583+117=700',
      'CREDIT_NOTE 1000+200=1200',
    ]);
  });
});

it('puts a year of added seats on several pages, each with its number, and the totals on the last', async () => {
  const billing = await new InvoicedBilling().start({ invoicing: { pricesIncludeVat: false } });
  const acme = await billing.buyer(PARIS);
  await billing.billByHand(acme, 'TEAM', 30_000);
  for (let added = 0; added < 20; added++) {
    billing.app.clock.advance(86_400);
    await acme.addSeats(1);
  }
  await billing.goTo('2031-01-10');
  const [, invoice] = await billing.documentsOf(acme);
  const pages = await pagesOf(await billing.bytesOf(invoice));
  expect(
    pages.map((page) =>
      ['INV-2031-000001', 'Unit price', 'Total excl. VAT'].map((part) => page.includes(part)),
    ),
  ).toEqual([
    [true, true, false],
    [true, true, true],
  ]);
  expect(pages.join().match(/Seats added/g)).toHaveLength(19);
});
