import { type Context, LysError, Webservices } from '@lys/core';
import { type Client, ClientService } from '@lys/organization';
import { AccountService, SingleUseTokens } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { identityTaken, Links } from '../link/links.js';
import { addressOf, type Identity } from '../provider/identity.js';
import type { CreateClientWithSSOInput } from './sso.inputs.js';
import type { SSOSessionNode } from './sso.node.js';

const [PURPOSE, SECONDS] = ['sso-sign-up', 900];

/** Makes a client for someone whom a provider has vouched for, once they have named it. */
@Injectable()
export class SignUps {
  constructor(
    private readonly links: Links,
    private readonly accounts: AccountService,
    private readonly clients: ClientService,
    private readonly tokens: SingleUseTokens,
    private readonly webservices: Webservices,
  ) {}

  begin(identity: Identity): string {
    return this.tokens.issue(PURPOSE, { ...identity, email: addressOf(identity) }, SECONDS);
  }

  async preview(ctx: Context, token: string): Promise<SSOSessionNode | undefined> {
    const identity = await this.tokens.read<Identity>(ctx, PURPOSE, token);
    return identity && { ...identity, email: addressOf(identity) };
  }

  /** Call it in a transaction, so that a refused name leaves the token to try again with. */
  async complete(
    ctx: Context,
    { ssoToken, clientName, ...profile }: CreateClientWithSSOInput,
  ): Promise<Client> {
    // Whatever closes sign-up closes this too.
    await this.webservices.authorize(ctx, 'createClient');
    const identity = await this.tokens.spend<Identity>(ctx, PURPOSE, ssoToken);
    if (!identity)
      throw LysError.at('ssoToken', 'has expired, or has been used. Sign up again', 'SSO_SESSION_EXPIRED');
    if (await this.links.of(ctx, identity)) throw identityTaken();
    const account = {
      ...profile,
      email: addressOf(identity),
      firstName: profile.firstName?.trim() || identity.firstName,
      lastName: profile.lastName?.trim() || identity.lastName,
    };
    const owner = await this.accounts.create(ctx, account, {
      verified: identity.isVerified,
      passwordless: true,
    });
    await this.links.add(ctx, owner, identity);
    return this.clients.createOwnedBy(ctx, clientName, owner.id);
  }
}
