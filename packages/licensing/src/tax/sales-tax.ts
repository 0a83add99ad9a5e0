import type { Context } from '@lys/core';

/** Tells licensing of the tax on its prices. `@lys/invoicing` provides one. Contexts reach all rows. */
export abstract class SalesTax {
  /** Whether tax goes on top of the prices of a subscription that begins now. Otherwise they include it. */
  abstract readonly isAddedToPrices: boolean;

  /** The rate for a client on a day, such as 20. It is asked inside transactions, so call no outside service. */
  abstract percentOn(ctx: Context, clientId: string, day: string): Promise<number>;

  /** Throws if a sale to the client could not be invoiced. It is asked before the client agrees to pay. */
  abstract checkSale(ctx: Context, clientId: string, currencyId: string): Promise<void>;
}
