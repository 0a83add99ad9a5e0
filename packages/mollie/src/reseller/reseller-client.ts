import { createHmac } from 'node:crypto';
import { XMLParser } from 'fast-xml-parser';
import { type ResultName, resultNameOf } from './result-code.js';

/** A partner's credentials for the reseller API. */
export interface ResellerOptions {
  readonly partnerId: string | number;
  readonly profileKey: string;
  readonly secret: string;
  /** Default `https://www.mollie.com`. */
  readonly baseUrl?: string;
  /** Default 30. */
  readonly timeoutSeconds?: number;
}

/** A call's parameters. Undefined ones are left out. */
export type ResellerParameters = Readonly<Record<string, string | number | undefined>>;

/** The reseller API's answer, whether it succeeded or not. */
export interface ResellerResult {
  readonly success: boolean;
  readonly code: number;
  readonly result: ResultName;
  readonly message: string;
  /** The reply's other elements. Values stay text, so that `00123` keeps its zeros. */
  readonly data: Readonly<Record<string, unknown>>;
}

const parser = new XMLParser({ parseTagValue: false, htmlEntities: true });

/** Mollie's older, signed API for resellers. Nothing is retried, since it has no idempotency keys. */
export class ResellerClient {
  readonly #options: ResellerOptions;

  constructor(options: ResellerOptions) {
    const missing = (['partnerId', 'profileKey', 'secret'] as const).filter((name) => !options[name]);
    if (missing.length > 0) throw new TypeError(`The reseller client needs ${missing.join(' and ')}.`);
    this.#options = options;
  }

  /** Calls a method such as `account-valid`. A refusal is a result. Only the lack of a readable reply throws. */
  async call(method: string, parameters: ResellerParameters = {}): Promise<ResellerResult> {
    if (!/^[a-z][a-z-]*$/.test(method)) throw new TypeError('A method is named like account-valid.');
    const {
      partnerId,
      profileKey,
      secret,
      baseUrl = 'https://www.mollie.com',
      timeoutSeconds = 30,
    } = this.#options;
    const path = `/api/reseller/v1/${method}`;
    const timestamp = Math.floor(Date.now() / 1000);
    const query = queryOf({
      ...parameters,
      partner_id: partnerId,
      profile_key: profileKey,
      timestamp,
      signature: undefined,
    });
    // Mollie signs with the secret in upper case, however it shows it.
    const signature = createHmac('sha1', secret.toUpperCase()).update(`${path}?${query}`).digest('hex');

    const response = await fetch(new URL(path, baseUrl), {
      method: 'POST',
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: `${query}&signature=${signature}`,
      // The parameters may hold a password.
      redirect: 'error',
      signal: AbortSignal.timeout(timeoutSeconds * 1000),
    });
    const result = resultOf(await response.text());
    if (!result)
      throw new Error(`Mollie answered ${method} with HTTP ${response.status}, and no result code.`);
    return result;
  }
}

function queryOf(parameters: ResellerParameters): string {
  return Object.keys(parameters)
    .filter((name) => parameters[name] !== undefined)
    .sort()
    .map((name) => `${encode(name)}=${encode(String(parameters[name]))}`)
    .join('&');
}

/** RFC 3986, which also escapes the five characters that `encodeURIComponent` leaves. */
function encode(text: string): string {
  if (/\p{Surrogate}/u.test(text)) throw new TypeError('A parameter is not valid Unicode.');
  return encodeURIComponent(text).replace(
    /[!'()*]/g,
    (each) => `%${each.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

function resultOf(xml: string): ResellerResult | undefined {
  let reply: { response?: Record<string, unknown> };
  try {
    reply = parser.parse(xml, true) as typeof reply;
  } catch {
    return undefined;
  }
  const { success, resultcode, resultmessage, ...data } = reply.response ?? {};
  if (typeof resultcode !== 'string' || !/^\d+$/.test(resultcode)) return undefined;
  const code = Number(resultcode);
  const message = typeof resultmessage === 'string' ? resultmessage : '';
  return { success: success === 'true', code, result: resultNameOf(code), message, data };
}
