import type { Day } from './calendar.js';
import {
  type Agreement,
  amend,
  billedAlike,
  billedByHand,
  type BillingModeCode,
  hasContract,
  newContract,
  paidUp,
  type Standing,
  succeeding,
} from './standing.js';

/** A contract that is billed alike goes on, with its dates and its commitment. Any other is replaced. */
export function assignManually(standing: Standing, agreed: Agreement, today: Day): Standing {
  const { terms, discount, seats: held = 0 } = agreed;
  if (
    !hasContract(standing) ||
    standing.statusId === 'LAPSED' ||
    !billedAlike(standing.contract.terms, terms)
  )
    return succeeding(standing, newContract(agreed, 'MANUAL', today));
  const seats = terms.perSeat && { seats: { held, charged: held } };
  return billBy(
    amend(standing, { terms, discount: discount ?? standing.contract.discount, pending: null, ...seats }),
    'MANUAL',
  );
}

/** Invoices are chased elsewhere, so a subscription that is billed by hand is never in arrears. */
export function billBy(standing: Standing, billingModeId: BillingModeCode): Standing {
  const switched = { ...standing, billingModeId };
  if (!hasContract(switched)) return switched;
  const { periodPayment, period, awaitsDebit } = switched.contract;
  if (billingModeId === 'MANUAL') {
    if (periodPayment === 'PAID') return amend(switched, {}, 'ACTIVE');
    const isOnItsWay = periodPayment === 'TRIED' && switched.statusId === 'ACTIVE';
    return isOnItsWay ? amend(switched, { awaitsDebit: period.end }) : billedByHand(switched);
  }
  // The period in hand was for an invoice to settle, so the provider starts with the next.
  return standing.billingModeId === 'MANUAL' && awaitsDebit !== period.end ? paidUp(switched) : switched;
}

export function withoutDiscount(standing: Standing): Standing {
  return hasContract(standing) ? amend(standing, { discount: null }) : standing;
}
