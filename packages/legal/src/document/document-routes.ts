import { type Context, LysError, redirectReply, type Reply, Routes } from '@lys/core';
import { FileStorage } from '@lys/file-management';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { LegalDocumentVersion } from './document.entity.js';
import { Versions } from './versions.js';

/** Lasting, public addresses for the PDFs. */
@Injectable()
export class DocumentRoutes implements OnModuleInit {
  constructor(
    private readonly routes: Routes,
    private readonly versions: Versions,
    private readonly storage: FileStorage,
  ) {}

  onModuleInit(): void {
    this.routes.get('/legal/versions/:id', async ({ context, params: { id = '' } = {} }) => {
      const ctx = await context();
      return this.redirect(ctx, await this.versions.withId(ctx, id));
    });
    this.routes.get(
      '/legal/:type/:language',
      async ({ context, params: { type = '', language = '' } = {} }) => {
        const ctx = await context();
        return this.redirect(ctx, await this.versions.shownFor(ctx, type.toUpperCase(), language));
      },
    );
  }

  private async redirect(
    ctx: Context,
    { typeId, languageId, versionNumber, storageKey }: LegalDocumentVersion,
  ): Promise<Reply> {
    const name = `${typeId}-${languageId}-v${versionNumber}`.toLowerCase().replace(/[^a-z\d]+/g, '-');
    const headers = {
      contentType: 'application/pdf',
      contentDisposition: `attachment; filename="${name}.pdf"`,
    };
    const url = await this.storage.downloadUrl(ctx, storageKey, headers).catch((cause: unknown) => {
      throw new LysError('LEGAL_STORAGE_ERROR', 'The file storage is not available. Try again later.', {
        status: 500,
        cause,
      });
    });
    return redirectReply(url);
  }
}
