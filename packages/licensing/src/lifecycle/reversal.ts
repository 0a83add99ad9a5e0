import type { ProviderPayment } from '../provider/payment-provider.js';
import { costOf, line } from './bill.js';
import { type Cover, isCurrent, type Order } from './order.js';
import { pastDue } from './passing-time.js';
import {
  amend,
  billedByHand,
  carry,
  hasContract,
  onFreePlan,
  type PaidStanding,
  type Standing,
} from './standing.js';
import type { Circumstances, Timeline } from './timeline.js';

/** How much of a payment has gone back. */
export type Returned = Pick<ProviderPayment, 'refundedAmount' | 'chargedBackAmount'>;

type Upgrade = Extract<Order, { kind: 'UPGRADE' }>;

/**
 * A dispute suspends the contract, and a debit that bounced is a payment that failed. A full refund undoes what
 * the payment bought, if that still runs. A payment's `worth` is its amount as its contract counted it.
 */
export function takeBack(
  timeline: Timeline,
  payment: ProviderPayment & { readonly worth: number },
  cover: Cover,
  known: Returned | undefined,
  upgrade: Upgrade | undefined,
): void {
  const { now, circumstances } = timeline;
  if (!hasContract(now) || now.contract.id !== cover.contractId) return;
  const runs: boolean = isCurrent(now, cover);
  const chargedBack = payment.chargedBackAmount - (known?.chargedBackAmount ?? 0);
  if (chargedBack > 0 && payment.bounced) {
    const owed = line('BROUGHT_FORWARD', Math.round((chargedBack * payment.worth) / payment.amount));
    return timeline.go(runs && !upgrade ? unpaidAgain(now, circumstances) : carry(now, [owed]));
  }
  if (now.billingModeId === 'MANUAL') return;
  if (chargedBack > 0) return timeline.go(amend(now, { periodPayment: 'TRIED' }, 'LAPSED'));

  const isNewlyRefunded =
    payment.refundedAmount >= payment.amount && (known?.refundedAmount ?? 0) < payment.amount;
  if (!isNewlyRefunded || !runs) return;
  if (upgrade) return timeline.go(withoutUpgrade(now, upgrade));
  // With the period goes whatever it had left over.
  timeline.go(amend(now, { carried: [] }));
  timeline.go(onFreePlan(circumstances.freeVersionId));
}

function unpaidAgain(standing: PaidStanding, { today, graceDays }: Circumstances): Standing {
  if (standing.billingModeId === 'MANUAL') return billedByHand(standing);
  const unpaid = amend(standing, { periodPayment: 'TRIED' });
  return standing.statusId === 'ACTIVE' ? pastDue(unpaid, today, graceDays) : unpaid;
}

function withoutUpgrade(standing: PaidStanding, { from, terms: to }: Upgrade): Standing {
  const { terms, pending, seats } = standing.contract;
  if (terms.priceId !== to.priceId) return standing;
  // A downgrade from the dearer plan would now be an upgrade that nobody paid for.
  const stillLower =
    !pending?.terms ||
    pending.terms.periodId !== from.periodId ||
    costOf(pending.terms, seats?.held) < costOf(from, seats?.held);
  return amend(standing, { terms: from, pending: stillLower ? pending : null });
}
