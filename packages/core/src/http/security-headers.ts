import type { LysConfig } from '../config/lys-config.js';
import type { Reply } from './platform.js';
import { API_POLICIES } from './replies.js';

const DEFAULTS = {
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'referrer-policy': 'no-referrer',
};

/** Lys's security headers, as the option `securityHeaders` has changed them. */
export class SecurityHeaders {
  /** For every response, the host's own too. */
  readonly always: readonly (readonly [name: string, value: string])[];
  /** Those of an API answer's policies that the host has taken over. */
  readonly #replaced: readonly [name: string, value: string][];

  constructor({ options: { securityHeaders: given }, httpsOnly }: LysConfig) {
    const own = Object.fromEntries(
      Object.entries(given).map(([name, value]) => [name.toLowerCase(), value as string | false]),
    );
    const all = {
      ...DEFAULTS,
      ...(httpsOnly && { 'strict-transport-security': 'max-age=31536000' }),
      ...own,
    };
    this.always = given ? Object.entries(all).filter(([, value]) => value) : [];
    this.#replaced = Object.entries(API_POLICIES).filter(([name]) => !given || name in own);
  }

  /** A page that Lys serves, such as the playground, keeps the policy that it was written for. */
  of(headers: Reply['headers']): Reply['headers'] {
    if (this.#replaced.length === 0) return headers;
    const kept = { ...headers };
    for (const [name, value] of this.#replaced) if (kept[name] === value) delete kept[name];
    return kept;
  }
}
