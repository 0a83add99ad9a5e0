import { withoutTax } from '../money.js';
import type { ProviderPayment } from '../provider/payment-provider.js';
import { balanced, type BillLine, line, linesOf, restOf, totalOf } from './bill.js';
import { addDays, addMonths, type Day, dayOf, daysBetween, periodAround } from './calendar.js';
import { owedAtEnd } from './next-period.js';
import { type Cover, coverOf, fulfil, isCurrent, type MethodOrder, type Order } from './order.js';
import { pastDue } from './passing-time.js';
import { type Returned, takeBack } from './reversal.js';
import {
  amend,
  billedByHand,
  carry,
  type Contract,
  hasContract,
  onFreePlan,
  type PaidStanding,
  paidUp,
  termsOn,
} from './standing.js';
import type { Timeline } from './timeline.js';
import { withPaymentMethod } from './trial.js';

/** A provider's time zone, or its reckoning of a month's end, may bring a renewal this much early. */
export const EARLY_DAYS = 3;
/** A renewal that fits no period, and was paid longer ago than this, is left to a person. */
const REFUND_WINDOW_DAYS = 30;

/** What a payment has done to its subscription. */
export interface Booking extends Cover {
  /** It has paid for something. */
  readonly applied: boolean;
  /** It was paid and could pay for nothing, so it is to be given back. */
  readonly refundDue: boolean;
  /** What it has just paid for. */
  readonly bought?: Pick<Contract, 'terms' | 'plusTax'> & { readonly lines: readonly BillLine[] };
}

/** A payment as the ledger had it until now. */
export interface Booked extends Booking, Returned {
  readonly paidAt: Date | null;
  readonly lysWorth: number | null;
}

export interface Purchase {
  readonly id: string;
  readonly order: Order | MethodOrder;
}

/** With the percentage of tax that it holds. */
type Payment = ProviderPayment & { readonly taxPercent: number };

const NO_COVER: Cover = { contractId: null, periodEnd: null };
const UNBOOKED: Booking = { ...NO_COVER, applied: false, refundDue: false };

export const hasFailed = ({ status }: ProviderPayment): boolean =>
  ['FAILED', 'CANCELLED', 'EXPIRED'].includes(status);

/** A payment's amount as its contract counts amounts. */
const worthOf = ({ amount, taxPercent }: Payment, { plusTax }: Pick<Contract, 'plusTax'>): number =>
  plusTax ? withoutTax(amount, taxPercent) : amount;

/** Takes in what is new about a payment. It pays for something once, however often and late it is seen. */
export function book(timeline: Timeline, payment: Payment, known?: Booked, purchase?: Purchase): Booking {
  const { contractId, periodEnd, applied, refundDue } = known ?? UNBOOKED;
  let booking: Booking = { contractId, periodEnd, applied, refundDue };
  if (!known?.paidAt) {
    if (payment.isRenewal) {
      const cover = known ? booking : coverFor(timeline, payment);
      booking =
        (!cover.periodEnd && bookFinalCharge(timeline, payment, cover)) ||
        bookRenewal(timeline, payment, cover);
    } else if (purchase && payment.status === 'PAID') booking = bookPurchase(timeline, payment, purchase);
  }
  const upgrade = purchase?.order.kind === 'UPGRADE' ? purchase.order : undefined;
  const worth = booking.bought ? totalOf(booking.bought.lines) : (known?.lysWorth ?? payment.amount);
  if (booking.applied) takeBack(timeline, { ...payment, worth }, booking, known, upgrade);
  return booking;
}

function bookPurchase(timeline: Timeline, payment: Payment, { id, order }: Purchase): Booking {
  const { amount, refundedAmount, chargedBackAmount } = payment;
  if (chargedBackAmount > 0 || (refundedAmount >= amount && order.kind !== 'METHOD')) return UNBOOKED;
  const day = dayOf(payment.paidAt ?? payment.createdAt);
  timeline.advanceTo(day);
  if (order.kind === 'METHOD') {
    timeline.go(withPaymentMethod(timeline.now), day);
    return { ...UNBOOKED, refundDue: refundedAmount < amount };
  }

  const fulfilled = fulfil(timeline.now, order, id, day);
  if (!fulfilled) return { ...UNBOOKED, refundDue: true };
  const { contract } = fulfilled;
  if (order.kind !== 'UPGRADE')
    return payPeriod(timeline, amend(fulfilled, { paidAtCheckout: contract.period.end }), payment, day);
  const worth = worthOf(payment, contract);
  const { lines, carried } = balanced(
    [line('UPGRADE', order.amount ?? worth, restOf(contract.period, day))],
    worth,
  );
  timeline.go(carry(fulfilled, carried), day);
  return { ...UNBOOKED, ...coverOf(fulfilled), applied: true, bought: { ...contract, lines } };
}

/** Seats, a plan or a tax rate may have changed while the payment was on its way. The next bill makes up for it. */
function payPeriod(timeline: Timeline, standing: PaidStanding, payment: Payment, day: Day): Booking {
  const { contract } = standing;
  const periodAmount = worthOf(payment, contract);
  const { lines, carried } = balanced(linesOf(contract), periodAmount);
  timeline.go(carry(paidUp(amend(standing, { lines, periodAmount })), carried), day);
  return { ...UNBOOKED, ...coverOf(standing), applied: true, bought: { ...contract, lines } };
}

/** The period that a renewal is for, by the day on which it was made. An early one begins its period. */
function coverFor(timeline: Timeline, { createdAt }: Payment): Cover {
  timeline.advanceTo(dayOf(createdAt));
  const { now } = timeline;
  if (!hasContract(now)) return NO_COVER;
  const { id, startedOn, terms, period, periodPayment } = now.contract;
  const day: Day = addDays(dayOf(createdAt), periodPayment === 'DUE' ? 0 : EARLY_DAYS);
  if (day < startedOn) return NO_COVER;
  if (day < period.end) return { contractId: id, periodEnd: periodAround(startedOn, terms.months, day).end };

  if (now.statusId === 'LAPSED' || now.billingModeId === 'MANUAL' || !termsOn(now, period.end))
    return NO_COVER;
  timeline.advanceTo(period.end);
  return coverOf(timeline.now);
}

/** Only its exact amount is taken for it. Any other is a renewal that was not stopped in time. */
function bookFinalCharge(timeline: Timeline, payment: Payment, { contractId }: Cover): Booking | undefined {
  const { now } = timeline;
  const isEnding = hasContract(now) && now.statusId === 'ACTIVE' && !termsOn(now, now.contract.period.end);
  const charge = isEnding ? owedAtEnd(now, now.contract.period.end) : now.finalCharge;
  if (!charge || now.billingModeId === 'MANUAL' || charge.terms.currencyId !== payment.currencyId)
    return undefined;
  // One that was taken for it stays so, although the tax may have changed since.
  if (contractId !== charge.contractId && worthOf(payment, charge) !== totalOf(charge.lines))
    return undefined;
  const booking = { ...UNBOOKED, contractId: charge.contractId };
  if (payment.status !== 'PAID') {
    timeline.go(
      isEnding ? amend(now, { finalChargeTried: true }) : { ...now, finalCharge: { ...charge, tried: true } },
    );
    return booking;
  }
  timeline.go(
    isEnding
      ? amend(now, { carried: [], finalChargeTried: false })
      : { ...now, finalCharge: { ...charge, lines: [] } },
  );
  if (!isEnding) timeline.go(onFreePlan(now.planVersionId));
  return { ...booking, applied: true, bought: charge };
}

function bookRenewal(timeline: Timeline, payment: Payment, { contractId, periodEnd }: Cover): Booking {
  const { now, circumstances } = timeline;
  const { today, graceDays } = circumstances;
  const [paid, day] = [payment.status === 'PAID', dayOf(payment.paidAt ?? payment.createdAt)];
  const unapplied = { ...UNBOOKED, contractId, periodEnd };
  if (periodEnd && contractId === now.contract?.id && periodEnd < now.contract.period.end) {
    const { contract } = now;
    const period = {
      start: addMonths(periodEnd, -contract.terms.months, contract.startedOn),
      end: periodEnd,
    };
    const lines = [line('PLAN', worthOf(payment, contract), period)];
    if (!paid) return unapplied;
    const wasBroughtForward = [...linesOf(contract), ...(contract.carried ?? [])].some(
      (each) => each.kind === 'BROUGHT_FORWARD' && each.period?.end === periodEnd,
    );
    if (wasBroughtForward && hasContract(now))
      timeline.go(carry(now, [line('BROUGHT_FORWARD', -totalOf(lines))]));
    return { ...unapplied, applied: true, bought: { ...contract, lines } };
  }
  if (
    !isCurrent(now, unapplied) ||
    now.contract.periodPayment === 'PAID' ||
    now.contract.terms.currencyId !== payment.currencyId
  )
    return { ...unapplied, refundDue: paid && daysBetween(day, today) <= REFUND_WINDOW_DAYS };
  if (paid) return payPeriod(timeline, now, payment, day);

  const tried = amend(now, { periodPayment: 'TRIED' });
  if (!hasFailed(payment) || now.statusId !== 'ACTIVE') timeline.go(tried);
  else timeline.go(now.billingModeId === 'MANUAL' ? billedByHand(now) : pastDue(tried, today, graceDays));
  return unapplied;
}
