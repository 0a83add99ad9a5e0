import { Clock, type Context, Database, Events } from '@lys/core';
import { Client, ClientActivity, Membership, MembershipRole } from '@lys/organization';
import { NotificationService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { IsNull } from 'typeorm';
import { hostOf, WebhookEndpoint } from './endpoint.entity.js';
import { endpointPausedEmail } from './paused-email.js';

/** Follows whether an endpoint answers, and pauses it. `ctx` reaches every row. */
@Injectable()
export class EndpointHealth {
  constructor(
    private readonly notifications: NotificationService,
    private readonly database: Database,
    private readonly events: Events,
    private readonly clock: Clock,
  ) {}

  async note(ctx: Context, { id, failingSince }: WebhookEndpoint, succeeded: boolean): Promise<void> {
    const own = this.database.query(ctx, WebhookEndpoint).withId(id);
    const hasTurned = succeeded ? !!failingSince : !failingSince;
    // Most attempts succeed, and take no lock on a row that all deliveries share. A failure may go on to pause it,
    // and so locks it before its delivery, as a deletion does.
    if (hasTurned) await own.updateAll({ failingSince: succeeded ? null : this.clock.date() });
    else if (!succeeded) await own.forUpdate().exists();
  }

  /** False if it is paused already, or has been edited since it was read. */
  pause(
    ctx: Context,
    { id, clientId, url, subscriberId, subscriberSession }: WebhookEndpoint,
    reason: string,
  ): Promise<boolean> {
    return this.database.transaction(ctx, async (ctx) => {
      const unchanged = this.database
        .query(ctx, WebhookEndpoint)
        .where({ id, url, subscriberId, subscriberSession, pausedAt: IsNull() });
      if ((await unchanged.updateAll({ pausedAt: this.clock.date(), pauseReason: reason })) === 0)
        return false;
      const host = hostOf(url);
      await this.events.emit(
        ctx,
        new ClientActivity(clientId, 'webhook_endpoint.paused', { endpointId: id, host, reason }),
      );
      const { name } = await this.database.query(ctx, Client).withId(clientId).one();
      await this.notifications.send(ctx, {
        typeId: endpointPausedEmail.type,
        email: endpointPausedEmail,
        data: { client_name: name, host, reason },
        clientIds: [clientId],
        userIds: await this.carersOf(ctx, clientId, subscriberId),
      });
      return true;
    });
  }

  /** Its owner is told in any case. */
  private async carersOf(ctx: Context, clientId: string, subscriberId: string): Promise<string[]> {
    const members = this.database.query(ctx, Membership).where({ clientId });
    const held = this.database.query(ctx, MembershipRole).where({ roleId: 'CLIENT_ADMIN_ROLE' });
    const carers = [
      ...(await members.whereIn('id', held, 'membershipId').many()),
      ...(await members.where({ userId: subscriberId }).many()),
    ];
    return carers.map(({ userId }) => userId);
  }
}
