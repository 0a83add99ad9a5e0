import {
  Context,
  Ctx,
  IdArg,
  LysConnection,
  LysCreation,
  LysEdition,
  LysGetter,
  type Query,
  ROLE,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { USER_ORDER } from '../user/user-order.js';
import type { User } from '../user/user.entity.js';
import {
  CreateSuperUserInput,
  CreateUserInput,
  UpdateUserEmailInput,
  UpdateUserPrivateDataInput,
  UpdateUserStatusInput,
} from '../user/user.inputs.js';
import { UserNode } from '../user/user.node.js';
import { UserService } from '../user/user.service.js';
import { AccountService } from './account.service.js';
import { UserStatusService } from './user-status.service.js';

const superUsers = { licensed: false };

/** What super users and staff do with accounts. */
@Resolver()
export class AdministrationWebservices {
  constructor(
    private readonly users: UserService,
    private readonly accounts: AccountService,
    private readonly statuses: UserStatusService,
  ) {}

  @LysConnection(UserNode, {
    ...superUsers,
    ...USER_ORDER,
    description: 'Lists the users who are not super users.',
  })
  allUsers(@Ctx() ctx: Context, @Args('search', { nullable: true }) search?: string): Query<User> {
    return this.users.search(ctx, search).where({ isSuperUser: false });
  }

  @LysCreation(UserNode, { ...superUsers, description: 'Creates a user.' })
  createUser(@Ctx() ctx: Context, @Args('inputs') inputs: CreateUserInput): Promise<User> {
    return this.accounts.create(ctx, inputs);
  }

  @LysEdition(UserNode, {
    accessLevels: [ROLE],
    licensed: false,
    description: 'Blocks a user, which ends their sessions, or lets them in again.',
  })
  async updateUserStatus(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateUserStatusInput,
  ): Promise<User> {
    await this.statuses.lockWithCaller(ctx, id);
    await this.accounts.refuseStronger(ctx, id);
    return this.statuses.change(ctx, id, inputs.statusCode, inputs.reason);
  }

  @LysGetter(UserNode, { ...superUsers, description: 'Gets one super user.' })
  superUser(@Ctx() ctx: Context, @IdArg() id: string): Promise<User> {
    return this.users.query(ctx).where({ id, isSuperUser: true }).one();
  }

  @LysConnection(UserNode, { ...superUsers, ...USER_ORDER, description: 'Lists the super users.' })
  allSuperUsers(@Ctx() ctx: Context, @Args('search', { nullable: true }) search?: string): Query<User> {
    return this.users.search(ctx, search).where({ isSuperUser: true });
  }

  @LysCreation(UserNode, { ...superUsers, description: 'Creates a super user.' })
  createSuperUser(@Ctx() ctx: Context, @Args('inputs') inputs: CreateSuperUserInput): Promise<User> {
    return this.accounts.create(ctx, inputs, { superUser: true });
  }

  @LysEdition(UserNode, { ...superUsers, description: "Changes a super user's address." })
  async updateSuperUserEmail(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateUserEmailInput,
  ): Promise<User> {
    await this.superUser(ctx, id);
    return this.accounts.changeAddress(ctx, id, inputs.newEmail);
  }

  @LysEdition(UserNode, { ...superUsers, description: "Changes the given parts of a super user's profile." })
  async updateSuperUserPrivateData(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateUserPrivateDataInput,
  ): Promise<User> {
    await this.superUser(ctx, id);
    return this.accounts.updateProfile(ctx, id, inputs);
  }
}
