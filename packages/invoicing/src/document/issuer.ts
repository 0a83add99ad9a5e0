import { type Context, Database, Events, Jobs } from '@lys/core';
import { ClientActivity } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { BillingDocumentIssued } from '../events.js';
import { InvoicingSettings } from '../invoicing-settings.js';
import { type Amounts, DAY_MS, dayOf } from './amounts.js';
import type { DocumentFacts } from './document-facts.js';
import { sendDocument } from './document-mailer.js';
import { textOf } from './document-text.js';
import { BillingDocument } from './document.entity.js';
import { Numbering } from './numbering.js';

export interface Draft
  extends Amounts, Pick<BillingDocument, 'clientId' | 'currencyId' | 'paymentId' | 'correctsId'> {
  readonly kind: 'INVOICE' | 'CREDIT_NOTE';
  readonly facts: Omit<DocumentFacts, 'seller' | 'dueOn'>;
}

/** The one place where a document is made. It commits with whatever it is for. Contexts reach all rows. */
@Injectable()
export class Issuer {
  constructor(
    private readonly settings: InvoicingSettings,
    private readonly numbering: Numbering,
    private readonly database: Database,
    private readonly events: Events,
    private readonly jobs: Jobs,
  ) {}

  issue(ctx: Context, draft: Draft): Promise<BillingDocument> {
    const { seller, prefixes, dueDays, paymentTerms, footnote } = this.settings.options;
    const { kind, clientId, currencyId, total, paymentId } = draft;
    const isToPay = kind === 'INVOICE' && !paymentId;
    return this.database.transaction(ctx, async (ctx) => {
      const numbered = await this.numbering.next(
        ctx,
        kind === 'INVOICE' ? prefixes.invoice : prefixes.creditNote,
      );
      const due = isToPay && { dueOn: dayOf(new Date(+numbered.issuedAt + dueDays * DAY_MS)) };
      const issued = { ...draft, ...numbered, facts: { ...draft.facts, ...due, seller } };
      const { language } = draft.facts;
      const markdown = textOf(issued, [isToPay ? paymentTerms?.[language] : undefined, footnote?.[language]]);
      const document = await this.database.create(ctx, BillingDocument, { ...issued, markdown });

      await this.jobs.queue(ctx, sendDocument, { id: document.id }, { countsFor: clientId });
      const facts = { number: document.number, kind, amount: total, currency: currencyId };
      await this.events.emit(ctx, new ClientActivity(clientId, 'billing.document_issued', facts));
      await this.events.emit(ctx, new BillingDocumentIssued(document));
      return document;
    });
  }
}
