import { Clock, type Context, Database } from '@lys/core';
import {
  type OpenSession,
  SecondFactors,
  SessionService,
  SingleUseTokens,
  UserService,
} from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import type { AuthenticationResponseJSON } from '@simplewebauthn/server';
import { Factors } from '../factor/factors.js';
import { Site } from '../site.js';
import { Passkey } from './passkey.entity.js';
import type { PasskeyCeremonyNode } from './passkey.node.js';
import {
  badResponse,
  CEREMONY_SECONDS,
  descriptorOf,
  digestOf,
  handleOf,
  responseIn,
  staleCeremony,
  verified,
} from './webauthn.js';

const PURPOSE = 'passkey-login';

interface Ceremony {
  readonly challenge: string;
  /** The sign-in that waits for it, if the passkey is a second factor. */
  readonly waiting?: { readonly challenge: string; readonly userId: string };
}

/** Signs in with a passkey: alone, or as the answer to a challenge. */
@Injectable()
export class PasskeyLogin {
  constructor(
    private readonly factors: Factors,
    private readonly secondFactors: SecondFactors,
    private readonly sessions: SessionService,
    private readonly users: UserService,
    private readonly tokens: SingleUseTokens,
    private readonly site: Site,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /** Without a challenge it names no credential, and so reveals no account. */
  async start(ctx: Context, challenge?: string | null): Promise<PasskeyCeremonyNode> {
    const waiting =
      typeof challenge === 'string'
        ? { challenge, userId: await this.secondFactors.userOf(ctx, challenge) }
        : undefined;
    const { generateAuthenticationOptions } = await import('@simplewebauthn/server');
    const options = await generateAuthenticationOptions({
      rpID: this.site.domain,
      allowCredentials:
        waiting && (await this.factors.passkeysOf(ctx, waiting.userId).many()).map(descriptorOf),
      userVerification: 'required',
      timeout: CEREMONY_SECONDS * 1000,
    });
    const ceremony: Ceremony = { challenge: options.challenge, waiting };
    return { options, token: this.tokens.issue(PURPOSE, ceremony, CEREMONY_SECONDS) };
  }

  async complete(ctx: Context, token: string, given: unknown): Promise<OpenSession> {
    const response = responseIn<AuthenticationResponseJSON>(given);
    const { challenge, waiting } = (await this.tokens.read<Ceremony>(ctx, PURPOSE, token)) ?? {};
    if (!challenge) throw staleCeremony();
    const system = (ctx: Context): Context => ctx.asSystem('the user is not signed in yet');
    const named = { credentialDigest: digestOf(response.id), userId: waiting?.userId };
    const passkey = await this.database.query(system(ctx), Passkey).whereGiven(named).first();
    const { userHandle } = response.response;
    if (!passkey || (userHandle && userHandle !== handleOf(passkey.userId).toString('base64url')))
      throw badResponse('is of a passkey that is not registered here');
    const changes = await this.verify(response, challenge, passkey);

    return this.database.transaction(ctx, async (ctx) => {
      await this.users.query(system(ctx)).withId(passkey.userId).forUpdate().one();
      if (!(await this.tokens.spend(ctx, PURPOSE, token))) throw staleCeremony();
      // It may have been removed, or its clone used, while the signature was checked.
      const unchanged = this.factors
        .passkeysOf(ctx, passkey.userId)
        .where({ id: passkey.id, counter: passkey.counter });
      if (!(await unchanged.exists())) throw staleCeremony();
      await unchanged.updateAll({ ...changes, lastUsedAt: this.clock.date() });
      return waiting
        ? this.secondFactors.complete(ctx, waiting.challenge, 'passkey')
        : this.sessions.open(ctx, passkey.userId, {
            method: 'passkey',
            secondFactor: 'passkey',
            confinedTo: passkey.confinedTo ?? undefined,
          });
    });
  }

  private async verify(
    response: AuthenticationResponseJSON,
    expectedChallenge: string,
    { credentialId, publicKey, counter }: Passkey,
  ): Promise<Pick<Passkey, 'counter' | 'isBackedUp'>> {
    const { verifyAuthenticationResponse } = await import('@simplewebauthn/server');
    const { authenticationInfo } = await verified(() =>
      verifyAuthenticationResponse({
        response,
        expectedChallenge,
        expectedOrigin: this.site.origins,
        expectedRPID: this.site.domain,
        credential: {
          id: credentialId,
          publicKey: new Uint8Array(Buffer.from(publicKey, 'base64url')),
          counter,
        },
        requireUserVerification: true,
      }),
    );
    return {
      counter: authenticationInfo.newCounter,
      isBackedUp: authenticationInfo.credentialBackedUp,
    };
  }
}
