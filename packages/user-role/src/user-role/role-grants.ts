import { type Context, Database } from '@lys/core';
import { GrantContributor, type GrantShare } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { UserRole } from './user-role.entity.js';
import { RoleService } from '../role/role.service.js';

@Injectable()
export class RoleGrants extends GrantContributor {
  override readonly watchedTables: readonly string[] | undefined;

  constructor(
    private readonly roles: RoleService,
    private readonly database: Database,
  ) {
    super();
    // A subclass may decide by anything what a role opens.
    if (roles.constructor === RoleService) this.watchedTables = ['user_role', 'role', 'role_webservice'];
  }

  async grantsOf(ctx: Context, userId: string, withDormant: boolean): Promise<GrantShare> {
    const held = this.database.query(ctx, UserRole).where({ userId });
    return {
      webservices: await this.roles.webservicesOf(
        ctx,
        this.roles.query(ctx).whereIn('id', held, 'roleId'),
        withDormant,
      ),
    };
  }
}
