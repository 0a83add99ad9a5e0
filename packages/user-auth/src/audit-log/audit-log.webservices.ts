import {
  Context,
  Ctx,
  IdArg,
  LysConnection,
  LysCreation,
  LysEdition,
  LysMutation,
  OWNER,
  type Query,
  ROLE,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { OutcomeNode, succeeded } from '../outcome.node.js';
import type { UserAuditLog } from './audit-log.entity.js';
import { AuditLogArgs, CreateUserObservationInput, UpdateUserAuditLogInput } from './audit-log.inputs.js';
import { UserAuditLogNode } from './audit-log.node.js';
import { AuditLogService } from './audit-log.service.js';

const staff = { accessLevels: [ROLE], licensed: false };
const author = { accessLevels: [OWNER], licensed: false };

@Resolver()
export class AuditLogWebservices {
  constructor(private readonly auditLogs: AuditLogService) {}

  @LysConnection(UserAuditLogNode, {
    ...staff,
    // Ids ascend with time, and have an index.
    orderByPaths: { createdAt: 'id', logType: 'logTypeId' },
    description: 'Lists what was done to users and noted about them, newest first.',
  })
  listUserAuditLogs(@Ctx() ctx: Context, @Args() filter: AuditLogArgs): Query<UserAuditLog> {
    return this.auditLogs.list(ctx, filter);
  }

  @LysCreation(UserAuditLogNode, { ...staff, description: 'Notes something about a user.' })
  createUserObservation(
    @Ctx() ctx: Context,
    @Args('inputs') inputs: CreateUserObservationInput,
  ): Promise<UserAuditLog> {
    return this.auditLogs.observe(ctx, inputs.targetUserId, inputs.message);
  }

  @LysEdition(UserAuditLogNode, { ...author, description: 'Rewrites an observation.' })
  updateUserAuditLog(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateUserAuditLogInput,
  ): Promise<UserAuditLog> {
    return this.auditLogs.rewriteObservation(ctx, id, inputs.message);
  }

  @LysMutation(() => OutcomeNode, { ...author, description: 'Marks an observation as deleted.' })
  async deleteUserObservation(
    @Ctx() ctx: Context,
    @IdArg('id', () => UserAuditLogNode) id: string,
  ): Promise<OutcomeNode> {
    await this.auditLogs.deleteObservation(ctx, id);
    return succeeded('The observation is deleted.');
  }
}
