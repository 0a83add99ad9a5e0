import {
  Context,
  Ctx,
  IdArg,
  LysConnection,
  LysDeletion,
  LysMutation,
  OWNER,
  type Query,
  SuccessNode,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { LoginService } from './login.service.js';
import type { UserSession } from './session.entity.js';
import { LoginInput } from './session.inputs.js';
import { LoginNode, UserSessionNode } from './session.node.js';
import { SessionService } from './session.service.js';

@Resolver()
export class SessionWebservices {
  constructor(
    private readonly logins: LoginService,
    private readonly sessions: SessionService,
  ) {}

  @LysMutation(() => LoginNode, {
    public: 'signed-out',
    licensed: false,
    transaction: false,
    description: 'Signs in, and sets the cookies.',
  })
  async login(@Ctx() ctx: Context, @Args('inputs') { login, password }: LoginInput): Promise<LoginNode> {
    return { success: true, message: 'Signed in.', ...(await this.logins.login(ctx, login, password)) };
  }

  // Ending a session whose token was stolen must outlast the error that reports it.
  @LysMutation(() => LoginNode, {
    public: true,
    licensed: false,
    transaction: false,
    description: 'Renews the cookies.',
  })
  async refreshAccessToken(@Ctx() ctx: Context): Promise<LoginNode> {
    return { success: true, message: 'Refreshed.', ...(await this.sessions.refresh(ctx)) };
  }

  @LysMutation(() => SuccessNode, { public: true, licensed: false, description: 'Ends the session.' })
  async logout(@Ctx() ctx: Context): Promise<SuccessNode> {
    await this.sessions.close(ctx);
    return { succeed: true, message: 'Signed out.' };
  }

  @LysConnection(UserSessionNode, {
    accessLevels: [OWNER],
    licensed: false,
    description: "Lists the caller's open sessions, newest first.",
  })
  mySessions(@Ctx() ctx: Context): Query<UserSession> {
    return this.sessions.live(ctx).where({ userId: ctx.userId }).orderBy('id', 'desc');
  }

  @LysDeletion(UserSessionNode, { accessLevels: [OWNER], licensed: false, description: 'Ends a session.' })
  revokeSession(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    return this.sessions.revoke(ctx, id);
  }
}
