import { type Context, Database, LysError, LysLogger, OnEvent } from '@lys/core';
import { PaymentChargedBack, PaymentRefunded, PaymentRestored } from '@lys/licensing';
import { Injectable } from '@nestjs/common';
import { IsNull } from 'typeorm';
import { dayOf, split } from './amounts.js';
import type { Correction } from './document-facts.js';
import { BillingDocument } from './document.entity.js';
import { Issuer } from './issuer.js';
import { WORDS } from './wording.js';

const system = (ctx: Context): Context => ctx.asSystem('only billing issues documents');

/** Writes the documents that correct an invoice. Each has that invoice's buyer, rate and language. */
@Injectable()
export class Corrections {
  constructor(
    private readonly issuer: Issuer,
    private readonly database: Database,
    private readonly logger: LysLogger,
  ) {}

  @OnEvent(PaymentRefunded)
  refunded(ctx: Context, event: PaymentRefunded): Promise<void> {
    return this.follow(system(ctx), event, 'REFUND');
  }

  @OnEvent(PaymentChargedBack)
  chargedBack(ctx: Context, event: PaymentChargedBack): Promise<void> {
    return this.follow(system(ctx), event, 'CHARGEBACK');
  }

  @OnEvent(PaymentRestored)
  restored(ctx: Context, event: PaymentRestored): Promise<void> {
    return this.follow(system(ctx), event, 'RESTORED');
  }

  /** For staff: credits an invoice that was billed by hand, by default all that is left of it. */
  async credit(caller: Context, id: string, amount?: number | null): Promise<BillingDocument> {
    if (!caller.scope.all) throw new LysError('PERMISSION_DENIED', 'Only staff credit an invoice.');
    await this.database.query(caller, BillingDocument).withId(id).one();
    return this.database.transaction(system(caller), async (ctx) => {
      const invoice = await this.database.query(ctx, BillingDocument).withId(id).forUpdate().one();
      if (invoice.kind !== 'INVOICE') throw LysError.at('id', 'names a credit note');
      if (invoice.paymentId)
        throw LysError.at('id', 'names an invoice that was paid online. Refund its payment instead');
      const left = invoice.total - (await this.creditedOf(ctx, invoice));
      if (left === 0) throw LysError.at('id', 'names an invoice that is credited in full');
      const credit = amount ?? left;
      if (credit < 1 || credit > left)
        throw LysError.at('amount', `must be from 1 to ${left}, which is what is left`);
      return this.correct(ctx, invoice, credit, 'CREDIT');
    });
  }

  private async follow(
    ctx: Context,
    { payment, amount }: PaymentRefunded,
    reason: Correction,
  ): Promise<void> {
    const invoice = await this.database
      .query(ctx, BillingDocument)
      .where({ paymentId: payment.id, correctsId: IsNull() })
      .first();
    if (invoice) return void (await this.correct(ctx, invoice, amount, reason));
    const facts = { clientId: payment.clientId, payment: payment.providerId, amount, reason };
    this.logger.warn(
      'A payment from before invoicing has changed. Correct its invoice where that was written',
      facts,
    );
  }

  private async correct(
    ctx: Context,
    invoice: BillingDocument,
    amount: number,
    reason: Correction,
  ): Promise<BillingDocument> {
    const { id: correctsId, clientId, currencyId, paymentId, number, issuedAt } = invoice;
    const { language, buyer, tax, minorUnit, exchange, paymentReference } = invoice.facts;
    const isCredit = reason !== 'RESTORED';
    const credited = await this.creditedOf(ctx, invoice);
    const amounts = split(amount, tax.percent, isCredit ? credited : credited - amount);
    const description = WORDS[language].corrections[reason];
    const lines = [{ description, quantity: 1, unitPrice: amounts.net, net: amounts.net }];
    const corrects = { number, issuedOn: dayOf(issuedAt) };
    return this.issuer.issue(ctx, {
      ...amounts,
      kind: isCredit ? 'CREDIT_NOTE' : 'INVOICE',
      clientId,
      currencyId,
      paymentId,
      correctsId,
      facts: { language, buyer, tax, minorUnit, exchange, paymentReference, lines, corrects },
    });
  }

  private async creditedOf(ctx: Context, { id: correctsId }: BillingDocument): Promise<number> {
    const corrections = await this.database.query(ctx, BillingDocument).where({ correctsId }).many();
    return corrections.reduce((sum, { kind, total }) => sum + (kind === 'INVOICE' ? -total : total), 0);
  }
}
