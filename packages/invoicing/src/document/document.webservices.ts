import {
  CalendarDate,
  Context,
  Ctx,
  Database,
  DownloadLinkNode,
  GivesWay,
  IdArg,
  LysConnection,
  LysMutation,
  type Query,
} from '@lys/core';
import { ClientNode } from '@lys/organization';
import { Args, Int, Resolver } from '@nestjs/graphql';
import { org, staff } from '../audiences.js';
import { AccountingExport } from './accounting-export.js';
import { Corrections } from './corrections.js';
import { BillingDocument } from './document.entity.js';
import { BillingDocumentNode } from './document.node.js';

@GivesWay()
@Resolver()
export class DocumentWebservices {
  constructor(
    private readonly corrections: Corrections,
    private readonly accounting: AccountingExport,
    private readonly database: Database,
  ) {}

  @LysConnection(BillingDocumentNode, {
    ...org,
    orderBy: ['issuedAt'],
    description: 'Lists invoices and credit notes, newest first.',
  })
  allBillingDocuments(
    @Ctx() ctx: Context,
    @IdArg('clientId', () => ClientNode, { nullable: true }) clientId?: string,
    @Args('kind', { nullable: true }) kind?: string,
    @Args('number', { nullable: true }) number?: string,
  ): Query<BillingDocument> {
    return this.database
      .query(ctx, BillingDocument)
      .whereGiven({ clientId, kind, number })
      .orderBy('issuedAt', 'desc');
  }

  @LysMutation(() => DownloadLinkNode, {
    ...org,
    description: 'Gives a link to a CSV file of the documents from one day to another, both included.',
  })
  exportBillingDocuments(
    @Ctx() ctx: Context,
    @Args('from', { type: () => CalendarDate }) from: string,
    @Args('to', { type: () => CalendarDate }) to: string,
  ): DownloadLinkNode {
    return this.accounting.linkTo(ctx, { from, to });
  }

  @LysMutation(() => BillingDocumentNode, {
    ...staff,
    description: 'Issues a credit note for an invoice that was billed by hand.',
  })
  creditBillingDocument(
    @Ctx() ctx: Context,
    @IdArg('id', () => BillingDocumentNode) id: string,
    @Args('amount', { type: () => Int, nullable: true, description: 'With VAT. Default: all that is left.' })
    amount?: number,
  ): Promise<BillingDocument> {
    return this.corrections.credit(ctx, id, amount);
  }
}
