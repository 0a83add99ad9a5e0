import { createHash, randomUUID } from 'node:crypto';
import { dirname } from 'node:path';
import { Language } from '@lys/base';
import { Clock, Context, Database, Diagnostic, type Finding, LysError, LysLogger } from '@lys/core';
import { FileStorage } from '@lys/file-management';
import { PdfRenderer } from '@lys/pdf';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { LegalSettings, type Source } from '../legal-settings.js';
import { LegalDocumentVersion } from './document.entity.js';
import { pathOf, readMarkdown, titleOf } from './markdown-file.js';
import { Versions } from './versions.js';

const ATTEMPTS = 3;

const hashOf = (content: string | Buffer): string => createHash('sha256').update(content).digest('hex');

/** Makes a version of each text that has changed, when a server starts. */
@Injectable()
export class Publisher extends Diagnostic implements OnApplicationBootstrap {
  readonly subject = 'legal documents';
  override readonly readsRows = true;

  constructor(
    private readonly versions: Versions,
    private readonly pdfs: PdfRenderer,
    private readonly storage: FileStorage,
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly logger: LysLogger,
    private readonly adapterHost: HttpAdapterHost,
    private readonly settings: LegalSettings,
  ) {
    super();
  }

  async onApplicationBootstrap(): Promise<void> {
    // A worker or a command may run from another checkout, with other texts.
    if (!this.adapterHost.httpAdapter) return;
    const ctx = Context.anonymous().asSystem('the host publishes its own texts');
    for (const source of this.settings.sources) {
      await this.publish(ctx, source).catch((error: unknown) =>
        this.logger.error('A legal document was not published', { ...named(source), error }),
      );
    }
  }

  async examine(ctx: Context): Promise<Finding> {
    const waiting: string[] = [];
    for (const source of this.settings.sources) {
      const text = await readMarkdown(pathOf(source.path));
      if (!this.isPublished(await this.latestOf(ctx, source), source, text))
        waiting.push(`${source.typeId} in ${source.languageId}`);
    }
    return waiting.length > 0
      ? {
          level: 'warning',
          text: `Not published yet: ${waiting.join(', ')}. Start a server, and read its log.`,
        }
      : { level: 'ok', text: `${this.settings.sources.length} are published.` };
  }

  private async publish(ctx: Context, source: Source): Promise<void> {
    const { typeId, languageId } = source;
    const text = await readMarkdown(pathOf(source.path));
    for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
      const latest = await this.latestOf(ctx, source);
      if (this.isPublished(latest, source, text)) return;
      if (!(await this.database.query(ctx, Language).where({ id: languageId }).exists()))
        throw new Error(`There is no language ${languageId}. Add it to LanguageFixtures.`);
      const [versionNumber, effectiveDate] = [
        (latest?.versionNumber ?? 0) + 1,
        await this.dateOf(ctx, source),
      ];
      const bytes = await this.render(ctx, source, text, versionNumber, effectiveDate);
      const storageKey = randomUUID();
      await this.storage.write(storageKey, bytes);
      const hashes = { markdownHash: hashOf(text), pdfHash: hashOf(bytes) };
      try {
        await this.database.create(ctx, LegalDocumentVersion, {
          typeId,
          languageId,
          versionNumber,
          effectiveDate,
          storageKey,
          ...hashes,
        });
        return this.logger.log('A legal document was published', { ...named(source), versionNumber });
      } catch (error) {
        // After any other failure the row may be there, and needs its file.
        if (!(error instanceof LysError && ['CONFLICT', 'CONTENTION'].includes(error.code))) throw error;
        await this.storage.delete(storageKey);
      }
    }
    throw new LysError('LEGAL_PUBLISH_CONTENTION', 'Other instances keep publishing other texts.', {
      status: 503,
    });
  }

  /** Only the latest counts, so going back to an earlier text publishes it anew. One that is yet to come can be moved. */
  private isPublished(
    latest: LegalDocumentVersion | undefined,
    { effectiveDate }: Source,
    text: string,
  ): boolean {
    if (latest?.markdownHash !== hashOf(text)) return false;
    return +latest.effectiveDate <= this.clock.now() || +latest.effectiveDate === effectiveDate?.getTime();
  }

  private latestOf(ctx: Context, { typeId, languageId }: Source): Promise<LegalDocumentVersion | undefined> {
    return this.versions.all(ctx).where({ typeId, languageId }).first();
  }

  /** A text cannot have been in effect while another one was. */
  private async dateOf(ctx: Context, source: Source): Promise<Date> {
    const { typeId, languageId, effectiveDate } = source;
    if (!effectiveDate) return this.clock.date();
    if (
      +effectiveDate >= this.clock.now() ||
      (await this.versions.inEffect(ctx, { typeId, languageId })).length === 0
    )
      return effectiveDate;
    this.logger.warn('The effectiveDate of a new legal text is past, so it takes effect now', named(source));
    return this.clock.date();
  }

  private async render(
    ctx: Context,
    source: Source,
    markdown: string,
    version: number,
    date: Date,
  ): Promise<Buffer> {
    const {
      typeId,
      languageId: language,
      layout,
      layoutValues,
      assetBase = dirname(pathOf(source.path)),
    } = source;
    const values = {
      type: typeId,
      language,
      version: String(version),
      effectiveDate: date.toISOString().slice(0, 10),
      ...layoutValues,
    };
    const title = `${titleOf(markdown) ?? typeId} (v${version}, ${values.effectiveDate})`;
    const { bytes, warnings, missingCharacters, missingImages } = await this.pdfs.render(ctx, {
      markdown,
      title,
      language,
      layout,
      values,
      assetBase,
    });
    // A version never changes, so one with a part missing is not made.
    if (missingCharacters.length + missingImages.length > 0) throw new Error(warnings.join(' '));
    for (const warning of warnings) this.logger.warn(warning, named(source));
    return bytes;
  }
}

const named = ({ typeId, languageId }: Source): Record<string, string> => ({
  type: typeId,
  language: languageId,
});
