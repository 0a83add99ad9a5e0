import { createSecretKey, hkdfSync, type KeyObject } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import jwt from 'jsonwebtoken';
import { Clock } from '../config/clock.js';
import { LysConfig } from '../config/lys-config.js';

export interface SignedToken {
  readonly token: string;
  /** In seconds since the epoch. */
  readonly expiresAt: number;
}

export type TokenClaims = Readonly<Record<string, string | number>>;

/** Signs and verifies tokens. Each purpose has its own key, so one kind never passes for another. */
@Injectable()
export class Tokens {
  readonly #keys = new Map<string, KeyObject[]>();

  constructor(
    private readonly config: LysConfig,
    private readonly clock: Clock,
  ) {}

  sign(purpose: string, claims: TokenClaims, lifetimeSeconds: number): SignedToken {
    const expiresAt = this.nowInSeconds() + lifetimeSeconds;
    const [key] = this.keysFor(purpose) as [KeyObject];
    return { token: jwt.sign({ ...claims, exp: expiresAt }, key, { noTimestamp: true }), expiresAt };
  }

  /** The claims, or undefined if the token is malformed, forged, expired or made for another purpose. */
  verify<Claims extends TokenClaims>(purpose: string, token: string): (Claims & { exp: number }) | undefined {
    const options: jwt.VerifyOptions = { algorithms: ['HS256'], clockTimestamp: this.nowInSeconds() };
    for (const key of this.keysFor(purpose)) {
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

  private keysFor(purpose: string): KeyObject[] {
    let keys = this.#keys.get(purpose);
    if (!keys) {
      keys = this.config.secrets.map((secret) =>
        createSecretKey(Buffer.from(hkdfSync('sha256', secret, 'lys', purpose, 32))),
      );
      this.#keys.set(purpose, keys);
    }
    return keys;
  }
}
