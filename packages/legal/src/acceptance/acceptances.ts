import { type Context, Database, GivesWay, LysError, type Query, storableText } from '@lys/core';
import { Membership } from '@lys/organization';
import { UserService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { Versions } from '../document/versions.js';
import { LegalDocumentAcceptance } from './acceptance.entity.js';
import { networkOf } from './network.js';

const own = (ctx: Context): Context => ctx.asSystem("they are the caller's own");

/** Records who accepts which version, and says what a user has yet to accept. */
@Injectable()
@GivesWay()
export class LegalAcceptances {
  /** @internal */
  constructor(
    private readonly versions: Versions,
    private readonly users: UserService,
    private readonly database: Database,
  ) {}

  /** The types whose current version the signed-in user must still accept. A permission can ask it too. */
  async outstanding(ctx: Context): Promise<string[]> {
    const { id: userId, languageId } = await this.users.get(own(ctx), ctx.userId);
    const required = (await this.versions.currentFor(ctx, languageId)).filter(
      ({ type }) => type.requiresAcceptance,
    );
    const accepted = await this.database
      .query(own(ctx), LegalDocumentAcceptance)
      .where({ userId, versionId: In(required.map(({ id }) => id)) })
      .many();
    return required
      .filter(({ id }) => !accepted.some(({ versionId }) => versionId === id))
      .map(({ typeId }) => typeId)
      .sort();
  }

  /** @internal A repeat gives the first. */
  accept(ctx: Context, versionId: string): Promise<LegalDocumentAcceptance> {
    return this.database.transaction(ctx, async (ctx) => {
      const { typeId, languageId } = await this.versions.withId(ctx, versionId);
      const { id: userId, emailAddress, privateData } = await this.users.lock(ctx, ctx.userId);
      const earlier = await this.database
        .query(ctx, LegalDocumentAcceptance)
        .where({ userId, versionId })
        .first();
      if (earlier) return earlier;
      const [current] = await this.versions.currentFor(ctx, languageId, typeId);
      if (current?.id !== versionId)
        throw LysError.at(
          'versionId',
          'is not the version in effect. Fetch the current one',
          'LEGAL_VERSION_NOT_CURRENT',
        );
      const userAgent = ctx.http?.header('user-agent');
      return this.database.create(own(ctx), LegalDocumentAcceptance, {
        userId,
        versionId,
        acceptedByEmail: emailAddress.address,
        acceptedByName: [privateData.firstName, privateData.lastName].filter(Boolean).join(' ') || null,
        network: networkOf(ctx.http?.address),
        userAgent: userAgent && storableText(userAgent, 512),
      });
    });
  }

  /** @internal Those of its members of today, newest first. */
  ofClient(ctx: Context, clientId: string, typeId?: string): Query<LegalDocumentAcceptance> {
    return this.database
      .query(ctx, LegalDocumentAcceptance)
      .whereIn('userId', this.database.query(ctx, Membership).where({ clientId }), 'userId')
      .where(typeId ? { version: { typeId } } : {})
      .orderBy('id', 'desc');
  }
}
