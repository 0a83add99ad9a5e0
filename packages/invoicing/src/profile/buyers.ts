import type { Recipient } from '@lys/base';
import { type Context, Database } from '@lys/core';
import { Client } from '@lys/organization';
import { User } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import type { DocumentLanguage } from '../document/document-facts.js';
import type { TaxedSale } from '../tax/tax-rule.js';
import { BillingProfile } from './profile.entity.js';

export type Buyer = TaxedSale['buyer'] & { readonly vatCheckReference?: string | null };

/** Whom a client's documents name, and where they go. Contexts reach all rows. */
@Injectable()
export class Buyers {
  constructor(private readonly database: Database) {}

  async of(ctx: Context, clientId: string): Promise<Buyer> {
    const profile = await this.profileOf(ctx, clientId);
    if (!profile)
      return { clientId, name: (await this.clientOf(ctx, clientId)).name, isVatNumberChecked: false };
    const { name, addressLine, postalCode, city, countryCode, vatNumber, vatNumberValid, vatCheckReference } =
      profile;
    const address = { name, addressLine, postalCode, city, countryCode };
    return { clientId, ...address, vatNumber, vatCheckReference, isVatNumberChecked: !!vatNumberValid };
  }

  /** There is no recipient if the profile has no address, and the owner's account is deleted. */
  async contactOf(
    ctx: Context,
    clientId: string,
  ): Promise<{ language: DocumentLanguage; recipient?: Recipient }> {
    const profile = await this.profileOf(ctx, clientId);
    const { ownerId: userId } = await this.clientOf(ctx, clientId);
    const owner = await this.database.query(ctx, User).withId(userId).with('emailAddress').one();
    const language = (profile?.languageId ?? owner.languageId) === 'fr' ? 'fr' : 'en';
    const to = profile?.email
      ? { address: profile.email }
      : owner.statusId !== 'DELETED' && { address: owner.emailAddress.address, userId };
    return { language, recipient: to ? { ...to, clientId, languageId: language } : undefined };
  }

  private profileOf(ctx: Context, clientId: string): Promise<BillingProfile | undefined> {
    return this.database.query(ctx, BillingProfile).where({ clientId }).first();
  }

  private clientOf(ctx: Context, clientId: string): Promise<Client> {
    return this.database.query(ctx, Client).withId(clientId).one();
  }
}
