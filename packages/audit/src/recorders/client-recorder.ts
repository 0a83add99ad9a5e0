import { ConnectionExported, type Context, OnEvent } from '@lys/core';
import {
  ClientActivity,
  ClientClosed,
  ClientCreated,
  ClientRestored,
  ClientRoleChanged,
  MemberAdded,
  MemberRemoved,
  MemberRolesChanged,
  OwnershipTransferred,
} from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { AuditTrail } from '../audit-trail.js';

/** Records what the built-in apps say of a client. */
@Injectable()
export class ClientRecorder {
  constructor(private readonly trail: AuditTrail) {}

  @OnEvent(ClientActivity)
  record(
    ctx: Context,
    { clientId, type, details, userId }: Omit<ClientActivity, 'details'> & { details?: object },
  ): Promise<void> {
    return this.trail.write(ctx, type, { clientIds: [clientId], details, userId });
  }

  @OnEvent(ClientCreated)
  created(ctx: Context, { clientId, ownerId: userId }: ClientCreated): Promise<void> {
    return this.record(ctx, { clientId, type: 'client.created', userId });
  }

  @OnEvent(OwnershipTransferred)
  transferred(ctx: Context, { clientId, toUserId: userId }: OwnershipTransferred): Promise<void> {
    return this.record(ctx, { clientId, type: 'client.transferred', userId });
  }

  @OnEvent(ClientClosed)
  closed(ctx: Context, { clientId, purgeAt }: ClientClosed): Promise<void> {
    return this.record(ctx, { clientId, type: 'client.deleted', details: { purgeAt } });
  }

  @OnEvent(ClientRestored)
  restored(ctx: Context, { clientId }: ClientRestored): Promise<void> {
    return this.record(ctx, { clientId, type: 'client.restored' });
  }

  @OnEvent(MemberAdded)
  memberAdded(ctx: Context, { clientId, userId }: MemberAdded): Promise<void> {
    return this.record(ctx, { clientId, type: 'member.added', userId });
  }

  @OnEvent(MemberRemoved)
  memberRemoved(ctx: Context, { clientId, userId }: MemberRemoved): Promise<void> {
    return this.record(ctx, { clientId, type: 'member.removed', userId });
  }

  @OnEvent(MemberRolesChanged)
  rolesChanged(ctx: Context, { clientId, userId, added, removed }: MemberRolesChanged): Promise<void> {
    return this.record(ctx, { clientId, type: 'member.roles_changed', userId, details: { added, removed } });
  }

  @OnEvent(ClientRoleChanged)
  roleChanged(
    ctx: Context,
    { clientId, action, roleId, name, webserviceCodes }: ClientRoleChanged,
  ): Promise<void> {
    return this.record(ctx, {
      clientId,
      type: `role.${action}`,
      details: { code: roleId, name, webserviceCodes },
    });
  }

  @OnEvent(ConnectionExported)
  async exported(ctx: Context, { clientId, connection }: ConnectionExported): Promise<void> {
    if (clientId) await this.record(ctx, { clientId, type: 'export.started', details: { of: connection } });
  }
}
