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

const RefreshToken = (): ParameterDecorator =>
  Args('refreshToken', { type: () => String, nullable: true, description: 'In place of the cookie.' });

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
    xsrf: false,
    description: 'Signs in, and sets the cookies.',
  })
  async login(@Ctx() ctx: Context, @Args('inputs') { login, password }: LoginInput): Promise<LoginNode> {
    return LoginNode.of(await this.logins.login(ctx, login, password));
  }

  // Ending a session whose token was stolen must outlast the error that reports it.
  @LysMutation(() => LoginNode, {
    public: true,
    licensed: false,
    transaction: false,
    xsrf: false,
    description: 'Renews the cookies or, given a refresh token, the tokens.',
  })
  async refreshAccessToken(@Ctx() ctx: Context, @RefreshToken() token?: string | null): Promise<LoginNode> {
    const session = await this.sessions.refresh(ctx, token ?? undefined);
    const { accessToken, refreshToken, accessTokenExpireIn, xsrfToken } = session;
    // A script that is injected into a page must not be able to trade its HttpOnly cookies for tokens.
    const tokens = token ? { accessToken, refreshToken } : {};
    return { success: true, message: 'Refreshed.', accessTokenExpireIn, xsrfToken, ...tokens };
  }

  @LysMutation(() => SuccessNode, { public: true, licensed: false, description: 'Ends the session.' })
  async logout(@Ctx() ctx: Context, @RefreshToken() token?: string | null): Promise<SuccessNode> {
    await this.sessions.close(ctx, token ?? undefined);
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
