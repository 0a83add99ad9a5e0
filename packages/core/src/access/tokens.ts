import { Injectable } from '@nestjs/common';
import { createSigner, createVerifier } from 'fast-jwt';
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

// The library ignores the last character's spare bits, so a spent token could come back in another spelling.
const SIGNATURE = /^\.[\w-]{42}[AEIMQUYcgkosw048]$/;

interface Keys {
  readonly sign: (claims: TokenClaims) => string;
  /** The current secret's comes first. */
  readonly verifiers: readonly ((token: string) => unknown)[];
}

/** Signs and verifies tokens. Each purpose has its own key, so one kind never passes for another. */
@Injectable()
export class Tokens {
  readonly #byPurpose = new Map<string, Keys>();

  constructor(
    private readonly ring: KeyRing,
    private readonly clock: Clock,
  ) {}

  sign(purpose: string, claims: TokenClaims, lifetimeSeconds: number): SignedToken {
    const expiresAtSeconds = this.nowInSeconds() + lifetimeSeconds;
    return { token: this.keysFor(purpose).sign({ ...claims, exp: expiresAtSeconds }), expiresAtSeconds };
  }

  /** The claims, or undefined if the token is malformed, forged, expired or made for another purpose. */
  verify<Claims extends TokenClaims>(purpose: string, token: string): (Claims & { exp: number }) | undefined {
    const claims = this.read<Claims & { exp: number }>(purpose, token);
    return claims && claims.exp > this.nowInSeconds() ? claims : undefined;
  }

  /** @internal Whether it was ever valid. */
  isGenuine(purpose: string, token: string): boolean {
    return !!this.read(purpose, token);
  }

  /** Whether it has expired is not asked here, since the library would not go by Lys's clock. */
  private read<Claims extends object>(purpose: string, token: string): Claims | undefined {
    if (!SIGNATURE.test(String(token).slice(-44))) return undefined;
    for (const verify of this.keysFor(purpose).verifiers) {
      try {
        return verify(token) as Claims;
      } catch {
        // An earlier secret may have signed it.
      }
    }
    return undefined;
  }

  private keysFor(purpose: string): Keys {
    let keys = this.#byPurpose.get(purpose);
    if (!keys) {
      const secrets = this.ring.keysFor(`token:${purpose}`);
      keys = {
        sign: createSigner({ key: secrets[0].export(), algorithm: 'HS256', noTimestamp: true }),
        verifiers: secrets.map((secret) =>
          createVerifier({ key: secret.export(), algorithms: ['HS256'], ignoreExpiration: true }),
        ),
      };
      this.#byPurpose.set(purpose, keys);
    }
    return keys;
  }

  private nowInSeconds(): number {
    return Math.floor(this.clock.now() / 1000);
  }
}
