import { randomBytes } from 'node:crypto';
import { Clock, type Context, Database, GivesWay, LysError, Sealer } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { SpentToken } from './spent-token.entity.js';

interface Envelope<Content> {
  readonly nonce: string;
  readonly expiresAt: number;
  readonly content: Content;
}

const system = (ctx: Context): Context => ctx.asSystem('spent tokens are restricted');

/**
 * Carries JSON from one step of a sign-in to the next, sealed, and for one use. Issuing one writes nothing, so it
 * survives a rollback, and a stranger who asks for many fills no table.
 */
@Injectable()
@GivesWay()
export class SingleUseTokens {
  /** @internal */
  constructor(
    private readonly sealer: Sealer,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  issue(purpose: string, content: object, lifetimeSeconds: number): string {
    const nonce = randomBytes(16).toString('hex');
    const expiresAt = this.clock.now() + lifetimeSeconds * 1000;
    return this.sealer.seal(`once:${purpose}`, JSON.stringify({ nonce, expiresAt, content }));
  }

  /** What it holds. Undefined if it is forged, expired, spent or made for another purpose. */
  async read<Content>(ctx: Context, purpose: string, token: string): Promise<Content | undefined> {
    const envelope = this.open<Content>(purpose, token);
    if (!envelope) return undefined;
    const spent = this.database.query(system(ctx), SpentToken).where({ nonce: envelope.nonce });
    return (await spent.exists()) ? undefined : envelope.content;
  }

  /** The same, for only one of any number of callers. A rollback gives the token back. */
  async spend<Content>(ctx: Context, purpose: string, token: string): Promise<Content | undefined> {
    const envelope = this.open<Content>(purpose, token);
    if (!envelope) return undefined;
    const record = { nonce: envelope.nonce, expiresAt: new Date(envelope.expiresAt) };
    try {
      await this.database.attempt(system(ctx), (ctx) => this.database.create(ctx, SpentToken, record));
      return envelope.content;
    } catch (error) {
      if (error instanceof LysError && error.code === 'CONFLICT') return undefined;
      throw error;
    }
  }

  private open<Content>(purpose: string, token: string): Envelope<Content> | undefined {
    const json = this.sealer.open(`once:${purpose}`, token.trim());
    const envelope = json === undefined ? undefined : (JSON.parse(json) as Envelope<Content>);
    return envelope && envelope.expiresAt > this.clock.now() ? envelope : undefined;
  }
}
