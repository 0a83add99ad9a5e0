import { Clock, type Context, EntityService, LysError, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';
import { staffIdOf } from '../user/staff.js';
import { UserService } from '../user/user.service.js';
import { type LOG_TYPES, UserAuditLog } from './audit-log.entity.js';

export interface AuditLogFilter {
  readonly logTypeCode?: string;
  readonly emailSearch?: string;
  /** Whose address `emailSearch` looks in: `author` or `target`. By default either. */
  readonly userFilter?: string;
  readonly includeDeleted?: boolean;
}

@Injectable()
export class AuditLogService extends EntityService(UserAuditLog) {
  constructor(
    private readonly users: UserService,
    private readonly clock: Clock,
  ) {
    super();
  }

  /** Newest first. */
  list(
    ctx: Context,
    { logTypeCode, emailSearch, userFilter, includeDeleted }: AuditLogFilter,
  ): Query<UserAuditLog> {
    const sides = (['author', 'target'] as const).filter(
      (side) => !userFilter || side === userFilter.toLowerCase(),
    );
    if (sides.length === 0) throw LysError.at('userFilter', 'must be author or target');
    return this.shownTo(ctx, emailSearch, sides.includes('target'))
      .whereGiven({ logTypeId: logTypeCode, deletedAt: includeDeleted ? undefined : IsNull() })
      .contains(
        sides.map((side) => `${side}User.emailAddress.address` as const),
        emailSearch,
      )
      .orderBy('id', 'desc');
  }

  /** The caller is its author. */
  record(
    ctx: Context,
    logTypeId: (typeof LOG_TYPES)[number],
    targetUserId: string,
    message: string,
  ): Promise<UserAuditLog> {
    return this.create(ctx, { logTypeId, targetUserId, message });
  }

  observe(ctx: Context, targetUserId: string, message: string): Promise<UserAuditLog> {
    return this.database.transaction(ctx, async (ctx) => {
      const { isSuperUser } = await this.users.lock(ctx, targetUserId);
      if (isSuperUser && staffIdOf(ctx))
        throw new LysError('PERMISSION_DENIED', 'Only a super user notes something about a super user.');
      return this.record(ctx, 'OBSERVATION', targetUserId, message);
    });
  }

  async rewriteObservation(ctx: Context, id: string, message: string): Promise<UserAuditLog> {
    await this.checkIsObservation(ctx, id);
    return this.update(ctx, id, { message });
  }

  /** The row stays, marked as deleted. */
  async deleteObservation(ctx: Context, id: string): Promise<void> {
    await this.checkIsObservation(ctx, id);
    await this.update(ctx, id, { deletedAt: this.clock.date() });
  }

  /** Staff see nothing about super users, and not what others have noted about them. */
  private shownTo(
    ctx: Context,
    search: string | null | undefined,
    searchesTargets: boolean,
  ): Query<UserAuditLog> {
    const [entries, staffId] = [this.query(ctx), staffIdOf(ctx)];
    if (!staffId) return entries;
    const shown = entries
      .where({ targetUserId: Not(staffId) })
      .orWhere({ logTypeId: Not('OBSERVATION') })
      .orWhere({ authorUserId: staffId })
      .where({ targetUser: { isSuperUser: false } });
    if (!search?.trim()) return shown;
    // A search would spell out a super user's address, so it finds their entries only by the target's.
    const theirs = entries.where({ authorUser: { isSuperUser: true } });
    const byTarget = entries.contains('targetUser.emailAddress.address', search);
    return shown.whereNotIn('id', searchesTargets ? theirs.whereNotIn('id', byTarget, 'id') : theirs, 'id');
  }

  private async checkIsObservation(ctx: Context, id: string): Promise<void> {
    const { logTypeId, targetUserId, authorUserId } = await this.query(ctx)
      .where({ id, deletedAt: IsNull() })
      .one();
    if (logTypeId !== 'OBSERVATION')
      throw new LysError('PERMISSION_DENIED', 'Only an observation can be changed or deleted.');
    if (ctx.caller.kind === 'user' && targetUserId === ctx.userId && authorUserId !== ctx.userId) {
      throw new LysError('PERMISSION_DENIED', "You cannot change someone else's observation about you.");
    }
  }
}
