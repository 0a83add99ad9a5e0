import { Context, Ctx, Database } from '@lys/core';
import { User, UserNode } from '@lys/user-auth';
import { Parent, ResolveField, Resolver } from '@nestjs/graphql';
import type { Role } from '../role/role.entity.js';
import { RoleNode } from '../role/role.node.js';
import { RoleService } from '../role/role.service.js';
import { UserRole } from './user-role.entity.js';

@Resolver(() => UserNode)
export class UserRoleFields {
  constructor(
    private readonly roleService: RoleService,
    private readonly database: Database,
  ) {}

  @ResolveField(() => [RoleNode], {
    description: 'The roles held outside any client. Only the user and staff see them.',
  })
  async roles(@Ctx() ctx: Context, @Parent() { id }: User): Promise<Role[]> {
    const held = await this.database.load(ctx, UserRole, 'userId', id);
    return this.roleService.withCodes(
      ctx,
      held.map(({ roleId }) => roleId),
    );
  }
}
