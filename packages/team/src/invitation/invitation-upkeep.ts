import { type Person, PersonalDataEraser } from '@lys/base';
import { Clock, Context, OnEvent, Periodic } from '@lys/core';
import { MemberRemoved } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { InvitationService } from './invitation.service.js';

const KEPT_AFTER_EXPIRY_MS = 30 * 86_400_000;

/** Ends invitations with their sender's membership, and forgets addresses that are no longer needed. */
@Injectable()
export class InvitationUpkeep extends PersonalDataEraser {
  constructor(
    private readonly invitations: InvitationService,
    private readonly clock: Clock,
  ) {
    super();
  }

  async erase(ctx: Context, { address }: Person): Promise<void> {
    await this.invitations.query(ctx).where({ email: address }).deleteAll();
  }

  @OnEvent(MemberRemoved)
  async revokeTheirs(ctx: Context, { clientId, userId: senderId }: MemberRemoved): Promise<void> {
    const theirs = this.invitations.open(ctx.asSystem('their sender has left')).where({ clientId, senderId });
    for (const invitation of await theirs.many()) await this.invitations.close(ctx, invitation, 'REVOKED');
  }

  @Periodic('lys.team.prune-invitations', { cron: '40 3 * * *', transaction: false, timeoutSeconds: 3600 })
  async prune(ctx: Context): Promise<void> {
    await this.invitations
      .query(ctx.asSystem("every client's old invitations go"))
      .where({ expiresAt: LessThan(new Date(this.clock.now() - KEPT_AFTER_EXPIRY_MS)) })
      .deleteInBatches();
  }
}
