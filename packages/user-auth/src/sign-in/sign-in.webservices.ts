import {
  CONNECTED,
  Context,
  Ctx,
  GivesWay,
  IdArg,
  LysConnection,
  LysEdition,
  LysMutation,
  LysQuery,
  OWNER,
  type Query,
  ROLE,
  SuccessNode,
} from '@lys/core';
import { Args, Field, InputType, Resolver } from '@nestjs/graphql';
import { AccountService } from '../account/account.service.js';
import { LoginService } from '../session/login.service.js';
import { LoginNode } from '../session/session.node.js';
import { SessionService } from '../session/session.service.js';
import type { User } from '../user/user.entity.js';
import { UserNode } from '../user/user.node.js';
import { UserService } from '../user/user.service.js';
import { SignInHistory } from './sign-in-history.js';
import type { SignIn } from './sign-in.entity.js';
import { SignInNode } from './sign-in.node.js';

@InputType()
@GivesWay()
export class ReauthenticateInput {
  @Field() password!: string;
}

@GivesWay()
@Resolver()
export class SignInWebservices {
  constructor(
    private readonly logins: LoginService,
    private readonly sessions: SessionService,
    private readonly history: SignInHistory,
    private readonly users: UserService,
    private readonly accounts: AccountService,
  ) {}

  @LysMutation(() => LoginNode, {
    accessLevels: [CONNECTED],
    licensed: false,
    transaction: false,
    description: 'Gives a recent proof. It replaces the session, and answers as login does.',
  })
  async reauthenticate(
    @Ctx() ctx: Context,
    @Args('inputs') { password }: ReauthenticateInput,
  ): Promise<LoginNode> {
    return LoginNode.of(await this.logins.again(ctx, password));
  }

  @LysQuery(() => String, {
    accessLevels: [CONNECTED],
    licensed: false,
    nullable: true,
    description: "The code of the error for which the caller's rights are held back, or null.",
  })
  myRestriction(@Ctx() { caller }: Context): string | undefined {
    return caller.kind === 'user' ? caller.grants.withheld?.code : undefined;
  }

  @LysConnection(SignInNode, {
    accessLevels: [OWNER],
    licensed: false,
    description: "Lists the attempts to sign in to the caller's account, newest first.",
  })
  mySignIns(@Ctx() ctx: Context): Query<SignIn> {
    return this.history.ofCaller(ctx);
  }

  @LysMutation(() => SuccessNode, {
    accessLevels: [CONNECTED],
    licensed: false,
    description: "Ends the caller's other sessions.",
  })
  async revokeOtherSessions(@Ctx() ctx: Context): Promise<SuccessNode> {
    await this.sessions.revokeOthers(ctx);
    return { succeed: true };
  }

  @LysEdition(UserNode, {
    accessLevels: [ROLE],
    licensed: false,
    description: "Ends all of a user's sessions.",
  })
  async revokeUserSessions(@Ctx() ctx: Context, @IdArg() id: string): Promise<User> {
    const user = await this.users.lock(ctx, id);
    await this.accounts.refuseStronger(ctx, id);
    await this.sessions.endAll(ctx, id);
    return user;
  }

  @LysMutation(() => SuccessNode, {
    licensed: false,
    recentProof: true,
    description: "Ends every session of every user, but for the caller's own.",
  })
  async revokeAllSessions(@Ctx() ctx: Context): Promise<SuccessNode> {
    await this.sessions.revokeEveryones(ctx);
    return { succeed: true };
  }
}
