import { EmailingService, type Recipient } from '@lys/base';
import { type Context, Database, LysConfig } from '@lys/core';
import { Client } from '@lys/organization';
import { User } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { type Day, midnightOf } from '../lifecycle/calendar.js';
import { isInArrears, type Standing } from '../lifecycle/standing.js';
import { type Money, moneyInWords } from '../money.js';
import { Taxes } from '../tax/taxes.js';
import { paymentOverdueEmail, subscriptionLapsedEmail, trialEndingEmail } from './billing-emails.js';

@Injectable()
export class BillingMailer {
  constructor(
    private readonly emailings: EmailingService,
    private readonly taxes: Taxes,
    private readonly database: Database,
    private readonly config: LysConfig,
  ) {}

  /** Says that the subscription has fallen past due, or has lapsed. */
  async tellOwner(ctx: Context, clientId: string, standing: Standing): Promise<void> {
    if (!standing.contract || !isInArrears(standing)) return;
    const owner = await this.ownerOf(ctx, clientId);
    if (!owner) return;
    const { terms, periodAmount, plusTax = false, period, graceEnd } = standing.contract;
    const total = await this.taxes.totalOf(ctx, clientId, {
      amount: periodAmount,
      plusTax,
      on: period.start,
    });
    const amount = moneyInWords({ ...terms, amount: total });
    const arrears = { clientName: owner.clientName, amount, link: this.config.frontUrl };
    await (graceEnd
      ? this.emailings.send(ctx, paymentOverdueEmail, owner.to, {
          ...arrears,
          graceEnd: midnightOf(graceEnd),
        })
      : this.emailings.send(ctx, subscriptionLapsedEmail, owner.to, arrears));
  }

  async remindOfTrial(
    ctx: Context,
    clientId: string,
    end: Day,
    firstPayment: Money | undefined,
  ): Promise<void> {
    const owner = await this.ownerOf(ctx, clientId);
    if (!owner) return;
    await this.emailings.send(ctx, trialEndingEmail, owner.to, {
      clientName: owner.clientName,
      endsOn: midnightOf(end),
      amount: firstPayment && moneyInWords(firstPayment),
      link: this.config.frontUrl,
    });
  }

  private async ownerOf(
    ctx: Context,
    clientId: string,
  ): Promise<{ clientName: string; to: Recipient } | undefined> {
    const { name: clientName, ownerId: userId } = await this.database
      .query(ctx, Client)
      .withId(clientId)
      .one();
    const owner = await this.database.query(ctx, User).withId(userId).with('emailAddress').one();
    if (owner.statusId === 'DELETED') return undefined;
    return {
      clientName,
      to: { address: owner.emailAddress.address, languageId: owner.languageId, userId, clientId },
    };
  }
}
