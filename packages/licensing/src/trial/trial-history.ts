import { type Context, Database, Events } from '@lys/core';
import { ClientService } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { TrialEnded } from '../events.js';
import { nextCharge } from '../lifecycle/next-period.js';
import { isInTrial } from '../lifecycle/standing.js';
import type { Timeline } from '../lifecycle/timeline.js';
import { LicensingNotifier } from '../notification/licensing-notifier.js';
import { BillingMailer } from '../subscription/billing-mailer.js';
import { Taxes } from '../tax/taxes.js';
import { Trial } from './trial.entity.js';

/** Records how a trial ends, and tells its client before and after. Contexts reach all rows. */
@Injectable()
export class TrialHistory {
  constructor(
    private readonly notifier: LicensingNotifier,
    private readonly mailer: BillingMailer,
    private readonly clients: ClientService,
    private readonly taxes: Taxes,
    private readonly database: Database,
    private readonly events: Events,
  ) {}

  async record(ctx: Context, clientId: string, { steps, now }: Timeline): Promise<void> {
    for (const { from, to, on, isMilestone } of steps) {
      if (!from.contract?.trial) continue;
      const { terms, pending, trial } = from.contract;
      if (!to.contract?.trial) {
        const converted = !!to.contract;
        await this.database.query(ctx, Trial).where({ clientId }).updateAll({ endedOn: on, converted });
        await this.events.emit(ctx, new TrialEnded(clientId, converted));
        if (!now.contract && !(await this.clients.isClosed(ctx, clientId)))
          await this.notifier.trialEnded(ctx, clientId, terms);
      } else if (isMilestone && trial.remindOn && !pending && isInTrial(now)) {
        const charge = nextCharge(now);
        const amount = charge && (await this.taxes.totalOf(ctx, clientId, charge));
        const { end } = from.contract.period;
        await this.mailer.remindOfTrial(
          ctx,
          clientId,
          end,
          amount === undefined ? amount : { ...terms, amount },
        );
        await this.notifier.trialEnding(ctx, clientId, terms, end, amount);
      }
    }
  }
}
