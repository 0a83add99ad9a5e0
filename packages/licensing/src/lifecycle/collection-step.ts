import { type Money } from '../money.js';
import type { Collection } from '../provider/payment-provider.js';
import { EARLY_DAYS } from './booking.js';
import { addDays, type Day, laterOf } from './calendar.js';
import type { Charge } from './next-period.js';
import type { Standing } from './standing.js';

export type CollectionStep =
  | { readonly action: 'start'; readonly money: Money; readonly months: number; readonly firstOn: Day }
  | { readonly action: 'change'; readonly id: string; readonly money: Money }
  | { readonly action: 'stop'; readonly id: string };

/** One step towards the provider collecting a charge, with its tax, on its day, and nothing else. */
export function collectionStep(
  { contract, billingModeId }: Standing,
  charge: Charge | undefined,
  running: readonly Collection[],
  today: Day,
): CollectionStep | undefined {
  if (billingModeId === 'MANUAL' || !charge?.amount)
    return running[0] && { action: 'stop', id: running[0].id };

  const { currencyId, minorUnit, months } = charge.terms;
  const soon = addDays(today, EARLY_DAYS);
  const isOnTime = (nextOn: Day, firstOn = nextOn): boolean =>
    ({
      // One that has failed to collect this period would go on trying, although a checkout has paid for it.
      PAID: nextOn === charge.on && (contract?.paidAtCheckout !== charge.on || firstOn >= charge.on),
      DUE: nextOn <= soon || (firstOn >= charge.on && firstOn <= soon),
      // The provider may be about to try the payment again.
      TRIED: true,
    })[charge.tried ? 'TRIED' : (contract?.periodPayment ?? 'DUE')];
  const kept = running.find(
    (each) =>
      each.currencyId === currencyId &&
      each.months === months &&
      each.nextOn &&
      isOnTime(each.nextOn, each.firstOn),
  );
  const surplus = running.find((each) => each !== kept);
  if (surplus) return { action: 'stop', id: surplus.id };

  const money = { amount: charge.amount, currencyId, minorUnit };
  if (!kept)
    return charge.tried ? undefined : { action: 'start', money, months, firstOn: laterOf(charge.on, today) };
  return kept.amount === money.amount && !kept.hasOldMandate
    ? undefined
    : { action: 'change', id: kept.id, money };
}
