import { hash, randomBytes } from 'node:crypto';
import { EmailingService, Language } from '@lys/base';
import {
  Callers,
  Clock,
  type Context,
  EntityService,
  Events,
  GivesWay,
  LysConfig,
  LysError,
  type Query,
} from '@lys/core';
import { ClientActivity, ClientService, MembershipService } from '@lys/organization';
import { checkAddress, UserService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { IsNull, MoreThan } from 'typeorm';
import { TeamSettings } from '../team-settings.js';
import { clientInvitationEmail } from './invitation-email.js';
import { Invitation, type Outcome } from './invitation.entity.js';

const HOUR_MS = 3_600_000;

interface InvitationRequest {
  readonly email: string;
  readonly roleCodes?: readonly string[] | null;
  readonly languageCode?: string | null;
  readonly clientId?: string | null;
}

export const hashOf = (token: string): string => hash('sha256', token.trim());
const system = (ctx: Context): Context => ctx.asSystem('only this service writes invitations');

/** Sends and revokes invitations. */
@Injectable()
@GivesWay()
export class InvitationService extends EntityService(Invitation) {
  /** @internal */
  constructor(
    private readonly clients: ClientService,
    private readonly memberships: MembershipService,
    private readonly users: UserService,
    private readonly emailings: EmailingService,
    private readonly callers: Callers,
    private readonly events: Events,
    private readonly clock: Clock,
    private readonly config: LysConfig,
    private readonly settings: TeamSettings,
  ) {
    super();
  }

  /** Those that have been neither answered nor revoked, even if they have expired. */
  open(ctx: Context): Query<Invitation> {
    return this.query(ctx).where({ outcome: IsNull() });
  }

  /** It replaces an earlier one to that address. It answers alike whether or not the address has an account. */
  invite(ctx: Context, request: InvitationRequest): Promise<Invitation> {
    return this.database.transaction(ctx, async (ctx) => {
      const email = checkAddress(request.email, 'email');
      const sender = await this.users.lock(system(ctx), ctx.userId);
      const languageId = await this.checkLanguage(ctx, request.languageCode ?? sender.languageId);
      const { client, roles } = await this.memberships.planAdmission(ctx, request);
      const clientId = client.id;
      await this.clients.query(ctx).withId(clientId).forUpdate().one();
      await this.refuseUnlessWelcome(system(ctx), clientId, email);
      await this.open(system(ctx)).where({ clientId, email }).updateAll({ outcome: 'REVOKED' });

      const { invitationDays: days } = this.settings.options;
      const [token, expiresAt] = [
        randomBytes(32).toString('hex'),
        new Date(this.clock.now() + days * 24 * HOUR_MS),
      ];
      const invitation = await this.create(system(ctx), {
        clientId,
        email,
        roleCodes: [...roles.added],
        expiresAt,
        tokenHash: hashOf(token),
        senderId: sender.id,
        sender: this.callers.referenceTo(ctx),
      });
      const variables = {
        clientName: client.name,
        link: this.config.frontPage('/accept-invitation', { token }),
        days,
      };
      await this.emailings.send(
        ctx,
        clientInvitationEmail,
        { address: email, languageId, clientId },
        variables,
        {
          expiresAt,
          priority: 25,
        },
      );
      await this.events.emit(
        ctx,
        new ClientActivity(clientId, 'invitation.sent', { email, roleCodes: roles.added }),
      );
      return invitation;
    });
  }

  /** Its link stops working. */
  revoke(ctx: Context, id: string): Promise<void> {
    return this.database.transaction(ctx, async (ctx) => {
      const invitation = await this.get(ctx, id);
      if (!(await this.close(ctx, invitation, 'REVOKED')))
        throw LysError.at('id', 'names an invitation that has been answered or revoked', 'CONFLICT');
    });
  }

  /** @internal False if another has closed it first. */
  async close(ctx: Context, { id, clientId, email }: Invitation, outcome: Outcome): Promise<boolean> {
    if ((await this.open(system(ctx)).withId(id).updateAll({ outcome })) === 0) return false;
    await this.events.emit(
      ctx,
      new ClientActivity(clientId, `invitation.${outcome.toLowerCase()}`, { email }),
    );
    return true;
  }

  private async refuseUnlessWelcome(ctx: Context, clientId: string, email: string): Promise<void> {
    if (await this.clients.isClosed(ctx, clientId))
      throw new LysError('CONFLICT', 'This client has been deleted.');
    const user = await this.users.findByAddress(ctx, email);
    if (user && (await this.memberships.ofUser(ctx, user.id, clientId).exists()))
      throw LysError.at('email', "is a member's already", 'CONFLICT');

    const { invitationsPerHour: most } = this.settings.options;
    const lately = this.query(ctx).where({ createdAt: MoreThan(new Date(this.clock.now() - HOUR_MS)) });
    for (const by of [{ clientId }, { senderId: ctx.userId }])
      if ((await lately.where(by).count()) >= most)
        throw new LysError(
          'RATE_LIMIT_ERROR',
          `${most} invitations have been sent within an hour. Try again later.`,
        );
  }

  private async checkLanguage(ctx: Context, code: string): Promise<string> {
    const codes = (await this.database.query(ctx, Language).many()).map(({ id }) => id);
    if (codes.includes(code)) return code;
    throw LysError.at('languageCode', `must be one of ${codes.join(', ')}`, 'INVALID_LANGUAGE');
  }
}
