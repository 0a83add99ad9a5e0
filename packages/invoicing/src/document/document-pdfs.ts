import { Readable } from 'node:stream';
import {
  type ClientAttachment,
  ClientAttachments,
  type Context,
  Database,
  DownloadLinks,
  LysLogger,
} from '@lys/core';
import { PdfRenderer } from '@lys/pdf';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { InvoicingSettings } from '../invoicing-settings.js';
import { titleOf } from './document-text.js';
import { BillingDocument } from './document.entity.js';

const PATH = '/billing/documents/pdf';

/** Makes a document's PDF from its stored text, so there is no file to keep or to lose. */
@Injectable()
export class DocumentPdfs extends ClientAttachments implements OnModuleInit {
  constructor(
    private readonly settings: InvoicingSettings,
    private readonly renderer: PdfRenderer,
    private readonly links: DownloadLinks,
    private readonly database: Database,
    private readonly logger: LysLogger,
  ) {
    super();
  }

  onModuleInit(): void {
    this.links.serve<{ id: string }>({
      path: PATH,
      webservice: 'lysAllBillingDocuments',
      open: async (ctx, { id }) => {
        const { name, bytes } = await this.render(ctx, id);
        return { name, mediaType: 'application/pdf', content: Readable.from([bytes]) };
      },
    });
  }

  urlOf(ctx: Context, id: string): string {
    return this.links.linkTo(ctx, PATH, { id }).downloadUrl;
  }

  /** Of a document in the caller's scope. */
  async render(
    ctx: Context,
    id: string,
  ): Promise<{ document: BillingDocument; name: string; bytes: Buffer }> {
    const document = await this.database.query(ctx, BillingDocument).withId(id).addSelect('markdown').one();
    const { markdown, number, issuedAt: date, facts } = document;
    const { layout, assetBase } = this.settings.options;
    const request = { markdown, title: titleOf(document), language: facts.language, date, layout, assetBase };
    const { bytes, warnings } = await this.renderer.render(ctx, request);
    for (const warning of warnings) this.logger.warn(warning, { document: number });
    return { document, name: `${number}.pdf`, bytes };
  }

  /** For the export of a client that leaves. */
  async *of(ctx: Context, clientId: string): AsyncIterable<ClientAttachment> {
    for await (const documents of this.database.query(ctx, BillingDocument).where({ clientId }).batches()) {
      for (const { id, number } of documents)
        yield {
          path: `invoices/${number}.pdf`,
          open: async () => Readable.from([(await this.render(ctx, id)).bytes]),
        };
    }
  }
}
