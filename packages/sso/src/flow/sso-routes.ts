import { randomBytes } from 'node:crypto';
import {
  type Context,
  LysConfig,
  LysError,
  LysLogger,
  redirectReply,
  type Reply,
  type RouteRequest,
  Routes,
  type SessionReference,
} from '@lys/core';
import { PasswordCheck, SingleUseTokens } from '@lys/user-auth';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { OpenIdConnect, type Secrets } from '../provider/openid-connect.js';
import type { Provider } from '../provider/provider.js';
import { Providers } from '../provider/providers.js';
import { SsoFlow } from './sso-flow.js';

const MODES = ['login', 'signup', 'link'] as const;
const [PURPOSE, STATE_SECONDS] = ['sso-state', 600];

/** What the browser that began keeps in a cookie, sealed, until it comes back. */
interface Attempt extends Secrets {
  readonly provider: string;
  readonly issuer: string;
  readonly mode: (typeof MODES)[number];
  /** In `link`, who began. */
  readonly session?: SessionReference;
}

const random = (): string => randomBytes(32).toString('base64url');
// One for each attempt, so that two tabs do not spoil each other's.
const cookieOf = (state: string): string => `sso_${state.slice(0, 8)}`;
const invalidState = (detail: string): LysError => new LysError('SSO_INVALID_STATE', detail);
const noProvider = (): LysError => new LysError('SSO_PROVIDER_NOT_FOUND', 'There is no such provider.');
const notSignedIn = (): LysError =>
  new LysError('SSO_NOT_AUTHENTICATED', 'Sign in before you link a provider.');

/** The two routes that a browser passes on its way to a provider and back. They lead only to the front end. */
@Injectable()
export class SsoRoutes implements OnModuleInit {
  constructor(
    private readonly routes: Routes,
    private readonly providers: Providers,
    private readonly oidc: OpenIdConnect,
    private readonly flow: SsoFlow,
    private readonly tokens: SingleUseTokens,
    private readonly passwords: PasswordCheck,
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
  ) {}

  onModuleInit(): void {
    this.routes.get('/auth/sso/:provider/login', (request) => {
      const mode = MODES.find((each) => each === (request.query.get('mode') ?? 'login'));
      if (!mode) throw LysError.at('mode', 'must be login, signup or link', 'SSO_INVALID_MODE');
      return this.answer(request, (ctx, provider) => this.begin(ctx, request, provider, mode));
    });
    this.routes.get('/auth/sso/:provider/callback', (request) =>
      this.answer(request, (ctx, provider) => this.finish(ctx, request, provider)),
    );
  }

  private async begin(
    ctx: Context,
    request: RouteRequest,
    provider: Provider,
    mode: Attempt['mode'],
  ): Promise<string> {
    // Another site could otherwise link a visitor to an identity of its choice, or sign them in to its own client.
    if ((mode === 'link' || provider.tenant) && this.isFromElsewhere(request))
      throw invalidState('This must be begun from the front end.');
    const session = mode === 'link' ? this.provedSession(ctx) : undefined;
    const { id, issuer } = provider;
    const attempt: Attempt = {
      provider: id,
      issuer,
      mode,
      session,
      state: random(),
      nonce: random(),
      verifier: random(),
    };
    const isFresh = request.query.get('fresh') === 'true';
    const url = await this.oidc.authorizationUrl(
      provider,
      this.providers.urlOf(ctx, id, 'callback'),
      attempt,
      isFresh,
    );
    request.setCookie(cookieOf(attempt.state), this.tokens.issue(PURPOSE, attempt, STATE_SECONDS), {
      maxAgeSeconds: STATE_SECONDS,
    });
    return url;
  }

  private async finish(ctx: Context, request: RouteRequest, provider: Provider): Promise<string> {
    const attempt = await this.spend(ctx, request, provider);
    const callback = new URL(
      `${this.providers.urlOf(ctx, provider.id, 'callback')}?${request.query.toString()}`,
    );
    const identity = await this.oidc.identify(provider, callback, attempt);
    // A provider chooses how long it takes to answer, and may have been dropped meanwhile.
    if ((await this.providers.find(ctx, provider.id))?.issuer !== provider.issuer) throw noProvider();
    if (attempt.mode === 'link') {
      // The access cookie may have expired by now, or been kept back by SameSite. The session must still be open.
      const began = await request.context(attempt.session);
      if (began.caller.kind !== 'user' || (ctx.caller.kind === 'user' && ctx.userId !== began.userId))
        throw notSignedIn();
      return this.flow.link(began, provider, identity);
    }
    // A client's people join that client, and found none of their own.
    return attempt.mode === 'login' || provider.tenant
      ? this.flow.login(ctx, provider, identity)
      : this.flow.signUp(identity);
  }

  private async spend(ctx: Context, request: RouteRequest, { id, issuer }: Provider): Promise<Attempt> {
    const state = request.query.get('state') ?? '';
    const sealed = /^[\w-]{43}$/.test(state) ? request.cookie(cookieOf(state)) : undefined;
    if (!sealed) throw invalidState('This browser did not begin that sign-in.');
    request.setCookie(cookieOf(state), '', { maxAgeSeconds: 0 });
    const attempt = await this.tokens.spend<Attempt>(ctx, PURPOSE, sealed);
    if (attempt?.state !== state || attempt.provider !== id || attempt.issuer !== issuer)
      throw invalidState("The state has expired, has been used, or is another provider's.");
    return attempt;
  }

  private provedSession(ctx: Context): SessionReference {
    if (ctx.caller.kind !== 'user') throw notSignedIn();
    try {
      this.passwords.confirmRecent(ctx);
    } catch (error) {
      throw new LysError('SSO_SESSION_EXPIRED', (error as LysError).detail);
    }
    return { userId: ctx.userId, sessionId: ctx.caller.sessionId };
  }

  private isFromElsewhere(request: RouteRequest): boolean {
    const origin = URL.parse(request.header('referer') ?? '')?.origin ?? '';
    const isFrontEnd =
      this.config.frontOrigins.has(origin) || origin === new URL(this.config.frontPage('')).origin;
    return request.header('sec-fetch-site') === 'cross-site' && !isFrontEnd;
  }

  private async answer(
    request: RouteRequest,
    step: (ctx: Context, provider: Provider) => Promise<string>,
  ): Promise<Reply> {
    const ctx = await request.context();
    const id = request.params?.provider ?? '';
    try {
      const provider = await this.providers.find(ctx, id);
      if (!provider) throw noProvider();
      return redirectReply(await step(ctx, provider));
    } catch (error) {
      const facts = { requestId: ctx.requestId, provider: id.slice(0, 50) };
      if (!(error instanceof LysError)) this.logger.error('Single sign-on failed', { ...facts, error });
      else if (error.code !== 'SECOND_FACTOR_REQUIRED')
        this.logger.warn('Single sign-on was refused', { ...facts, why: error.message });
      return redirectReply(this.config.frontPage('', toldOf(error)));
    }
  }
}

/** What the front end is told of a failure. */
function toldOf(error: unknown): Record<string, string> {
  if (!(error instanceof LysError) || !/^(SSO_|SECOND_FACTOR_REQUIRED|BLOCKED_USER_ERROR)/.test(error.code))
    return { error: 'SSO_CALLBACK_ERROR' };
  const { reason, challenge, factors } = error.getResponse() as {
    reason?: string;
    challenge?: string;
    factors?: string[];
  };
  return {
    error: error.code,
    ...(reason && { reason }),
    ...(challenge && { challenge, factors: String(factors) }),
  };
}
