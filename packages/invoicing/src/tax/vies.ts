/** A registry's answer about a VAT number. */
export interface VatNumberAnswer {
  readonly valid: boolean;
  /** The registry's proof of this check. */
  readonly reference?: string;
  /** Whom the number belongs to, if the registry says. */
  readonly name?: string;
}

/** Asks whether a VAT number is in use. It throws if it cannot tell, and is then asked again later. */
export interface VatNumberChecker {
  /** Both numbers have their prefix, as in `DE123456789`. */
  check(vatNumber: string, sellersNumber: string | undefined): Promise<VatNumberAnswer>;
}

interface ViesReply {
  readonly valid?: unknown;
  readonly userError?: unknown;
  readonly requestIdentifier?: unknown;
  readonly name?: unknown;
  readonly errorWrappers?: readonly { readonly error?: unknown }[];
}

const VIES_URL = 'https://ec.europa.eu/taxation_customs/vies/rest-api/check-vat-number';

// VIES writes three dashes for what a country does not disclose.
const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' && !/^-*$/.test(value) ? value : undefined;

const errorOf = ({ errorWrappers, userError }: ViesReply): string | undefined =>
  textOf(errorWrappers?.[0]?.error) ??
  (userError === 'VALID' || userError === 'INVALID' ? undefined : textOf(userError));

/** The European Commission's check of VAT numbers. By default it waits five seconds. */
export class Vies implements VatNumberChecker {
  constructor(private readonly options: { readonly url?: string; readonly timeoutSeconds?: number } = {}) {}

  async check(vatNumber: string, sellersNumber?: string): Promise<VatNumberAnswer> {
    let reply = await this.ask(vatNumber, sellersNumber);
    // The seller's own number only earns a reference. One that VIES does not know must not cost clients their check.
    if (errorOf(reply) === 'INVALID_REQUESTER_INFO') reply = await this.ask(vatNumber);
    const error = errorOf(reply);
    if (error === 'INVALID_INPUT') return { valid: false };
    if (error || typeof reply.valid !== 'boolean')
      throw new Error(`VIES could not tell: ${error ?? 'no answer'}.`);
    return { valid: reply.valid, reference: textOf(reply.requestIdentifier), name: textOf(reply.name) };
  }

  private async ask(vatNumber: string, requester?: string): Promise<ViesReply> {
    const { url = VIES_URL, timeoutSeconds = 5 } = this.options;
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', accept: 'application/json' },
      body: JSON.stringify({
        countryCode: vatNumber.slice(0, 2),
        vatNumber: vatNumber.slice(2),
        requesterMemberStateCode: requester?.slice(0, 2),
        requesterNumber: requester?.slice(2),
      }),
      redirect: 'error',
      signal: AbortSignal.timeout(timeoutSeconds * 1000),
    });
    // Most of its errors come with a 200, so the body decides.
    const reply = (await response.json().catch(() => undefined)) as ViesReply | null | undefined;
    return reply ?? { userError: `HTTP ${response.status}` };
  }
}
