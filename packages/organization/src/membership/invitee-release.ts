import { ClientPurging, type Context, Database, OnEvent } from '@lys/core';
import { AccountClaims } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { IsNull } from 'typeorm';
import { Membership } from './membership.entity.js';

/** Frees the addresses of those whom a purged client had invited, and who never came. */
@Injectable()
export class InviteeRelease {
  constructor(
    private readonly claims: AccountClaims,
    private readonly database: Database,
  ) {}

  @OnEvent(ClientPurging)
  async release(ctx: Context, { clientId }: ClientPurging): Promise<void> {
    const invited = this.database
      .query(ctx, Membership)
      .where({ clientId, user: { passwordHash: IsNull() } });
    for await (const batch of invited.batches())
      for (const { userId } of batch) await this.claims.withdraw(ctx, userId);
  }
}
