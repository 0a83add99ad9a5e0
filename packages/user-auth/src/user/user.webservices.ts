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
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { AccountService } from '../account/account.service.js';
import { Gender, type User, UserStatus } from './user.entity.js';
import { UpdateUserEmailInput, UpdateUserPrivateDataInput } from './user.inputs.js';
import { GenderNode, UserNode, UserStatusNode } from './user.node.js';
import { UserService } from './user.service.js';

const everyone = { public: true, licensed: false };
const owner = { accessLevels: [OWNER], licensed: false };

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

  @LysConnection(UserStatusNode, { ...everyone, description: 'Lists the statuses that a user can have.' })
  allUserStatuses(
    @Ctx() ctx: Context,
    @Args('enabled', { nullable: true }) enabled?: boolean,
  ): Query<UserStatus> {
    return this.database.query(ctx, UserStatus).whereGiven({ enabled });
  }

  @LysConnection(GenderNode, { ...everyone, description: 'Lists the genders.' })
  allGenders(@Ctx() ctx: Context): Query<Gender> {
    return this.database.query(ctx, Gender);
  }

  @LysGetter(UserNode, { ...owner, description: 'Gets one user.' })
  user(@Ctx() ctx: Context, @IdArg() id: string): Promise<User> {
    return this.users.get(ctx, id);
  }

  @LysEdition(UserNode, { ...owner, description: "Changes a user's address, and sends a link to verify it." })
  updateUserEmail(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateUserEmailInput,
  ): Promise<User> {
    return this.accounts.changeAddress(ctx, id, inputs.newEmail);
  }

  @LysEdition(UserNode, { ...owner, description: "Changes the given parts of a user's profile." })
  updateUserPrivateData(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateUserPrivateDataInput,
  ): Promise<User> {
    return this.accounts.updateProfile(ctx, id, inputs);
  }
}
