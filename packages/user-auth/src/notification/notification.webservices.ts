import { CODE_ORDER } from '@lys/base';
import {
  CONNECTED,
  Context,
  Ctx,
  Database,
  IdArg,
  LysConnection,
  LysMutation,
  LysQuery,
  OWNER,
  type Query,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { In } from 'typeorm';
import { type Notification, NotificationBatch, NotificationSeverity } from './notification.entity.js';
import { NotificationNode, NotificationSeverityNode, UnreadCountNode } from './notification.node.js';
import { NotificationService } from './notification.service.js';

const connected = { accessLevels: [CONNECTED], licensed: false };

@Resolver()
export class NotificationWebservices {
  constructor(
    private readonly notifications: NotificationService,
    private readonly database: Database,
  ) {}

  @LysConnection(NotificationSeverityNode, {
    public: true,
    licensed: false,
    ...CODE_ORDER,
    description: 'Lists the severities.',
  })
  allNotificationSeverities(@Ctx() ctx: Context): Query<NotificationSeverity> {
    return this.database.query(ctx, NotificationSeverity);
  }

  @LysConnection(NotificationNode, {
    accessLevels: [OWNER],
    licensed: false,
    // Ids ascend with time, and have an index.
    orderByPaths: { createdAt: 'id' },
    description: "Lists the caller's notifications, newest first.",
  })
  allNotifications(
    @Ctx() ctx: Context,
    @Args('isRead', { nullable: true }) isRead?: boolean,
    @Args('severityId', { nullable: true }) severityId?: string,
  ): Query<Notification> {
    const own = this.notifications.own(ctx).whereGiven({ isRead }).orderBy('id', 'desc');
    if (!severityId) return own;
    const batches = this.database.query(ctx.asSystem('it only filters'), NotificationBatch);
    return own.whereIn('batchId', batches.where({ type: { severityId } }), 'id');
  }

  @LysQuery(() => UnreadCountNode, { ...connected, description: "Counts the caller's unread notifications." })
  async unreadNotificationsCount(@Ctx() ctx: Context): Promise<UnreadCountNode> {
    return { unreadCount: await this.unread(ctx).count() };
  }

  @LysMutation(() => UnreadCountNode, {
    ...connected,
    description: "Marks some of the caller's notifications as read.",
  })
  async markNotificationsAsRead(
    @Ctx() ctx: Context,
    @IdArg('ids', () => NotificationNode, { list: true, bare: true }) ids: string[],
  ): Promise<UnreadCountNode> {
    await this.unread(ctx)
      .where({ id: In(ids) })
      .updateAll({ isRead: true });
    return this.unreadNotificationsCount(ctx);
  }

  @LysMutation(() => UnreadCountNode, {
    ...connected,
    description: "Marks all the caller's notifications as read.",
  })
  async markAllNotificationsAsRead(@Ctx() ctx: Context): Promise<UnreadCountNode> {
    await this.unread(ctx).updateAll({ isRead: true });
    return this.unreadNotificationsCount(ctx);
  }

  private unread(ctx: Context): Query<Notification> {
    return this.notifications.own(ctx).where({ isRead: false });
  }
}
