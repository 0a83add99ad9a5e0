import type { RouteRequest } from '@lys/core';
import type { Money } from '../money.js';

/** A payment as the provider has it now. Amounts are in minor units. */
export interface ProviderPayment {
  readonly id: string;
  readonly customerId: string | undefined;
  /** It stays `PAID` when money goes back. */
  readonly status: 'OPEN' | 'PENDING' | 'PAID' | 'FAILED' | 'CANCELLED' | 'EXPIRED';
  readonly amount: number;
  readonly currencyId: string;
  readonly refundedAmount: number;
  readonly chargedBackAmount: number;
  /** The chargeback is a direct debit that the bank could not make, and no dispute. The client gets its grace. */
  readonly bounced?: boolean;
  /** A collection made it. */
  readonly isRenewal: boolean;
  /** As `createCheckout` was given it. */
  readonly checkoutId: string | undefined;
  /** Where to send the payer, while there is something for them to do. */
  readonly checkoutUrl: string | undefined;
  readonly createdAt: Date;
  readonly paidAt: Date | undefined;
  /** Why it failed, as the provider puts it, such as `insufficient_funds`. */
  readonly failureReason?: string;
}

/** Asks a provider for the customer that stands for a client. */
export interface CustomerRequest {
  /** The id that was given last time, if any. */
  readonly knownId: string | undefined;
  readonly clientId: string;
  readonly name: string;
  /** A request that is repeated with the same key must have its effect once. */
  readonly idempotencyKey: string;
}

/** Asks a provider for a payment that the user makes in a browser. */
export interface CheckoutRequest {
  /** Also the idempotency key. */
  readonly checkoutId: string;
  readonly customerId: string;
  readonly money: Money;
  readonly description: string;
  /** Paying also gives consent to later collections. */
  readonly givesMandate: boolean;
  /** What each later collection will be. Offer only ways to pay that allow it. */
  readonly renewal?: Money;
  /** Where the payer comes back to. It reads the payment, and leads on to `successUrl`. */
  readonly returnUrl: string;
  readonly successUrl: string;
  readonly cardToken: string | undefined;
}

/** A standing order at the provider, which makes a payment every few months until it is stopped. */
export interface Collection {
  readonly id: string;
  readonly amount: number;
  readonly currencyId: string;
  readonly months: number;
  /** `YYYY-MM-DD`. Undefined if it cannot collect, and should be replaced. */
  readonly nextOn: string | undefined;
  /** The day of its first payment, for a provider that moves `nextOn` on before it has made that payment. */
  readonly firstOn?: string;
  /** The customer has given a newer mandate, to which `changeCollection` is to move it. */
  readonly hasOldMandate?: boolean;
}

/** Asks a provider to collect an amount at regular intervals. */
export interface CollectionRequest {
  readonly customerId: string;
  readonly money: Money;
  readonly description: string;
  readonly months: number;
  /** `YYYY-MM-DD`. */
  readonly firstOn: string;
  readonly idempotencyKey: string;
}

/**
 * Takes payments. Provide one subclass, and it takes the place of the test checkout. A method throws the
 * `LysError` `PAYMENT_REFUSED` if the provider said no, and `SERVICE_UNAVAILABLE` if its answer is unknown.
 */
export abstract class PaymentProvider {
  /** Customers and payments are stored under it. Test mode and live mode need different names. */
  abstract readonly name: string;
  /** The route that the provider posts to when a payment changes. */
  abstract readonly webhookPath: string;

  /** The payment that a webhook is about: by default its form field `id`. Nothing else in it is trusted. */
  async paymentIdIn(request: RouteRequest): Promise<string | undefined> {
    return new URLSearchParams((await request.body()).toString()).get('id') ?? undefined;
  }

  /** The known customer's id if it still exists, and otherwise that of a new one. */
  abstract ensureCustomer(request: CustomerRequest): Promise<string>;

  abstract createCheckout(request: CheckoutRequest): Promise<ProviderPayment>;

  /** Undefined for any text that is not a payment's id. */
  abstract payment(id: string): Promise<ProviderPayment | undefined>;

  /** One customer's payments, or everyone's, in pages, newest first. */
  abstract payments(customerId?: string): AsyncIterable<readonly ProviderPayment[]>;

  abstract refund(paymentId: string, money: Money, idempotencyKey: string): Promise<void>;

  /** Those that have not been stopped. */
  abstract collections(customerId: string): Promise<readonly Collection[]>;

  /** False if the customer has given no mandate. It is refused while the customer has another collection. */
  abstract startCollection(request: CollectionRequest): Promise<boolean>;

  abstract changeCollection(customerId: string, id: string, money: Money): Promise<void>;

  abstract stopCollection(customerId: string, id: string): Promise<void>;

  /** Whether an amount is too small to be paid, and is to be waived. Without this method, none is. */
  isTooSmallToPay?(money: Money): Promise<boolean>;

  /**
   * The amount of a checkout that is only to give a mandate. It is refunded unless it is zero. Without this
   * method, it is 100 minor units.
   */
  mandateCheckoutAmount?(currency: Omit<Money, 'amount'>, byCard: boolean): Promise<number>;
}

export const isOutage = (error: unknown): boolean =>
  (error as { code?: unknown }).code === 'SERVICE_UNAVAILABLE';

export const isRefused = (error: unknown): boolean =>
  (error as { code?: unknown }).code === 'PAYMENT_REFUSED';
