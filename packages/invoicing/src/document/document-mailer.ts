import { EmailingService } from '@lys/base';
import { type Context, Job, OnJob } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { IsUUID } from 'class-validator';
import { billingDocumentEmail } from '../invoicing-emails.js';
import { Buyers } from '../profile/buyers.js';
import { DocumentPdfs } from './document-pdfs.js';
import { titleOf } from './document-text.js';
import { dayIn, moneyIn } from './formats.js';
import { WORDS } from './wording.js';

class DocumentReference {
  @IsUUID() id!: string;
}

// PDFs are made one at a time. With two jobs the thread is never idle, and a download waits for two documents at most.
export const sendDocument = new Job('lys.invoicing.send', DocumentReference, {
  attempts: 20,
  concurrency: 2,
});

/** Sends each document to its client, with its PDF. */
@Injectable()
export class DocumentMailer {
  constructor(
    private readonly pdfs: DocumentPdfs,
    private readonly buyers: Buyers,
    private readonly emailings: EmailingService,
  ) {}

  @OnJob(sendDocument)
  async send(ctx: Context, { id }: DocumentReference): Promise<void> {
    const { document, name: filename, bytes } = await this.pdfs.render(ctx, id);
    const { clientId, total, currencyId, facts } = document;
    const { recipient } = await this.buyers.contactOf(ctx, clientId);
    if (!recipient) return;
    const { locale } = WORDS[facts.language];
    const variables = {
      title: titleOf(document),
      sellerName: facts.seller.name,
      buyerName: facts.buyer.name,
      total: moneyIn(locale, total, currencyId, facts.minorUnit),
      dueOn: facts.dueOn && dayIn(locale, facts.dueOn),
    };
    await this.emailings.send(
      ctx,
      billingDocumentEmail,
      { ...recipient, languageId: facts.language },
      variables,
      {
        // A month's invoices must not hold up a link that someone is waiting for.
        priority: -10,
        attachments: [{ filename, contentType: 'application/pdf', base64: bytes.toString('base64') }],
      },
    );
  }
}
