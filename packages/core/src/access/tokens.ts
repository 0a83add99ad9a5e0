import { Injectable } from '@nestjs/common';
import jwt from 'jsonwebtoken';
import { Clock } from '../runtime/clock.js';
import { KeyRing } from './key-ring.js';

/** A token, and when it expires. */
export interface SignedToken {
  readonly token: string;
  /** Since the epoch. */
  readonly expiresAtSeconds: number;
}

/** What a token says. Whoever holds it can read them. */
export type TokenClaims = Readonly<Record<string, string | number>>;

/** Signs and verifies tokens. Each purpose has its own key, so one kind never passes for another. */
@Injectable()
export class Tokens {
  constructor(
    private readonly ring: KeyRing,
    private readonly clock: Clock,
  ) {}

  sign(purpose: string, claims: TokenClaims, lifetimeSeconds: number): SignedToken {
    const expiresAtSeconds = this.nowInSeconds() + lifetimeSeconds;
    const [key] = this.ring.keysFor(`token:${purpose}`);
    return {
      token: jwt.sign({ ...claims, exp: expiresAtSeconds }, key, { noTimestamp: true }),
      expiresAtSeconds,
    };
  }

  /** The claims, or undefined if the token is malformed, forged, expired or made for another purpose. */
  verify<Claims extends TokenClaims>(purpose: string, token: string): (Claims & { exp: number }) | undefined {
    const options: jwt.VerifyOptions = { algorithms: ['HS256'], clockTimestamp: this.nowInSeconds() };
    for (const key of this.ring.keysFor(`token:${purpose}`)) {
      try {
        return jwt.verify(token, key, options) as Claims & { exp: number };
      } catch {
        // An earlier secret may have signed it.
      }
    }
    return undefined;
  }

  private nowInSeconds(): number {
    return Math.floor(this.clock.now() / 1000);
  }
}
