import {
  type Context,
  Database,
  type DownloadLink,
  DownloadLinks,
  LysError,
  withoutFormulas,
} from '@lys/core';
import { decimalOf } from '@lys/licensing';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Between } from 'typeorm';
import { dayOf, exchangedTax } from './amounts.js';
import { BillingDocument } from './document.entity.js';

const PATH = '/billing/documents/csv';

interface Days {
  readonly from: string;
  readonly to: string;
}

const text = (value: string | null | undefined): string => withoutFormulas(value ?? '');

/** A credit note's amounts are negative here, so that a column's sum is the period's. */
function signed(
  { kind, facts }: BillingDocument,
  amount: number | undefined,
  minorUnit = facts.minorUnit,
): string {
  if (amount === undefined) return '';
  return (kind === 'INVOICE' || amount === 0 ? '' : '-') + decimalOf({ amount, minorUnit });
}

const COLUMNS: Readonly<Record<string, (document: BillingDocument) => string>> = {
  number: ({ number }) => number,
  kind: ({ kind }) => kind,
  issued_on: ({ issuedAt }) => dayOf(issuedAt),
  corrects: ({ facts }) => text(facts.corrects?.number),
  client_id: ({ clientId }) => clientId,
  customer: ({ facts }) => text(facts.buyer.name),
  customer_country: ({ facts }) => text(facts.buyer.countryCode),
  customer_vat_number: ({ facts }) => text(facts.buyer.vatNumber),
  vat_check_reference: ({ facts }) => text(facts.buyer.vatCheckReference),
  vat_treatment: ({ facts }) => text(facts.tax.treatment),
  vat_country: ({ facts }) => text(facts.tax.countryCode),
  vat_percent: ({ facts }) => String(facts.tax.percent),
  currency: ({ currencyId }) => text(currencyId),
  net: (document) => signed(document, document.net),
  vat: (document) => signed(document, document.tax),
  total: (document) => signed(document, document.total),
  exchange_rate: ({ facts }) => String(facts.exchange?.rate ?? ''),
  vat_exchanged: (document) => signed(document, exchangedTax(document.tax, document.facts), 2),
  paid_on: ({ facts }) => text(facts.paidOn),
  due_on: ({ facts }) => text(facts.dueOn),
  payment: ({ facts }) => text(facts.paymentReference),
};

/** The documents of a period, as a CSV file that is written while it is downloaded. */
@Injectable()
export class AccountingExport implements OnModuleInit {
  constructor(
    private readonly links: DownloadLinks,
    private readonly database: Database,
  ) {}

  onModuleInit(): void {
    this.links.serve<Days>({
      path: PATH,
      webservice: 'lysExportBillingDocuments',
      open: (ctx, days) => ({
        name: `invoices-${days.from}-to-${days.to}.csv`,
        mediaType: 'text/csv; charset=utf-8',
        content: this.linesOf(ctx, days),
      }),
    });
  }

  linkTo(ctx: Context, days: Days): DownloadLink {
    if (days.to < days.from) throw LysError.at('to', 'must not be before from');
    return this.links.linkTo(ctx, PATH, days);
  }

  private async *linesOf(ctx: Context, { from, to }: Days): AsyncGenerator<string> {
    const { default: Papa } = await import('papaparse');
    // Without the mark, Excel reads UTF-8 as the system's own encoding.
    yield `\ufeff${Object.keys(COLUMNS).join(',')}\r\n`;
    const issuedAt = Between(new Date(from), new Date(`${to}T23:59:59.999Z`));
    for await (const documents of this.database
      .query(ctx, BillingDocument)
      .where({ issuedAt })
      .orderBy('issuedAt')
      .batches()) {
      const rows = documents.map((document) => Object.values(COLUMNS).map((cellOf) => cellOf(document)));
      yield `${Papa.unparse(rows)}\r\n`;
    }
  }
}
