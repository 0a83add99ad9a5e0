import { Language } from '@lys/base';
import { Clock, type Context, Database, LysError, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { LegalDocumentVersion } from './document.entity.js';

/** Says which version counts. */
@Injectable()
export class Versions {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /** Newest first. */
  all(ctx: Context): Query<LegalDocumentVersion> {
    return this.database.query(ctx, LegalDocumentVersion).orderBy('versionNumber', 'desc');
  }

  /** Those of enabled types whose date has passed. Newest first, so the first of a type and a language is current. */
  async inEffect(
    ctx: Context,
    only: { typeId?: string; languageId?: string },
  ): Promise<LegalDocumentVersion[]> {
    const versions = await this.all(ctx)
      .where({ type: { enabled: true } })
      .whereGiven(only)
      .with('type')
      .many();
    return versions.filter(
      (version) =>
        +version.effectiveDate <= this.clock.now() && !versions.some((later) => postpones(later, version)),
    );
  }

  /** The current version of each enabled type: in this language, or else in English, or else in the first that has one. */
  async currentFor(ctx: Context, languageId: string, typeId?: string): Promise<LegalDocumentVersion[]> {
    const versions = await this.inEffect(ctx, { typeId });
    const languages = [languageId, 'en', ...versions.map((version) => version.languageId).sort()];
    const byLanguage = versions.sort(
      (a, b) => languages.indexOf(a.languageId) - languages.indexOf(b.languageId),
    );
    return byLanguage.filter(
      (version) => version === byLanguage.find((first) => first.typeId === version.typeId),
    );
  }

  async shownFor(ctx: Context, typeId: string, languageId: string): Promise<LegalDocumentVersion> {
    const isKnown = await this.database.query(ctx, Language).where({ id: languageId }).exists();
    const [version] = isKnown ? await this.currentFor(ctx, languageId, typeId) : [];
    if (version) return version;
    const detail = isKnown
      ? `No version of ${typeId.slice(0, 100)} is in effect.`
      : `There is no language ${languageId.slice(0, 100)}.`;
    throw new LysError('LEGAL_VERSION_NOT_FOUND', detail, { status: 404 });
  }

  async withId(ctx: Context, id: string): Promise<LegalDocumentVersion> {
    const version = isUUID(id, 'loose') ? await this.all(ctx).withId(id).first() : undefined;
    if (!version)
      throw new LysError('LEGAL_VERSION_ID_NOT_FOUND', 'There is no such version.', { status: 404 });
    return version;
  }
}

/** The same text was published again with another date, before the first date came. */
const postpones = (later: LegalDocumentVersion, version: LegalDocumentVersion): boolean =>
  (['typeId', 'languageId', 'markdownHash'] as const).every((key) => later[key] === version[key]) &&
  later.versionNumber > version.versionNumber &&
  later.createdAt < version.effectiveDate;
