import { type Context, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { KnownBrowsers } from '../lockout/known-browsers.js';
import { SingleUseTokens } from '../token/single-use-tokens.js';
import { passwordMarkOf } from '../user/password-mark.js';
import type { User } from '../user/user.entity.js';
import { SignInHistory } from './sign-in-history.js';
import { SignInMethods } from './sign-in-methods.js';

/** How a user proved who they are. */
export interface SignInProof {
  /** Up to 120 characters, such as `password`, `passkey` or `sso:google`. */
  readonly method: string;
  /** Give it only if you have checked one yourself, since Lys then asks for none. Up to 40 characters. */
  readonly secondFactor?: string;
  /** Default: now. An identity provider may have asked the user earlier. */
  readonly provedAt?: Date;
  /** The client that vouches for the user. The session acts in no other, and not as staff. */
  readonly confinedTo?: string;
}

/** A sign-in that waits for its second factor. */
export interface Challenge extends Pick<SignInProof, 'method' | 'confinedTo'> {
  readonly userId: string;
  readonly passwordMark: string;
}

export const CHALLENGE = 'sign-in';
const CHALLENGE_SECONDS = 300;

export const blocked = (): LysError =>
  new LysError('BLOCKED_USER_ERROR', 'This account is blocked.', { status: 403 });

/** The checks that stand before every session, however its user came. */
@Injectable()
export class SignInGate {
  constructor(
    private readonly methods: SignInMethods,
    private readonly tokens: SingleUseTokens,
    private readonly history: SignInHistory,
    private readonly browsers: KnownBrowsers,
  ) {}

  async refusalOf(ctx: Context, user: User, proof: SignInProof): Promise<LysError | undefined> {
    if (user.statusId !== 'ENABLED') return blocked();
    const factors = proof.secondFactor ? [] : await this.methods.secondFactorsOf(ctx, user.id);
    if (factors.length === 0) return undefined;
    const { method, confinedTo } = proof;
    const waiting: Challenge = { userId: user.id, passwordMark: passwordMarkOf(user), method, confinedTo };
    return new LysError('SECOND_FACTOR_REQUIRED', 'Give a second factor, with this challenge.', {
      status: 401,
      extensions: { challenge: this.tokens.issue(CHALLENGE, waiting, CHALLENGE_SECONDS), factors },
    });
  }

  async passed(ctx: Context, user: User, proof: SignInProof): Promise<void> {
    await this.history.record(ctx, user.id, 'SUCCEEDED', proof);
    // A client's provider can vouch for anyone, and must not get fresh guesses at their password.
    if (!proof.confinedTo) this.browsers.remember(ctx, user, !!proof.secondFactor);
  }
}
