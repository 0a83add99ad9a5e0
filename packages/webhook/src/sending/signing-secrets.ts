import { createHmac, randomBytes } from 'node:crypto';
import { Clock, Sealer } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { SEALED_AS } from '../endpoint/endpoint.entity.js';

const OVERLAP_MS = 86_400_000;
/** A rotation whose answer was lost is repeated, and the receiver still has the secret before both. */
const EARLIER_KEPT = 4;

/** The newest comes first, and has no end. */
type Keys = { readonly base64: string; readonly until?: number }[];

/** Makes an endpoint's secrets, and signs with them as Standard Webhooks says. */
@Injectable()
export class SigningSecrets {
  constructor(
    private readonly sealer: Sealer,
    private readonly clock: Clock,
  ) {}

  next(sealed?: string): { secret: string; sealedSecrets: string } {
    const base64 = randomBytes(32).toString('base64');
    const earlier = this.open(sealed ?? '')
      .slice(0, EARLIER_KEPT)
      .map((key) => ({ until: this.clock.now() + OVERLAP_MS, ...key }));
    return { secret: `whsec_${base64}`, sealedSecrets: this.seal([{ base64 }, ...earlier]) };
  }

  /** Undefined if the application's secret that sealed them is gone. */
  headersFor(sealed: string, id: string, body: string): Record<string, string> | undefined {
    const timestamp = String(Math.floor(this.clock.now() / 1000));
    const signatures = this.open(sealed).map(
      ({ base64 }) =>
        `v1,${createHmac('sha256', Buffer.from(base64, 'base64')).update(`${id}.${timestamp}.${body}`).digest('base64')}`,
    );
    if (signatures.length === 0) return undefined;
    return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': signatures.join(' ') };
  }

  private seal(keys: Keys): string {
    return this.sealer.seal(SEALED_AS, JSON.stringify(keys));
  }

  private open(sealed: string): Keys {
    const keys = JSON.parse(this.sealer.open(SEALED_AS, sealed) ?? '[]') as Keys;
    return keys.filter(({ until = Infinity }) => until > this.clock.now());
  }
}
