import { EmailingService } from '@lys/base';
import { type Context, Database, LysConfig } from '@lys/core';
import { Client } from '@lys/organization';
import { User } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { midnightOf } from '../lifecycle/calendar.js';
import { isInArrears, type Standing } from '../lifecycle/standing.js';
import { moneyInWords } from '../money.js';
import { paymentOverdueEmail, subscriptionLapsedEmail } from './billing-emails.js';

@Injectable()
export class BillingMailer {
  constructor(
    private readonly emailings: EmailingService,
    private readonly database: Database,
    private readonly config: LysConfig,
  ) {}

  /** Says that the subscription has fallen past due, or has lapsed. */
  async tellOwner(ctx: Context, clientId: string, standing: Standing): Promise<void> {
    if (!standing.contract || !isInArrears(standing)) return;
    const { name: clientName, ownerId } = await this.database.query(ctx, Client).withId(clientId).one();
    const owner = await this.database.query(ctx, User).withId(ownerId).with('emailAddress').one();
    if (owner.statusId === 'DELETED') return;

    const { terms, periodAmount, graceEnd } = standing.contract;
    const to = {
      address: owner.emailAddress.address,
      languageId: owner.languageId,
      userId: ownerId,
      clientId,
    };
    const amount = moneyInWords({ ...terms, amount: periodAmount });
    const arrears = { clientName, amount, link: this.config.frontUrl };
    await (graceEnd
      ? this.emailings.send(ctx, paymentOverdueEmail, to, { ...arrears, graceEnd: midnightOf(graceEnd) })
      : this.emailings.send(ctx, subscriptionLapsedEmail, to, arrears));
  }
}
