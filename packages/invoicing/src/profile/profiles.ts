import { type Context, Database, Events, LysError } from '@lys/core';
import { SubscriptionService, TaxChanged } from '@lys/licensing';
import { ClientActivity } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { BillingProfile } from './profile.entity.js';
import type { UpdateBillingProfileInput } from './profile.inputs.js';
import { readProfile } from './typed-profile.js';
import { VatChecks } from './vat-checks.js';

/** Reads and replaces the profile of a client in the caller's scope. By default, that is their own client. */
@Injectable()
export class BillingProfiles {
  constructor(
    private readonly subscriptions: SubscriptionService,
    private readonly checks: VatChecks,
    private readonly database: Database,
    private readonly events: Events,
  ) {}

  async ofClient(ctx: Context, named?: string | null): Promise<BillingProfile | undefined> {
    const { clientId } = await this.subscriptions.ofClient(ctx, named);
    return this.database.query(ctx, BillingProfile).where({ clientId }).first();
  }

  async replace(caller: Context, input: UpdateBillingProfileInput): Promise<BillingProfile> {
    const { clientId } = await this.subscriptions.ofClient(caller, input.clientId);
    const typed = readProfile(input);
    const earlier = await this.database.query(caller, BillingProfile).where({ clientId }).first();
    const check = await this.checks.of(typed, earlier);
    if (check.vatNumberValid === false)
      throw LysError.at(
        'vatNumber',
        `${typed.vatNumber} is not registered for trade within the EU. Correct it, or leave it out`,
      );

    return this.database.transaction(
      caller.asSystem("the client has been found in the caller's scope"),
      async (ctx) => {
        await this.database.upsertMany(ctx, BillingProfile, [{ clientId, ...typed, ...check }], 'clientId');
        const { countryCode, vatNumber } = typed;
        await this.events.emit(
          ctx,
          new ClientActivity(clientId, 'billing.profile_changed', { countryCode, vatNumber }),
        );
        await this.events.emit(ctx, new TaxChanged(clientId));
        return this.database.query(ctx, BillingProfile).where({ clientId }).one();
      },
    );
  }
}
