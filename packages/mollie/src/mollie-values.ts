import { type Collection, decimalOf, type Money, type ProviderPayment } from '@lys/licensing';
import type { Payment, Subscription } from '@mollie/api-client';

interface Amount {
  currency: string;
  value: string;
}

const STATUSES: Readonly<Record<string, ProviderPayment['status']>> = {
  open: 'OPEN',
  paid: 'PAID',
  failed: 'FAILED',
  canceled: 'CANCELLED',
  expired: 'EXPIRED',
};

export const toAmount = (money: Money): Amount => ({ currency: money.currencyId, value: decimalOf(money) });

/** Mollie writes a currency's exact decimals, so the digits are the minor units. */
export const minorUnitsOf = (amount: Amount | undefined): number =>
  Number(amount?.value.replace(/\D/g, '') ?? 0);

/** The payer asked their bank for the money back. A direct debit's other reasons say why it could not be made. */
const DISPUTED_DEBIT = 'MD06';

/** Its chargebacks must be embedded for it to count as bounced. */
export function toPayment(payment: Payment): ProviderPayment {
  const { checkoutId } = (payment.metadata ?? {}) as { checkoutId?: unknown };
  const details = (payment.details ?? {}) as { failureReason?: string; bankReason?: string };
  const reasons = (payment._embedded?.chargebacks ?? [])
    .filter(({ reversedAt }) => !reversedAt)
    .map((chargeback) => (chargeback as { reason?: { code: string; description: string } | null }).reason);
  const bounced = reasons.length > 0 && reasons.every((reason) => reason && reason.code !== DISPUTED_DEBIT);
  return {
    id: payment.id,
    customerId: payment.customerId ?? undefined,
    status: STATUSES[payment.status] ?? 'PENDING',
    amount: minorUnitsOf(payment.amount),
    currencyId: payment.amount.currency,
    // Lists carry these totals too, so a list and a fetch never disagree.
    refundedAmount: minorUnitsOf(payment.amountRefunded),
    chargedBackAmount: minorUnitsOf(payment.amountChargedBack),
    ...(bounced && { bounced }),
    isRenewal: !!payment.subscriptionId,
    checkoutId: typeof checkoutId === 'string' ? checkoutId : undefined,
    checkoutUrl: payment.getCheckoutUrl() ?? undefined,
    createdAt: new Date(payment.createdAt),
    paidAt: payment.paidAt ? new Date(payment.paidAt) : undefined,
    // A card has the first, and a direct debit the second.
    failureReason: details.failureReason ?? details.bankReason ?? reasons[0]?.description,
  };
}

export function toCollection(subscription: Subscription, newestMandateId: string | undefined): Collection {
  const { id, amount, interval, status, mandateId, startDate, nextPaymentDate } = subscription;
  return {
    id,
    amount: minorUnitsOf(amount),
    currencyId: amount.currency,
    months: Number(/^(\d+) months?$/.exec(interval)?.[1] ?? 0),
    firstOn: startDate,
    hasOldMandate: !!newestMandateId && mandateId !== newestMandateId,
    nextOn: String(status) === 'suspended' ? undefined : (nextPaymentDate ?? undefined),
  };
}
