import { LysError } from '../errors/lys-error.js';
import type { Caller } from './caller.js';
import type { RowScope } from './row-scope.js';
import type { Webservice } from './webservice.js';

/** What `recentProof: true` stands for. */
const RECENT_PROOF_SECONDS = 600;

/** Reads the option `recentProof` of a webservice. */
export function proofOptions(
  name: string,
  recentProof: boolean | number | undefined,
): Pick<Webservice, 'recentProofSeconds' | 'sessionOnly'> {
  if (recentProof === undefined || recentProof === false) return {};
  const seconds = recentProof === true ? RECENT_PROOF_SECONDS : recentProof;
  if (!Number.isInteger(seconds) || seconds < 1)
    throw new Error(`The option recentProof of ${name} must be true, or a whole number of seconds.`);
  return { recentProofSeconds: seconds, sessionOnly: true };
}

/**
 * Throws `RECENT_PROOF_REQUIRED` unless the user proved who they are lately: within ten minutes, by default.
 *
 * ```ts
 * if (inputs.iban) requireRecentProof(ctx.caller, this.clock.now());
 * ```
 */
export function requireRecentProof(
  caller: Caller,
  now: number,
  seconds: number = RECENT_PROOF_SECONDS,
): void {
  if (caller.kind === 'service') return;
  if (caller.kind === 'anonymous') throw new LysError('ACCESS_DENIED_ERROR', 'Sign in first.');
  if (now - (caller.grants.provedAt ?? -Infinity) <= seconds * 1000) return;
  throw new LysError(
    'RECENT_PROOF_REQUIRED',
    'Confirm that it is you: call reauthenticate, or sign in again.',
    {
      extensions: { max_age_seconds: seconds },
    },
  );
}

/** Why a session's rights are held back, if they are. */
export function withholding(caller: Caller): LysError | undefined {
  const withheld = caller.kind === 'user' ? caller.grants.withheld : undefined;
  return withheld && new LysError(withheld.code, withheld.detail, { status: 403, extensions: withheld.more });
}

/** Such a session keeps what a member with no licence does, which is enough to look after the account. */
export function refuseWithheld(caller: Caller, webservice: Webservice, scope: RowScope): void {
  const refusal =
    scope.all || webservice.public || webservice.licensed === false ? undefined : withholding(caller);
  if (refusal) throw refusal;
}
