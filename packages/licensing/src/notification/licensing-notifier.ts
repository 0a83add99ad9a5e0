import type { EmailTemplate } from '@lys/base';
import { type Context, Database } from '@lys/core';
import { Client, Membership, MembershipRole } from '@lys/organization';
import { type NotificationEmailVariables, NotificationService, NotificationType } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { LicensingSettings } from '../licensing-settings.js';
import { type Day, midnightOf } from '../lifecycle/calendar.js';
import type { Terms } from '../lifecycle/standing.js';
import { decimalOf } from '../money.js';
import type { Payment } from '../payment/payment.entity.js';
import { PlanVersion } from '../plan/plan.entity.js';
import {
  licenseGrantedEmail,
  licenseRevokedEmail,
  paymentFailedEmail,
  paymentReceivedEmail,
  subscriptionCancelledEmail,
  trialEndedEmail,
} from './licensing-emails.js';

/** The type of a notification is that of its e-mail. */
type Email = EmailTemplate<NotificationEmailVariables>;

interface Holder {
  readonly clientId: string;
  readonly userId: string;
}

/** Tells users of their seats, and a client's licence administrators of its payments and its cancellation. */
@Injectable()
export class LicensingNotifier {
  constructor(
    private readonly notifications: NotificationService,
    private readonly settings: LicensingSettings,
    private readonly database: Database,
  ) {}

  seatGiven(ctx: Context, holder: Holder, planVersionId: string): Promise<void> {
    return this.tellHolder(ctx, licenseGrantedEmail, holder, planVersionId);
  }

  seatRevoked(ctx: Context, holder: Holder, planVersionId: string): Promise<void> {
    return this.tellHolder(ctx, licenseRevokedEmail, holder, planVersionId);
  }

  paymentReceived(ctx: Context, payment: Payment, terms: Terms): Promise<void> {
    const data = { billing_period: terms.periodId, ...moneyOf(payment, terms) };
    return this.tellAdministrators(ctx, paymentReceivedEmail, payment.clientId, terms.planVersionId, data);
  }

  paymentFailed(ctx: Context, payment: Payment, terms: Terms, reason: string | undefined): Promise<void> {
    const data = { ...moneyOf(payment, terms), error_reason: reason ?? null };
    return this.tellAdministrators(ctx, paymentFailedEmail, payment.clientId, terms.planVersionId, data);
  }

  cancelled(ctx: Context, clientId: string, planVersionId: string, on: Day): Promise<void> {
    const data = { effective_date: midnightOf(on).toISOString() };
    return this.tellAdministrators(ctx, subscriptionCancelledEmail, clientId, planVersionId, data);
  }

  /** `amount` is that of the first payment, if there will be one. */
  trialEnding(
    ctx: Context,
    clientId: string,
    terms: Terms,
    on: Day,
    amount: number | undefined,
  ): Promise<void> {
    const data = {
      effective_date: midnightOf(on).toISOString(),
      amount: amount === undefined ? null : decimalOf({ ...terms, amount }),
      currency: terms.currencyId,
    };
    return this.tellAdministrators(ctx, 'SUBSCRIPTION_TRIAL_ENDING', clientId, terms.planVersionId, data);
  }

  trialEnded(ctx: Context, clientId: string, { planVersionId }: Terms): Promise<void> {
    return this.tellAdministrators(ctx, trialEndedEmail, clientId, planVersionId, {});
  }

  private async tellHolder(
    caller: Context,
    email: Email,
    { clientId, userId }: Holder,
    planVersionId: string,
  ): Promise<void> {
    const ctx = caller.asSystem('a member is told the names of their client and its plan');
    if (!(await this.sends(ctx, email.type))) return;
    const [client, plan] = await this.namesOf(ctx, clientId, planVersionId);
    const data = { license_name: plan, client_name: client };
    await this.notifications.send(ctx.forClient(clientId), {
      typeId: email.type,
      email,
      data,
      userIds: [userId],
    });
  }

  // The role is not the type's own, since staff who hold it would then be told of every client.
  private async tellAdministrators(
    ctx: Context,
    kind: Email | string,
    clientId: string,
    planVersionId: string,
    facts: object,
  ): Promise<void> {
    const [typeId, email] = typeof kind === 'string' ? [kind] : [kind.type, kind];
    if (!(await this.sends(ctx, typeId))) return;
    const held = this.database
      .query(ctx, MembershipRole)
      .where({ roleId: 'LICENSE_ADMIN_ROLE', role: { enabled: true } });
    const members = await this.database
      .query(ctx, Membership)
      .where({ clientId })
      .whereIn('id', held, 'membershipId')
      .many();
    const [client, plan] = await this.namesOf(ctx, clientId, planVersionId);
    await this.notifications.send(ctx, {
      typeId,
      email,
      data: { client_name: client, plan_name: plan, ...facts },
      userIds: members.map(({ userId }) => userId),
      clientIds: [clientId],
    });
  }

  // A payment must be booked even if a host has taken the type away.
  private async sends(ctx: Context, type: string): Promise<boolean> {
    return this.settings.notifications && this.database.query(ctx, NotificationType).withId(type).exists();
  }

  private async namesOf(ctx: Context, clientId: string, planVersionId: string): Promise<[string, string]> {
    const { name } = await this.database.query(ctx, Client).withId(clientId).one();
    const { planId } = await this.database.query(ctx, PlanVersion).withId(planVersionId).one();
    return [name, planId];
  }
}

function moneyOf({ amount, currencyId }: Payment, { minorUnit }: Terms): object {
  return { amount: decimalOf({ amount, minorUnit }), currency: currencyId };
}
