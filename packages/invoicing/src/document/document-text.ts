import { markdown, type Markdown } from '@lys/pdf';
import { countryName } from '../tax/countries.js';
import type { Party } from '../tax/tax-rule.js';
import { DAY_MS, exchangedTax } from './amounts.js';
import type { DocumentLine } from './document-facts.js';
import type { BillingDocument } from './document.entity.js';
import { dayIn, moneyIn, numberIn } from './formats.js';
import { type Words, WORDS } from './wording.js';

type Issued = Pick<
  BillingDocument,
  'kind' | 'number' | 'issuedAt' | 'currencyId' | 'net' | 'tax' | 'total' | 'facts'
>;
type Text = string | Markdown | null | undefined | false;

const stacked = (...lines: Text[]): Markdown =>
  markdown`${lines.filter(Boolean).map((line, at) => (at > 0 ? markdown`<br>${line}` : markdown`${line}`))}`;

export function titleOf({ kind, number, facts }: Pick<Issued, 'kind' | 'number' | 'facts'>): string {
  const words = WORDS[facts.language];
  return `${kind === 'INVOICE' ? words.invoice : words.creditNote} ${number}`;
}

/** A document in Markdown, with what article 226 of the VAT directive asks for. `notes` are the host's paragraphs. */
export function textOf(document: Issued, notes: readonly (string | undefined)[]): string {
  const { seller, buyer, tax, language } = document.facts;
  const words = WORDS[language];
  const paragraphs = [tax.mention?.[language] ?? tax.mention?.en, ...notes].flatMap((text) =>
    text ? markdown`${stacked(...text.split('\n'))}\n\n` : [],
  );
  return markdown`# ${titleOf(document)}

${datesOf(document, words)}

| ${words.seller} | ${words.buyer} |
| - | - |
| ${addressOf(seller, words)} | ${addressOf(buyer, words)} |

${tableOf(document, words)}
${paragraphs}`.toString();
}

function datesOf({ issuedAt, facts }: Issued, words: Words): Markdown {
  const { paidOn, dueOn, paymentReference, corrects } = facts;
  const day = (value: string | number): string => dayIn(words.locale, value);
  const fact = (label: string, value: string): Markdown => markdown`**${label}** ${value}`;
  return stacked(
    fact(words.issuedOn, day(+issuedAt)),
    corrects && fact(words.corrects, words.numberOf(corrects.number, day(corrects.issuedOn))),
    paidOn && fact(words.paidOn, day(paidOn)),
    dueOn && fact(words.dueOn, day(dueOn)),
    paymentReference && fact(words.payment, paymentReference),
  );
}

function addressOf(
  { name, addressLine, postalCode, city, countryCode, vatNumber }: Party,
  words: Words,
): Markdown {
  return stacked(
    name,
    addressLine,
    [postalCode, city].filter(Boolean).join(' '),
    countryCode && countryName(countryCode, words.locale),
    vatNumber && `${words.vatNumber} ${vatNumber}`,
  );
}

function tableOf({ kind, currencyId, net, tax, total, facts }: Issued, words: Words): Markdown {
  const { locale } = words;
  const money = (amount: number): string => moneyIn(locale, amount, currencyId, facts.minorUnit);
  const rowOf = ({ description, period, quantity, unitPrice, net }: DocumentLine): Markdown => {
    const days =
      period && words.period(dayIn(locale, period.start), dayIn(locale, Date.parse(period.end) - DAY_MS));
    return markdown`| ${stacked(description, days)} | ${numberIn(locale, quantity)} | ${money(unitPrice)} | ${money(net)} |\n`;
  };
  // A sale that is not taxed here has no rate, which is not the same as a rate of zero.
  const percent =
    (facts.tax.percent > 0 || !facts.tax.mention) &&
    numberIn(locale, facts.tax.percent / 100, { style: 'percent' });
  const { exchange } = facts;
  const exchanged =
    exchange &&
    markdown`| ${words.vatIn(exchange.currencyId, numberIn(locale, exchange.rate))} | | | ${moneyIn(locale, exchangedTax(tax, facts) ?? 0, exchange.currencyId, 2)} |\n`;
  return markdown`|${words.columns.map((title) => markdown` ${title} |`)}
| - | -: | -: | -: |
${facts.lines.map(rowOf)}| ${words.net} | | | ${money(net)} |
| ${words.vat} ${percent} | | | ${money(tax)} |
| **${kind === 'INVOICE' ? words.total : words.credited}** | | | **${money(total)}** |
${exchanged}`;
}
