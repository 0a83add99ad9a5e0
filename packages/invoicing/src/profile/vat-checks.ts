import { EmailingService } from '@lys/base';
import {
  Clock,
  type Context,
  Database,
  Events,
  type JobRun,
  LysLogger,
  Periodic,
  storableText,
} from '@lys/core';
import { TaxChanged } from '@lys/licensing';
import { Injectable } from '@nestjs/common';
import { LessThanOrEqual } from 'typeorm';
import { vatNumberInvalidEmail } from '../invoicing-emails.js';
import { InvoicingSettings } from '../invoicing-settings.js';
import { territoryOf } from '../tax/territories.js';
import { Buyers } from './buyers.js';
import { BillingProfile } from './profile.entity.js';

type Numbered = Pick<BillingProfile, 'vatNumber' | 'countryCode' | 'postalCode'>;
type Check = Pick<
  BillingProfile,
  'vatNumberValid' | 'vatCheckedAt' | 'vatCheckReference' | 'vatRegisteredName' | 'nextVatCheckAt'
>;

const UNCHECKED: Check = {
  vatNumberValid: null,
  vatCheckedAt: null,
  vatCheckReference: null,
  vatRegisteredName: null,
  nextVatCheckAt: null,
};
const [RETRY_MS, RECHECK_MS] = [9 * 60_000, 30 * 86_400_000];
/** The registry limits how much it is asked, and may take seconds for each. */
const AT_A_TIME = 50;

const checkOf = (profile: Check): Check => {
  const { vatNumberValid, vatCheckedAt, vatCheckReference, vatRegisteredName, nextVatCheckAt } = profile;
  return { vatNumberValid, vatCheckedAt, vatCheckReference, vatRegisteredName, nextVatCheckAt };
};

/** Checks the VAT numbers that reverse charge rests on: when one is given, until the registry answers, and each month. */
@Injectable()
export class VatChecks {
  constructor(
    private readonly settings: InvoicingSettings,
    private readonly buyers: Buyers,
    private readonly emailings: EmailingService,
    private readonly database: Database,
    private readonly events: Events,
    private readonly logger: LysLogger,
    private readonly clock: Clock,
  ) {}

  /** An outage fails nothing, and the last answer about the same number stands. */
  async of(profile: Numbered, earlier: BillingProfile | undefined): Promise<Check> {
    const { seller, vatNumberChecker } = this.settings.options;
    const [state, home] = [territoryOf(profile).state, territoryOf(seller).state];
    // Some countries list only the firms that trade abroad, so a domestic number may be good and unknown to VIES.
    if (!profile.vatNumber || !state || state === home) return UNCHECKED;
    const now = this.clock.now();
    const last = earlier?.vatNumber === profile.vatNumber ? checkOf(earlier) : UNCHECKED;
    if (last.vatNumberValid && Number(last.nextVatCheckAt) > now) return last;
    try {
      const { valid, reference, name } = await vatNumberChecker.check(
        profile.vatNumber,
        home && seller.vatNumber,
      );
      return {
        vatNumberValid: valid,
        vatCheckedAt: new Date(now),
        vatCheckReference: reference ? storableText(reference, 255) : null,
        vatRegisteredName: name ? storableText(name, 255) : null,
        nextVatCheckAt: new Date(now + RECHECK_MS),
      };
    } catch (error) {
      this.logger.warn('A VAT number could not be checked, and will be later', { error });
      return { ...last, nextVatCheckAt: new Date(now + RETRY_MS) };
    }
  }

  @Periodic('lys.invoicing.check-vat-numbers', {
    cron: '*/10 * * * *',
    transaction: false,
    timeoutSeconds: 900,
  })
  async checkDue(caller: Context, run?: JobRun): Promise<void> {
    const ctx = caller.asSystem("every client's number is checked");
    const due = await this.database
      .query(ctx, BillingProfile)
      .where({ nextVatCheckAt: LessThanOrEqual(this.clock.date()) })
      .orderBy('nextVatCheckAt')
      .many(AT_A_TIME);
    for (const profile of due) {
      run?.signal.throwIfAborted();
      const check = await this.of(profile, profile);
      await this.database.transaction(ctx, (ctx) => this.store(ctx, profile, check));
    }
  }

  private async store(ctx: Context, profile: BillingProfile, check: Check): Promise<void> {
    const { id, clientId, vatNumber, vatNumberValid } = profile;
    if (!vatNumber) return;
    // The client may have given another number meanwhile.
    const stored = await this.database.query(ctx, BillingProfile).where({ id, vatNumber }).updateAll(check);
    if (stored === 0 || check.vatNumberValid === vatNumberValid) return;
    await this.events.emit(ctx, new TaxChanged(clientId));
    const to = check.vatNumberValid === false && (await this.buyers.contactOf(ctx, clientId)).recipient;
    if (to) await this.emailings.send(ctx, vatNumberInvalidEmail, to, { name: profile.name, vatNumber });
  }
}
