/** A seller or a buyer, as an invoice names them. A buyer with no billing profile has only a name. */
export interface Party {
  readonly name: string;
  readonly addressLine?: string | null;
  readonly postalCode?: string | null;
  readonly city?: string | null;
  /** ISO 3166, such as `FR`. */
  readonly countryCode?: string | null;
  readonly vatNumber?: string | null;
}

/** What a `TaxRule` decides on. */
export interface TaxedSale {
  readonly seller: Party;
  readonly buyer: Party & { readonly clientId: string; readonly isVatNumberChecked: boolean };
  /** `YYYY-MM-DD`. It may be in the future, for a payment that is being prepared. */
  readonly day: string;
}

/** The tax on one sale. */
export interface Tax {
  readonly percent: number;
  /** For the accountant. Built in: `DOMESTIC`, `OTHER_EU_COUNTRY`, `REVERSE_CHARGE` and `OUTSIDE_EU`. */
  readonly treatment: string;
  /** The country in which the sale is taxed. */
  readonly countryCode: string;
  /** What the invoice must say of it, by language. One that is missing gets `en`. */
  readonly mention?: { readonly en: string; readonly fr?: string };
}

/** Decides the tax on a sale. It is asked inside transactions, and more than once, so call no outside service. */
export interface TaxRule {
  taxOf(sale: TaxedSale): Tax | Promise<Tax>;
}
