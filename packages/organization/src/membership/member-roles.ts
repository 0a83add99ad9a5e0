import { type Context, Database, Events, GrantCache } from '@lys/core';
import type { User } from '@lys/user-auth';
import { RoleAssignments, type RoleChange } from '@lys/user-role';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import type { Client } from '../client/client.entity.js';
import { MemberRolesChanged } from '../events.js';
import { type Membership, MembershipRole } from './membership.entity.js';

/** Gives and takes the roles that are held inside a client. */
@Injectable()
export class MemberRoles {
  constructor(
    private readonly assignments: RoleAssignments,
    private readonly database: Database,
    private readonly grants: GrantCache,
    private readonly events: Events,
  ) {}

  /** Throws unless the caller owns the client, or holds each role that would change hands. */
  async plan(
    ctx: Context,
    { id: clientId, ownerId }: Client,
    wanted: readonly string[],
    user?: User,
  ): Promise<RoleChange> {
    const rolesOf = async (userId: string | undefined): Promise<string[]> => {
      const held = userId
        ? await this.database.query(ctx, MembershipRole).where({ membership: { clientId, userId } }).many()
        : [];
      return held.map(({ roleId }) => roleId);
    };
    const callerId = ctx.caller.kind === 'user' ? ctx.caller.userId : undefined;
    const heldInClient = callerId === ownerId ? 'all' : await rolesOf(callerId);
    return this.assignments.plan(ctx, { user, current: await rolesOf(user?.id), wanted, heldInClient });
  }

  async apply(
    ctx: Context,
    { id: membershipId, clientId, userId }: Membership,
    { added, removed }: RoleChange,
  ): Promise<void> {
    if (added.length + removed.length === 0) return;
    await this.database
      .query(ctx, MembershipRole)
      .where({ membershipId, roleId: In(removed) })
      .deleteAll();
    const system = ctx.asSystem('the caller may give each of these roles');
    for (const roleId of added) await this.database.create(system, MembershipRole, { membershipId, roleId });
    ctx.afterCommit(() => this.grants.forget(userId));
    await this.events.emit(ctx, new MemberRolesChanged(clientId, userId, added, removed));
  }
}
