import { Context, Ctx, IdArg, LysConnection, LysCreation, LysEdition, type Query, ROLE } from '@lys/core';
import { type User, USER_ORDER, UserNode } from '@lys/user-auth';
import { Args, Resolver } from '@nestjs/graphql';
import { CreateUserWithRolesInput, UpdateUserRolesInput } from './user-role.inputs.js';
import { UserRoleService } from './user-role.service.js';

const staff = { accessLevels: [ROLE], licensed: false };

@Resolver()
export class UserRoleWebservices {
  constructor(private readonly userRoles: UserRoleService) {}

  @LysConnection(UserNode, {
    ...staff,
    replaces: true,
    ...USER_ORDER,
    description: 'Lists the users who are not super users.',
  })
  allUsers(
    @Ctx() ctx: Context,
    @Args('search', { nullable: true }) search?: string,
    @Args('roleCode', { nullable: true }) roleCode?: string,
  ): Query<User> {
    return this.userRoles.searchUsers(ctx, search, roleCode);
  }

  @LysCreation(UserNode, {
    ...staff,
    replaces: true,
    description: 'Creates a user, with roles that the caller holds.',
  })
  createUser(@Ctx() ctx: Context, @Args('inputs') inputs: CreateUserWithRolesInput): Promise<User> {
    return this.userRoles.createUser(ctx, inputs, inputs.roleCodes ?? []);
  }

  @LysEdition(UserNode, {
    ...staff,
    description: "Sets a user's roles. The caller must hold those that change.",
  })
  updateUserRoles(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateUserRolesInput,
  ): Promise<User> {
    return this.userRoles.setRoles(ctx, id, inputs.roleCodes);
  }
}
