import { type Context, Database, LysLogger, toGlobalId } from '@lys/core';
import { Client } from '@lys/organization';
import { NotificationService, NotificationType, User } from '@lys/user-auth';
import { UserRole } from '@lys/user-role';
import { Injectable } from '@nestjs/common';
import { leftOf, totalOf } from '../lifecycle/bill.js';
import type { Step } from '../lifecycle/timeline.js';
import { type Money, moneyInWords } from '../money.js';
import { billingProblemEmail as email } from './licensing-emails.js';

/** Tells staff of what billing cannot settle by itself. Contexts reach all rows. */
@Injectable()
export class StaffAlerts {
  constructor(
    private readonly notifications: NotificationService,
    private readonly database: Database,
    private readonly logger: LysLogger,
  ) {}

  /** It goes to staff who hold `LICENSE_ADMIN_ROLE` and to super users, and never to the client. */
  async tell(ctx: Context, clientId: string, problem: string): Promise<void> {
    ctx.afterCommit(() => this.logger.warn('Billing needs a person', { clientId, problem }));
    if (!(await this.database.query(ctx, NotificationType).withId(email.type).exists())) return;
    const holders = await this.database
      .query(ctx, UserRole)
      .where({ roleId: 'LICENSE_ADMIN_ROLE', role: { enabled: true } })
      .many();
    const superUsers = await this.database.query(ctx, User).where({ isSuperUser: true }).many();
    const { name } = await this.database.query(ctx, Client).withId(clientId).one();
    await this.notifications.send(ctx, {
      typeId: email.type,
      email,
      data: { client_id: toGlobalId('ClientNode', clientId), client_name: name, problem },
      userIds: [...holders.map(({ userId }) => userId), ...superUsers.map(({ id }) => id)],
    });
  }

  /** Money that a contract leaves behind, and that no later bill will settle. */
  async tellOfLeftovers(ctx: Context, clientId: string, steps: readonly Step[]): Promise<void> {
    for (const step of steps) {
      const left = strandedBy(step);
      if (!left) continue;
      const amount =
        moneyInWords({ ...left, amount: Math.abs(left.amount) }) + (left.plusTax ? ' before tax' : '');
      const problem =
        left.amount > 0
          ? `The last ${amount} of its subscription could not be collected.`
          : `Its subscription has ended with ${amount} paid too much. Refund that.`;
      await this.tell(ctx, clientId, problem);
    }
  }
}

function strandedBy({ from, to, on }: Step): (Money & { plusTax?: boolean }) | undefined {
  const { contract, finalCharge, billingModeId } = from;
  const { terms, plusTax } = contract ?? finalCharge ?? {};
  if (!terms || to.finalCharge || to.contract?.terms.currencyId === terms.currencyId) return undefined;
  const amount = totalOf(contract ? leftOf(contract, on) : finalCharge?.lines);
  const isInvoiced = contract && !to.contract && billingModeId === 'MANUAL' && amount > 0;
  return amount === 0 || isInvoiced ? undefined : { ...terms, amount, plusTax };
}
