import { LicensingModule, withoutTax, withTax } from '@lys/licensing';
import { TestApp } from '@lys/test-support';
import fc from 'fast-check';
import { accountApps, CHANGE_METHOD, SUBSCRIBE } from '../../licensing/test/billing.js';
import { MollieBilling } from '../../mollie/test/mollie-billing.js';
import { netLines, split } from '../src/document/amounts.js';
import { EuVatRule, InvoicingModule } from '../src/index.js';
import { BERLIN, BERLIN_FIRM, BOSTON, InvoicedBilling, PARIS, PROFILE, SELLER } from './invoiced-billing.js';

describe("the EU's rule", () => {
  const taxOf = (place, { day = '2030-01-10', seller = 'FR', ...options } = {}) => {
    const [countryCode, postalCode, number] = place.split(' ');
    const buyer = { countryCode, postalCode, vatNumber: number, isVatNumberChecked: number === 'checked' };
    const tax = new EuVatRule(options).taxOf({ seller: { countryCode: seller }, buyer, day });
    return `${tax.treatment} ${tax.countryCode} ${tax.percent}`;
  };

  it.each([
    ['', {}, 'DOMESTIC FR 20'],
    ['FR 75002 checked', {}, 'DOMESTIC FR 20'],
    ['MC 98000 checked', {}, 'DOMESTIC FR 20'],
    ['MC 98000 checked', { seller: 'DE' }, 'REVERSE_CHARGE FR 0'],
    ['DE 10119', {}, 'OTHER_EU_COUNTRY DE 19'],
    ['DE 10119 unchecked', {}, 'OTHER_EU_COUNTRY DE 19'],
    ['DE 10119 checked', {}, 'REVERSE_CHARGE DE 0'],
    ['DE 10119', { underThreshold: true }, 'DOMESTIC FR 20'],
    ['DE 10119 checked', { underThreshold: true }, 'REVERSE_CHARGE DE 0'],
    ['GB BT1 checked', {}, 'OUTSIDE_EU GB 0'],
    ['ES 35001', {}, 'OUTSIDE_EU ES 0'],
    ['ES 35001', { seller: 'ES' }, 'OUTSIDE_EU ES 0'],
    ['DE 27498', {}, 'OUTSIDE_EU DE 0'],
    ['FI 22100', {}, 'OUTSIDE_EU FI 0'],
    ['FR 97400', {}, 'DOMESTIC FR 8.5'],
    ['MQ 97200', { seller: 'DE' }, 'OUTSIDE_EU MQ 0'],
    ['FR 97300', {}, 'OUTSIDE_EU FR 0'],
    ['PT 9500-100', {}, 'OTHER_EU_COUNTRY PT 16'],
    ['FI 00100', { day: '2024-08-31' }, 'OTHER_EU_COUNTRY FI 24'],
    ['FI 00100', { day: '2024-09-01' }, 'OTHER_EU_COUNTRY FI 25.5'],
    ['DE 10119', { rates: { DE: { '2030-01-11': 21 } } }, 'OTHER_EU_COUNTRY DE 19'],
    ['DE 10119', { rates: { DE: { '2030-01-10': 21 } } }, 'OTHER_EU_COUNTRY DE 21'],
  ])('taxes a buyer at %j with %j as %s', (place, options, expected) =>
    expect(taxOf(place, options)).toBe(expected),
  );

  it('has a rate for each of the 27 member states', () => {
    const states = 'AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK'.split(
      ' ',
    );
    expect(states.filter((state) => !/ (1[7-9]|2[0-7])(\.5)?$/.test(taxOf(state)))).toEqual([]);
  });

  it('names a rate that cannot be', () => {
    expect(() => new EuVatRule({ rates: { UK: {} } })).toThrow('rates.UK');
    expect(() => new EuVatRule({ rates: { DE: { '2030-13-01': 20 } } })).toThrow('rates.DE.2030-13-01');
    expect(() => new EuVatRule({ rates: { DE: { '2030-01-01': '20%' } } })).toThrow('must be a percentage');
  });
});

describe('amounts', () => {
  const seeded = { seed: 21, numRuns: 500 };
  const percents = fc.constantFrom(0, 8.5, 17, 19, 20, 25.5, 27);
  const amounts = fc.integer({ min: 1, max: 1_000_000_000 });
  const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);

  it('come back exactly when their tax is taken off again', () =>
    fc.assert(
      fc.property(amounts, percents, (net, percent) => withoutTax(withTax(net, percent), percent) === net),
      seeded,
    ));

  it('of lines add up to the invoice, each within a cent of its share', () => {
    const lines = fc.array(
      fc.record({ quantity: fc.integer({ min: 1, max: 50 }), unitAmount: fc.integer({ min: 1, max: 9999 }) }),
      { minLength: 1 },
    );
    const property = fc.property(lines, percents, (lines, percent) => {
      const total = lines.reduce((all, line) => all + line.quantity * line.unitAmount, 0);
      const { net } = split(total, percent);
      const shown = netLines(lines, net, () => '');
      const errors = lines.map((line, at) =>
        Math.abs(shown[at].net - (line.quantity * line.unitAmount * net) / total),
      );
      return sum(shown, 'net') === net && Math.max(...errors) <= 1;
    });
    fc.assert(property, seeded);
  });

  it('of credit notes add up to the VAT of their invoice, however it is cut', () => {
    const property = fc.property(
      fc.array(fc.integer({ min: 1, max: 500 }), { minLength: 1 }),
      percents,
      (parts, percent) => {
        const notes = [];
        for (const part of parts) notes.push(split(part, percent, sum(notes, 'total')));
        return (
          sum(notes, 'tax') === split(sum(notes, 'total'), percent).tax &&
          notes.every(({ net, tax }) => net >= 0 && tax >= 0)
        );
      },
    );
    fc.assert(property, seeded);
  });
});

describe('a billing profile', () => {
  const billing = new InvoicedBilling();
  let acme;
  beforeAll(async () => (acme = await (await billing.start()).tenant()));

  it('is needed before anything is sold', async () => {
    expect([
      await acme.owner.code(SUBSCRIBE, await acme.request('PRO')),
      await acme.owner.code(CHANGE_METHOD),
      await billing.billByHand(acme, 'PRO', 4900),
    ]).toEqual(Array(3).fill('BILLING_PROFILE_REQUIRED'));
    expect(await acme.owner.get('{ billingProfile { name } }')).toBeNull();
  });

  it.each([
    ['fr', 'fr 12 345 678 901', 'FR', 'FR12345678901', null],
    [' France ', '12.345.678.901', 'FR', 'FR12345678901', null],
    ['Deutschland', 'de-123\u00a0456\u202f789\u200b', 'DE', 'DE123456789', 'VALID'],
    ['österreich', 'AT 12345678', 'AT', 'ATU12345678', 'VALID'],
    ['Belgique', 'BE 123.456.749', 'BE', 'BE0123456749', 'VALID'],
    ['EL', 'GR123456789', 'GR', 'EL123456789', 'VALID'],
    ['Ελλάδα', 'ＥＬ１２３４５６７８９', 'GR', 'EL123456789', 'VALID'],
    ['The Netherlands', 'nl123456789b01', 'NL', 'NL123456789B01', 'VALID'],
    ['U.K.', 'gb 123 4567 89', 'GB', 'GB123456789', null],
    ['Suisse', '  ', 'CH', null, null],
  ])(
    'takes the country %j and the number %j',
    async (country, typed, countryCode, vatNumber, vatNumberStatus) => {
      const inputs = { ...PARIS, countryCode: country, vatNumber: typed };
      expect(await acme.owner.get(PROFILE, { inputs })).toEqual({ countryCode, vatNumber, vatNumberStatus });
    },
  );

  it.each([
    [{ countryCode: 'Atlantis' }, 'countryCode', '"Atlantis" is no country'],
    [{ countryCode: 'EU' }, 'countryCode', '"EU" is no country'],
    [{ countryCode: '__proto__' }, 'countryCode', 'is no country'],
    [{ vatNumber: 'FR 12 345' }, 'vatNumber', '"FR 12 345" must be FR and then 2 characters and 9 digits'],
    [{ vatNumber: 'DE 123 456 789 0' }, 'vatNumber', 'begins with DE, and the address is in FR'],
    [{ vatNumber: 'DE123456789' }, 'vatNumber', 'begins with DE, and the address is in FR'],
    [{ countryCode: 'DE', vatNumber: 'DE999999999' }, 'vatNumber', 'DE999999999 is not registered'],
    [{ name: ' \u200b ' }, 'name', 'must not be empty'],
    [{ postalCode: null }, 'postalCode', 'must not be empty'],
    [{ email: 'nobody' }, 'email', 'must be an email'],
  ])('refuses %j, names it, and stays as it was', async (changes, path, message) => {
    billing.vies.unknown.add('DE999999999');
    await billing.setProfile(acme, BOSTON);
    expect(await acme.owner.error(PROFILE, { inputs: { ...PARIS, ...changes } })).toMatchObject({
      code: 'INVALID_INPUT',
      fields: [{ path: expect.stringContaining(path), message: expect.stringContaining(message) }],
    });
    expect(await acme.owner.get('{ billingProfile { city } }')).toEqual({ city: 'Boston' });
  });

  it("is checked in the seller's name, or without it if VIES does not know the seller", async () => {
    billing.vies.unknown.add(SELLER.vatNumber);
    expect((await billing.setProfile(acme, BERLIN_FIRM)).vatNumberStatus).toBe('VALID');
    const number = { countryCode: 'DE', vatNumber: '123456789' };
    expect(billing.vies.requests.slice(-2)).toEqual([
      { ...number, requesterMemberStateCode: 'FR', requesterNumber: '00000000000' },
      number,
    ]);
  });

  it('refuses a currency whose VAT could not be shown in euros', async () => {
    const { code, detail } = await acme.owner.error(
      SUBSCRIBE,
      await acme.request('PRO', { currencyId: 'JPY' }),
    );
    expect([code, detail]).toEqual(['SERVICE_UNAVAILABLE', expect.stringContaining('exchangeRate')]);
  });
});

describe('prices that exclude VAT', () => {
  let billing;
  const start = async (invoicing = {}, options = {}) =>
    (billing = await new InvoicedBilling().start({
      invoicing: { pricesIncludeVat: false, ...invoicing },
      ...options,
    }));
  const later = async (minutes) => (billing.app.clock.advance(minutes * 60), billing.settle());
  afterEach(() => billing.app.close());

  it("have each buyer's VAT added to every payment", async () => {
    await start();
    const seen = [];
    for (const profile of [{ ...PARIS, vatNumber: 'FR12345678901' }, BERLIN, BERLIN_FIRM, BOSTON]) {
      const tenant = await billing.buyer(profile);
      const { dueNow } = await tenant.preview({ planId: 'PRO' });
      await tenant.buy('PRO');
      const { amountDue } = await tenant.subscription();
      seen.push([...(await billing.amountsOf(tenant)), dueNow, amountDue, ...billing.upcoming(tenant)]);
    }
    expect(seen).toEqual([
      ['INVOICE 4900+980=5880', 5880, 5880, '58.80 EUR on 2030-02-10'],
      ['INVOICE 4900+931=5831', 5831, 5831, '58.31 EUR on 2030-02-10'],
      ...Array(2).fill(['INVOICE 4900+0=4900', 4900, 4900, '49.00 EUR on 2030-02-10']),
    ]);
  });

  it('have their VAT rounded once for the rate, and not line by line', async () => {
    const prices = [{ periodId: 'MONTHLY', amount: 1002, seatAmount: 1002, includedSeats: 1 }];
    await start({}, { licensing: { plans: { ODD: { prices } } } });
    const acme = await billing.buyer(PARIS);
    await acme.buy('ODD');
    await acme.addSeats(1);
    await billing.goTo('2030-02-10');
    // Each of the three lines has 200.4 cents of VAT.
    expect((await billing.amountsOf(acme))[1]).toBe('INVOICE 3006+601=3607');
  });

  it.each(['MS_UNAVAILABLE', 'silence', 'page'])(
    'are sold with VAT while VIES answers with %s, and without once it has checked',
    async (fault) => {
      await start();
      const acme = await billing.tenant();
      billing.vies.fault = fault;
      expect((await billing.setProfile(acme, BERLIN_FIRM)).vatNumberStatus).toBe('PENDING');
      await acme.buy('PRO');
      billing.vies.fault = undefined;
      await later(20);
      await billing.goTo('2030-02-10');
      expect(await billing.amountsOf(acme)).toEqual(['INVOICE 4900+931=5831', 'INVOICE 4900+0=4900']);
    },
  );

  it('keep reverse charge through an outage, and end it when the number is withdrawn', async () => {
    await start();
    const acme = await billing.buyer(BERLIN_FIRM);
    await acme.buy('PRO');
    billing.vies.fault = 'TIMEOUT';
    await billing.goTo('2030-02-10');
    expect([billing.vies.requests.length, billing.upcoming(acme)]).toEqual([2, ['49.00 EUR on 2030-03-10']]);
    Object.assign(billing.vies, { fault: undefined }).unknown.add('DE123456789');
    await later(20);
    expect(billing.upcoming(acme)).toEqual(['58.31 EUR on 2030-03-10']);
    expect(await acme.subjects()).toContain('Your VAT number could not be confirmed');
  });

  it('follow a rate that changes on a date, and give back VAT that a payment on its way no longer owes', async () => {
    await start({ taxRule: new EuVatRule({ rates: { DE: { '2030-02-01': 25 } } }) });
    const acme = await billing.buyer(BERLIN);
    await acme.buy('PRO');
    await billing.goTo('2030-02-10', () => 'pending');
    await billing.setProfile(acme, BERLIN_FIRM);
    await billing.pay(billing.mollie.payments.at(-1).id);
    await billing.goTo('2030-03-10');
    expect(await billing.amountsOf(acme)).toEqual([
      'INVOICE 4900+931=5831',
      'INVOICE 6125+0=6125',
      'INVOICE 3675+0=3675',
    ]);
  });

  it('owe a bounced debit, and pay a last one, at the rate that it had', async () => {
    await start();
    const [acme, leaving] = [await billing.buyer(BERLIN), await billing.buyer(BERLIN)];
    for (const tenant of [acme, leaving]) await tenant.buy('TEAM');
    await leaving.addSeats(2);
    await leaving.cancel();
    await billing.goTo('2030-02-10', ({ amount }) => (amount.value === '11.07' ? 'pending' : 'paid'));
    for (const tenant of [acme, leaving]) await billing.setProfile(tenant, BERLIN_FIRM);
    await billing.pay(billing.paymentsOf(leaving)[1].id);
    const debit = Object.assign(billing.paymentsOf(acme)[0], { method: 'directdebit' });
    billing.mollie.chargeBack(debit.id, undefined, 'AM04');
    await billing.deliver();
    expect([(await leaving.ledger())[1], billing.upcoming(acme)]).toEqual([
      'RENEWAL 1107 PAID',
      ['60.00 EUR on 2030-03-10'],
    ]);
  });

  it('leave a subscription that is older than invoicing its amounts and its dates', async () => {
    billing = new InvoicedBilling();
    await MollieBilling.prototype.start.call(billing);
    const acme = await billing.tenant();
    await acme.buy('STARTER');
    await billing.app.close();
    await billing.start({
      invoicing: { pricesIncludeVat: false },
      lys: { database: { url: billing.app.databaseUrl } },
    });
    acme.owner = await acme.member(['LICENSE_ADMIN_ROLE']);
    await billing.goTo('2030-02-10');
    billing.mollie.refund(billing.mollie.payments[0].id, 100);
    await billing.deliver();
    expect([await billing.amountsOf(acme), billing.upcoming(acme)]).toEqual([
      ['INVOICE 1583+317=1900'],
      ['19.00 EUR on 2030-03-10'],
    ]);
    expect(JSON.stringify(billing.app.logs)).toContain('A payment from before invoicing has changed');
  });

  it("may follow a host's own rule and checker, for a seller outside the EU", async () => {
    await start({
      seller: { ...SELLER, countryCode: 'Switzerland', vatNumber: 'CHE-123.456.789' },
      taxRule: {
        taxOf: ({ buyer }) => ({
          percent: buyer.isVatNumberChecked ? 1 : 8.1,
          treatment: 'OURS',
          countryCode: 'CH',
          mention: { en: 'Swiss law' },
        }),
      },
      vatNumberChecker: { check: async (number) => ({ valid: number === 'DE123456789' }) },
    });
    const acme = await billing.buyer(BERLIN_FIRM);
    await acme.buy('PRO');
    const [invoice] = await billing.documentsOf(acme);
    expect([invoice.tax, invoice.taxTreatment, await billing.textOf(invoice)]).toEqual([
      49,
      'OURS',
      expect.stringContaining('Swiss law'),
    ]);
  });
});

it.each([
  [{ seller: undefined }, 'Option seller of invoicing must have your name'],
  [{ pricesIncludeVat: undefined }, 'pricesIncludeVat of invoicing must be'],
  [{ seller: { ...SELLER, vatNumber: 'FR1' } }, 'seller.vatNumber of invoicing must be FR and then'],
  [{ seller: { ...SELLER, vatNumber: undefined } }, 'seller.vatNumber of invoicing is needed'],
  [
    { seller: { ...SELLER, countryCode: 'US' } },
    "seller.countryCode of invoicing is outside the EU's VAT area",
  ],
  [{ seller: { ...SELLER, countryCode: 'Gaul' } }, 'seller.countryCode of invoicing must be a country'],
  [{ seller: { ...SELLER, siret: '1' } }, 'seller.siret of invoicing does not exist'],
  [{ taxRule: () => 20 }, 'taxRule of invoicing must have a method taxOf'],
])('refuses to boot with %j', async (options, problem) => {
  const invoicing = InvoicingModule.forRoot({ seller: SELLER, pricesIncludeVat: true, ...options });
  expect(
    await TestApp.refusal({ imports: [...accountApps(), LicensingModule.forRoot(), invoicing] }),
  ).toContain(problem);
});
