import { withoutTax } from '../money.js';
import type { ProviderPayment } from '../provider/payment-provider.js';
import { costOf, line } from './bill.js';
import { type Cover, isCurrent, type Order } from './order.js';
import { pastDue } from './passing-time.js';
import { amend, carry, hasContract, onFreePlan, type PaidStanding, type Standing } from './standing.js';
import type { Timeline } from './timeline.js';

/** How much of a payment has gone back. */
export type Returned = Pick<ProviderPayment, 'refundedAmount' | 'chargedBackAmount'>;

type Upgrade = Extract<Order, { kind: 'UPGRADE' }>;

/**
 * A dispute suspends the contract, and a debit that bounced is a payment that failed. A full refund undoes what
 * the payment bought, if that still runs.
 */
export function takeBack(
  timeline: Timeline,
  payment: ProviderPayment & { readonly taxPercent: number },
  cover: Cover,
  known: Returned | undefined,
  upgrade: Upgrade | undefined,
): void {
  const { now, circumstances } = timeline;
  if (!hasContract(now) || now.contract.id !== cover.contractId || now.billingModeId === 'MANUAL') return;
  const runs: boolean = isCurrent(now, cover);
  const chargedBack = payment.chargedBackAmount - (known?.chargedBackAmount ?? 0);
  if (chargedBack > 0) {
    const unpaid = amend(now, { periodPayment: 'TRIED' });
    if (!payment.bounced) return timeline.go(amend(unpaid, {}, 'LAPSED'));
    if (runs && !upgrade) {
      const { today, graceDays } = circumstances;
      return timeline.go(now.statusId === 'ACTIVE' ? pastDue(unpaid, today, graceDays) : unpaid);
    }
    // It was not for the current period, which stays as it is.
    const owed = now.contract.plusTax ? withoutTax(chargedBack, payment.taxPercent) : chargedBack;
    return timeline.go(carry(now, [line('BROUGHT_FORWARD', owed)]));
  }

  const isNewlyRefunded =
    payment.refundedAmount >= payment.amount && (known?.refundedAmount ?? 0) < payment.amount;
  if (isNewlyRefunded && runs)
    timeline.go(upgrade ? withoutUpgrade(now, upgrade) : onFreePlan(circumstances.freeVersionId));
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
