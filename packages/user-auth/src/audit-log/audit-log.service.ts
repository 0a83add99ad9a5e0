import { Clock, type Context, EntityService, LysError, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { IsNull } from 'typeorm';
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
    return this.query(ctx)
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
      await this.users.lock(ctx, targetUserId);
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
