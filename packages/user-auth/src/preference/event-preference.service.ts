import { type Context, EntityService, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { NotificationType } from '../notification/notification.entity.js';
import { UserService } from '../user/user.service.js';
import { type EventChannel, EventPreference } from './event-preference.entity.js';

@Injectable()
export class EventPreferenceService extends EntityService(EventPreference) {
  constructor(private readonly users: UserService) {
    super();
  }

  /** Stores the caller's own choice. */
  choose(ctx: Context, eventType: string, channel: EventChannel, enabled: boolean): Promise<EventPreference> {
    return this.database.transaction(ctx, async (ctx) => {
      const type = await this.database
        .query(ctx, NotificationType)
        .where({ id: eventType, enabled: true })
        .first();
      if (!type) throw LysError.at('eventType', 'names no event', 'NOT_FOUND');
      if (!type[`${channel}Configurable`]) throw LysError.at('channel', 'cannot be changed for this event');
      const { id: userId } = await this.users.lock(ctx, ctx.userId);
      const known = await this.query(ctx).where({ userId, eventType, channel }).first();
      return known
        ? this.update(ctx, known.id, { enabled })
        : this.create(ctx, { userId, eventType, channel, enabled });
    });
  }

  /** Says, for each of some users, whether a channel is on for a type. */
  async of(
    ctx: Context,
    userIds: readonly string[],
    type: NotificationType,
  ): Promise<(userId: string, channel: EventChannel) => boolean> {
    const rows = await this.query(ctx)
      .where({ userId: In(userIds), eventType: type.id })
      .many();
    const chosen = new Map(rows.map(({ userId, channel, enabled }) => [`${userId} ${channel}`, enabled]));
    return (userId, channel) =>
      (type[`${channel}Configurable`] ? chosen.get(`${userId} ${channel}`) : undefined) ??
      type[`${channel}Default`];
  }
}
