import { LysError } from '@lys/core';
import { type CheckoutRequest, decimalOf, type Money } from '@lys/licensing';
import type { Method, PaymentMethod, SequenceType } from '@mollie/api-client';
import { Injectable } from '@nestjs/common';
import { MollieMandates } from './mollie-mandates.js';
import { MollieRequests } from './mollie-requests.js';
import { minorUnitsOf, toAmount } from './mollie-values.js';

/** They take a first payment of nothing, and their chargebacks are always disputes. */
export const CARDS_AND_WALLETS = ['creditcard', 'applepay', 'googlepay', 'paypal'];
/** They stay open for days, by when an upgrade's price, or its period, is out of date. */
const SLOW = ['banktransfer', 'multibanco'];
/** The kind of mandate that a first payment gives. The other methods all give a SEPA direct debit. */
const MANDATES: Readonly<Record<string, string>> = {
  creditcard: 'creditcard',
  applepay: 'creditcard',
  googlepay: 'creditcard',
  paypal: 'paypal',
  bacs: 'bacs',
};

// In minor units. Less than the first is not worth Mollie's fee, and the second is above the minimum of every method
// that gives a mandate.
const [WORTH_A_FEE, ABOVE_MINIMUMS] = [10, 500];

const inWords = (money: Money): string => `${decimalOf(money)} ${money.currencyId}`;

/** Asks Mollie which of the account's payment methods fit an amount, since each has its least and its most. */
@Injectable()
export class MollieMethods {
  constructor(
    private readonly requests: MollieRequests,
    private readonly mandates: MollieMandates,
  ) {}

  /** Names the methods only if Mollie would offer one that it should not. */
  async forCheckout(
    request: CheckoutRequest,
  ): Promise<{ sequenceType: SequenceType; method?: PaymentMethod | PaymentMethod[] }> {
    const { customerId, money, renewal, givesMandate, cardToken } = request;
    const isLimited = renewal && renewal.amount >= ABOVE_MINIMUMS;
    const renewing = isLimited ? await this.idsFor('recurring' as SequenceType, renewal) : undefined;
    // An upgrade may be more than the customer's mandate can renew. It then asks for another.
    const mandate = !givesMandate && renewing ? await this.mandates.newest(customerId) : undefined;
    const needsMandate = givesMandate || (!!mandate && !renewing?.includes(mandate.method));
    const sequenceType = needsMandate ? ('first' as SequenceType) : ('oneoff' as SequenceType);

    const offered = await this.idsFor(sequenceType, { ...money, amount: money.amount || ABOVE_MINIMUMS });
    const fitting = offered.filter(
      (id) =>
        !SLOW.includes(id) &&
        (money.amount > 0 || CARDS_AND_WALLETS.includes(id)) &&
        (!needsMandate || !renewing || renewing.includes(MANDATES[id] ?? 'directdebit')),
    ) as PaymentMethod[];
    if (cardToken ? !fitting.includes('creditcard' as PaymentMethod) : fitting.length === 0) {
      const later = needsMandate && isLimited ? ` and then ${inWords(renewal)} for each period` : '';
      const which = cardToken ? 'A card cannot' : 'None of our payment methods can';
      throw new LysError(
        'PAYMENT_REFUSED',
        `${which} take ${inWords(money)}${later}. Ask us for an invoice.`,
        {
          status: 502,
        },
      );
    }
    if (cardToken) return { sequenceType, method: 'creditcard' as PaymentMethod };
    return fitting.length < offered.length ? { sequenceType, method: fitting } : { sequenceType };
  }

  async isTooSmall(money: Money): Promise<boolean> {
    if (money.amount < WORTH_A_FEE || money.amount >= ABOVE_MINIMUMS) return money.amount < WORTH_A_FEE;
    const canPay = async (amount: number): Promise<boolean> =>
      (await this.idsFor('oneoff' as SequenceType, { ...money, amount })).some((id) => !SLOW.includes(id));
    // If a larger amount has no method either, the size is not what is wrong.
    return !(await canPay(money.amount)) && canPay(ABOVE_MINIMUMS);
  }

  /** The least that every method which gives a mandate takes. Outside the euro, those are cards and wallets. */
  async leastForMandate(currencyId: string): Promise<number> {
    if (currencyId !== 'EUR') return 0;
    const banks = (await this.list('first' as SequenceType)).filter(
      ({ id }) => !CARDS_AND_WALLETS.includes(id),
    );
    return Math.max(0, ...banks.map(({ minimumAmount }) => minorUnitsOf(minimumAmount)));
  }

  private async idsFor(sequenceType: SequenceType, money: Money): Promise<string[]> {
    return (await this.list(sequenceType, money)).map(({ id }) => id);
  }

  private list(sequenceType: SequenceType, money?: Money): Promise<Method[]> {
    return this.requests.ask(({ methods }) =>
      methods.list({ sequenceType, amount: money && toAmount(money), includeWallets: 'applepay' }),
    );
  }
}
