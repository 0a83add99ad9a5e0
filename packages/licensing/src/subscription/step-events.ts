import { isDeepStrictEqual } from 'node:util';
import {
  ClientBilled,
  PeriodStarted,
  PlanChanged,
  PlanChangeScheduled,
  SubscriptionStatusChanged,
} from '../events.js';
import { linesOf, totalOf } from '../lifecycle/bill.js';
import { owedAtEnd } from '../lifecycle/next-period.js';
import { hasContract, isInTrial } from '../lifecycle/standing.js';
import type { Step } from '../lifecycle/timeline.js';

/** What listeners are told of one step of a subscription. */
export function eventsOf(clientId: string, step: Step): object[] {
  const { from, to } = step;
  const { contract, statusId, planVersionId, billingModeId } = to;
  const { pending } = contract ?? {};
  const isNewPeriod =
    contract?.id !== from.contract?.id || contract?.period.end !== from.contract?.period.end;
  return [
    statusId !== from.statusId && new SubscriptionStatusChanged(clientId, from.statusId, statusId),
    planVersionId !== from.planVersionId && new PlanChanged(clientId, from.planVersionId, planVersionId),
    pending &&
      !isDeepStrictEqual(pending, from.contract?.pending) &&
      new PlanChangeScheduled(clientId, pending.planVersionId, pending.on),
    contract &&
      isNewPeriod &&
      statusId !== 'LAPSED' &&
      !isInTrial(to) &&
      new PeriodStarted(
        clientId,
        contract.period.start,
        contract.period.end,
        contract.periodAmount,
        contract.terms.currencyId,
        billingModeId,
      ),
    manualBillOf(clientId, step),
  ].filter((event) => !!event);
}

/** A period that has just been left to an invoice, or what a contract that was billed by hand owes at its end. */
function manualBillOf(clientId: string, { from, to: { contract }, on }: Step): ClientBilled | undefined {
  const isNewlyBilled =
    contract?.billedByHand &&
    (contract.id !== from.contract?.id || contract.billedByHand !== from.contract.billedByHand);
  const charge = isNewlyBilled
    ? { ...contract, lines: linesOf(contract) }
    : !contract && hasContract(from) && from.billingModeId === 'MANUAL' && owedAtEnd(from, on);
  if (!charge || totalOf(charge.lines) <= 0) return undefined;
  const { terms, lines, plusTax = false } = charge;
  const { planVersionId, currencyId } = terms;
  return new ClientBilled(clientId, { planVersionId, currencyId, day: on, lines, plusTax, payment: null });
}
