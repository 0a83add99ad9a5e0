import { type Context, EntityService, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Role, RoleWebservice } from './role.entity.js';

@Injectable()
export class RoleService extends EntityService(Role) {
  /** The codes of the webservices that the enabled ones among these roles open. */
  async webservicesOf(ctx: Context, roles: Query<Role>): Promise<string[]> {
    const opened = await this.database
      .query(ctx, RoleWebservice)
      .whereIn('roleId', roles.where({ enabled: true }), 'id')
      .many();
    return [...new Set(opened.map(({ webserviceCode }) => webserviceCode))];
  }
}
