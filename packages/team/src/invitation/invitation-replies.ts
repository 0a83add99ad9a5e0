import { Callers, Clock, type Context, Database, LysError, Webservices } from '@lys/core';
import { type Admission, type Client, ClientService, MembershipService } from '@lys/organization';
import { AccountClaims, type Profile, UserService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import type { Invitation, Outcome } from './invitation.entity.js';
import type { InvitationPreviewNode } from './invitation.node.js';
import { hashOf, InvitationService } from './invitation.service.js';

interface Acceptance extends Profile {
  readonly token: string;
  readonly password?: string | null;
}

const system = (ctx: Context): Context => ctx.asSystem('whoever is invited is not in the client yet');
const notValid = (why = 'is of no open invitation'): LysError =>
  LysError.at('token', why, 'INVALID_INVITATION');

/** What the holder of an invitation's link can do. */
@Injectable()
export class InvitationReplies {
  constructor(
    private readonly invitations: InvitationService,
    private readonly clients: ClientService,
    private readonly memberships: MembershipService,
    private readonly users: UserService,
    private readonly claims: AccountClaims,
    private readonly callers: Callers,
    private readonly webservices: Webservices,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  async preview(ctx: Context, token: string): Promise<InvitationPreviewNode> {
    const invitation = await this.withToken(ctx, token);
    const { client } = await this.offerOf(ctx, invitation);
    const { email, expiresAt } = invitation;
    return { clientName: client.name, email, expiresAt, hasAccount: await this.claims.isClaimed(ctx, email) };
  }

  /** Call it outside a transaction. */
  async accept(ctx: Context, { token, ...newcomer }: Acceptance): Promise<Client> {
    const invitation = await this.withToken(ctx, token);
    const admission = await this.offerOf(ctx, invitation);
    return this.database.transaction(ctx, async (ctx) => {
      const userId = await (ctx.caller.kind === 'user'
        ? this.signedIn(ctx, invitation, newcomer)
        : this.signedUp(ctx, invitation, newcomer));
      await this.close(ctx, invitation, 'ACCEPTED');
      await this.memberships.admit(ctx, userId, admission);
      return admission.client;
    });
  }

  async decline(ctx: Context, token: string): Promise<void> {
    await this.close(ctx, await this.withToken(ctx, token), 'DECLINED');
  }

  private async withToken(ctx: Context, token: string): Promise<Invitation> {
    const open = this.invitations.open(system(ctx)).where({ tokenHash: hashOf(token) });
    const invitation = await open.addSelect('sender').first();
    if (!invitation || (await this.clients.isClosed(ctx, invitation.clientId))) throw notValid();
    if (invitation.expiresAt.getTime() <= this.clock.now())
      throw notValid('has expired. Ask for a new invitation');
    return invitation;
  }

  /** An invitation gives only what its sender could give now. */
  private async offerOf(ctx: Context, invitation: Invitation): Promise<Admission> {
    try {
      const sender = await this.callers.contextOf(ctx, invitation.sender);
      return await this.memberships.planAdmission(
        await this.webservices.authorize(sender, 'lysInviteToClient'),
        invitation,
      );
    } catch (error) {
      if (!(error instanceof LysError) || error.getStatus() > 404) throw error;
      throw notValid('offers what its sender can no longer give. Ask for a new invitation');
    }
  }

  /** A link may be forwarded, and an address may be typed by anyone. So both must be the caller's. */
  private async signedIn(ctx: Context, { email }: Invitation, newcomer: object): Promise<string> {
    const { id, emailAddress } = await this.users.lock(system(ctx), ctx.userId);
    if (emailAddress.address !== email)
      throw new LysError(
        'PERMISSION_DENIED',
        'This invitation is for another address. Sign out, and open it again.',
      );
    if (!emailAddress.validatedAt)
      throw new LysError(
        'EMAIL_NOT_VERIFIED',
        'Verify your address first, and then open the invitation again.',
      );
    const [needless] =
      Object.entries(newcomer).find(([, value]) => value !== undefined && value !== null) ?? [];
    if (needless) throw LysError.at(needless, 'is only for someone who has no account');
    return id;
  }

  private async signedUp(
    ctx: Context,
    { email }: Invitation,
    { password, ...profile }: Omit<Acceptance, 'token'>,
  ): Promise<string> {
    if (await this.claims.isClaimed(ctx, email))
      throw new LysError(
        'ACCESS_DENIED_ERROR',
        'This address has an account. Sign in to accept the invitation.',
      );
    if (!password) throw LysError.at('password', 'is required, since the address has no account yet');
    return (await this.claims.claim(ctx, { ...profile, email, password })).id;
  }

  private async close(ctx: Context, invitation: Invitation, outcome: Outcome): Promise<void> {
    if (!(await this.invitations.close(ctx, invitation, outcome))) throw notValid();
  }
}
