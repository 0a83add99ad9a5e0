import { CODE_ORDER } from '@lys/base';
import {
  CONNECTED,
  Context,
  Ctx,
  Database,
  IdArg,
  LysConnection,
  LysEdition,
  LysGetter,
  LysQuery,
  OWNER,
  type Query,
  ROLE,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { AccountService } from '../account/account.service.js';
import { Gender, type User, UserStatus } from './user.entity.js';
import { UpdateUserEmailInput, UpdateUserPrivateDataInput } from './user.inputs.js';
import { GenderNode, UserNode, UserStatusNode } from './user.node.js';
import { staffIdOf } from './staff.js';
import { UserService } from './user.service.js';

const everyone = { public: true, licensed: false };
const ownerOrStaff = { accessLevels: [OWNER, ROLE], licensed: false };

/** What users do with their own account. */
@Resolver()
export class UserWebservices {
  constructor(
    private readonly users: UserService,
    private readonly accounts: AccountService,
    private readonly database: Database,
  ) {}

  @LysQuery(() => UserNode, {
    ...everyone,
    accessLevels: [CONNECTED],
    nullable: true,
    description: 'The signed-in user, or null.',
  })
  connectedUser(@Ctx() ctx: Context): Promise<User> | null {
    return ctx.caller.kind === 'user' ? this.users.get(ctx, ctx.userId) : null;
  }

  @LysConnection(UserStatusNode, {
    ...everyone,
    ...CODE_ORDER,
    description: 'Lists the statuses that a user can have.',
  })
  allUserStatuses(
    @Ctx() ctx: Context,
    @Args('enabled', { nullable: true }) enabled?: boolean,
  ): Query<UserStatus> {
    return this.database.query(ctx, UserStatus).whereGiven({ enabled });
  }

  @LysConnection(GenderNode, { ...everyone, ...CODE_ORDER, description: 'Lists the genders.' })
  allGenders(@Ctx() ctx: Context): Query<Gender> {
    return this.database.query(ctx, Gender);
  }

  @LysGetter(UserNode, { ...ownerOrStaff, description: 'Gets one user.' })
  user(@Ctx() ctx: Context, @IdArg() id: string): Promise<User> {
    return staffIdOf(ctx)
      ? this.users.query(ctx).where({ id, isSuperUser: false }).one()
      : this.users.get(ctx, id);
  }

  @LysEdition(UserNode, {
    ...ownerOrStaff,
    description: "Changes a user's address, and sends a link to verify it.",
  })
  updateUserEmail(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateUserEmailInput,
  ): Promise<User> {
    return this.accounts.changeAddress(ctx, id, inputs.newEmail);
  }

  @LysEdition(UserNode, { ...ownerOrStaff, description: "Changes the given parts of a user's profile." })
  async updateUserPrivateData(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateUserPrivateDataInput,
  ): Promise<User> {
    await this.users.lock(ctx, id);
    await this.accounts.refuseStronger(ctx, id);
    return this.accounts.updateProfile(ctx, id, inputs);
  }
}
