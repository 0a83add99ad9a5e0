import { type Context, EntityService, Events, GrantCache, type Query } from '@lys/core';
import { AccountService, type NewAccount, type User, UserService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { UserRolesChanged } from '../events.js';
import { RoleAssignments, type RoleChange } from './role-assignments.js';
import { UserRole } from './user-role.entity.js';

/** The roles that users hold outside any client. */
@Injectable()
export class UserRoleService extends EntityService(UserRole) {
  constructor(
    private readonly users: UserService,
    private readonly accounts: AccountService,
    private readonly assignments: RoleAssignments,
    private readonly grants: GrantCache,
    private readonly events: Events,
  ) {
    super();
  }

  /** The users who are not super users, newest first. */
  searchUsers(ctx: Context, text?: string, roleCode?: string): Query<User> {
    const users = this.users.search(ctx, text).where({ isSuperUser: false });
    return roleCode ? users.whereIn('id', this.query(ctx).where({ roleId: roleCode }), 'userId') : users;
  }

  createUser(ctx: Context, account: NewAccount, roleCodes: readonly string[]): Promise<User> {
    return this.database.transaction(ctx, async (ctx) => {
      const change = await this.assignments.plan(ctx, { current: [], wanted: roleCodes });
      return this.apply(ctx, await this.accounts.create(ctx, account), change);
    });
  }

  /** Makes these the user's roles. */
  setRoles(ctx: Context, userId: string, roleCodes: readonly string[]): Promise<User> {
    return this.database.transaction(ctx, async (ctx) => {
      const user = await this.users.lock(ctx, userId);
      const current = (await this.query(ctx).where({ userId }).many()).map(({ roleId }) => roleId);
      return this.apply(ctx, user, await this.assignments.plan(ctx, { user, current, wanted: roleCodes }));
    });
  }

  private async apply(ctx: Context, user: User, { added, removed }: RoleChange): Promise<User> {
    if (added.length + removed.length === 0) return user;
    const userId = user.id;
    await this.query(ctx)
      .where({ userId, roleId: In(removed) })
      .deleteAll();
    const system = ctx.asSystem('the caller holds each of these roles');
    for (const roleId of added) await this.create(system, { userId, roleId });
    ctx.afterCommit(() => this.grants.forget(userId));
    await this.events.emit(ctx, new UserRolesChanged(userId, added, removed));
    return user;
  }
}
