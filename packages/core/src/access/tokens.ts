import type { KeyObject } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { JwtService, type JwtVerifyOptions } from '@nestjs/jwt';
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

type Signers = readonly [current: JwtService, ...earlier: JwtService[]];

/** Signs and verifies tokens. Each purpose has its own key, so one kind never passes for another. */
@Injectable()
export class Tokens {
  /** By purpose, the current secret's first. A host's own JwtModule is left alone. */
  readonly #signers = new Map<string, Signers>();

  constructor(
    private readonly ring: KeyRing,
    private readonly clock: Clock,
  ) {}

  sign(purpose: string, claims: TokenClaims, lifetimeSeconds: number): SignedToken {
    const expiresAtSeconds = this.nowInSeconds() + lifetimeSeconds;
    const [signer] = this.signersFor(purpose);
    return { token: signer.sign({ ...claims, exp: expiresAtSeconds }), expiresAtSeconds };
  }

  /** The claims, or undefined if the token is malformed, forged, expired or made for another purpose. */
  verify<Claims extends TokenClaims>(purpose: string, token: string): (Claims & { exp: number }) | undefined {
    return this.read(purpose, token, { clockTimestamp: this.nowInSeconds() });
  }

  /** @internal Whether it was ever valid. */
  isGenuine(purpose: string, token: string): boolean {
    return !!this.read(purpose, token, { ignoreExpiration: true });
  }

  private read<Claims extends object>(
    purpose: string,
    token: string,
    options: JwtVerifyOptions,
  ): Claims | undefined {
    for (const signer of this.signersFor(purpose)) {
      try {
        return signer.verify<Claims>(token, options);
      } catch {
        // An earlier secret may have signed it.
      }
    }
    return undefined;
  }

  private signersFor(purpose: string): Signers {
    let signers = this.#signers.get(purpose);
    if (!signers) {
      // Given bytes, the library would build a key from them for every token.
      const signerOf = (secret: KeyObject): JwtService =>
        new JwtService({
          secret,
          signOptions: { noTimestamp: true },
          verifyOptions: { algorithms: ['HS256'] },
        });
      const [current, ...earlier] = this.ring.keysFor(`token:${purpose}`);
      this.#signers.set(purpose, (signers = [signerOf(current), ...earlier.map(signerOf)]));
    }
    return signers;
  }

  private nowInSeconds(): number {
    return Math.floor(this.clock.now() / 1000);
  }
}
