import { EmailingService } from '@lys/base';
import { type Context, Discovery, EntityService, LysConfig, LysError, type Query, Signals } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { EventPreferenceService } from '../preference/event-preference.service.js';
import { User } from '../user/user.entity.js';
import { type Notice, NotificationAudience } from './notification-audience.js';
import { notificationEmail } from './notification-email.js';
import { Notification, NotificationBatch, NotificationType } from './notification.entity.js';

const MAX_DATA_BYTES = 32 * 1024;
const USERS_AT_ONCE = 500;

type Recipients = Map<string, string | null>;

/** A batch that was sent, and how many users it reached. */
export interface Dispatch {
  readonly recipientCount: number;
  readonly id: string;
  readonly createdAt: Date;
  readonly updatedAt: Date;
  readonly type: NotificationType;
  readonly data: object | null;
}

/** Sends notifications, and finds the caller's own. */
@Injectable()
export class NotificationService extends EntityService(Notification) {
  #audiences: NotificationAudience[] | undefined;

  constructor(
    private readonly preferences: EventPreferenceService,
    private readonly emailings: EmailingService,
    private readonly signals: Signals,
    private readonly discovery: Discovery,
    private readonly config: LysConfig,
  ) {
    super();
  }

  /**
   * Tells each recipient by the channels that they have on, in the caller's transaction, and says how
   * many were told. The users and clients that the notice names must be in the caller's scope.
   */
  send(ctx: Context, notice: Notice): Promise<number> {
    return this.database.transaction(ctx, async (ctx) => {
      const { type, json } = await this.contentOf(ctx, notice);
      const userIds = await this.recipientsOf(ctx, notice);
      if (!type.enabled || userIds.length === 0) return 0;

      const batch = notice.batch ?? (await this.store(ctx, notice, json));
      const system = ctx.asSystem('a notification belongs to its recipient');
      let told = 0;
      for (const some of inChunks(userIds)) {
        const recipients = await this.placed(system, some, clientsOf(ctx, notice));
        told += await this.tell(system, recipients, type, batch, notice.email);
      }
      return told;
    });
  }

  /** The same as `send`, but it stores the batch even if nobody is told, and gives it. */
  dispatch(ctx: Context, notice: Notice): Promise<Dispatch> {
    return this.database.transaction(ctx, async (ctx) => {
      const { type, json } = await this.contentOf(ctx, notice);
      const batch = await this.store(ctx, notice, json);
      const { id, createdAt, updatedAt } = batch;
      const recipientCount = await this.send(ctx, { ...notice, batch });
      return { recipientCount, id, createdAt, updatedAt, type, data: notice.data ?? null };
    });
  }

  /** The caller's own, even for a super user. */
  own(ctx: Context): Query<Notification> {
    return this.query(ctx).where({ userId: ctx.userId });
  }

  private async contentOf(
    ctx: Context,
    { typeId, data }: Notice,
  ): Promise<{ type: NotificationType; json: string }> {
    const json = JSON.stringify(data ?? null);
    if (Buffer.byteLength(json) > MAX_DATA_BYTES)
      throw LysError.at('data', `must fit in ${MAX_DATA_BYTES} bytes`);
    const type = await this.database.query(ctx, NotificationType).withId(typeId).first();
    if (!type) throw LysError.at('typeId', 'names no notification type', 'NOT_FOUND');
    return { type, json };
  }

  private store(ctx: Context, notice: Notice, json: string): Promise<NotificationBatch> {
    const system = ctx.asSystem('a batch is read through a notification');
    const { typeId, triggeredByUserId } = notice;
    const [only, another] = clientsOf(ctx, notice);
    const clientId = another ? null : only;
    return this.database.create(system, NotificationBatch, { typeId, triggeredByUserId, clientId, json });
  }

  private async recipientsOf(ctx: Context, notice: Notice): Promise<string[]> {
    const { triggeredByUserId, userIds = [], clientIds = [] } = notice;
    const named = [
      ...new Set(
        [...userIds, ...(triggeredByUserId ? [triggeredByUserId] : [])].map((id) => id.toLowerCase()),
      ),
    ];
    const others = named.filter((id) => ctx.caller.kind !== 'user' || id !== ctx.caller.userId);
    for (const some of inChunks(others)) {
      if (
        (await this.database
          .query(ctx, User)
          .where({ id: In(some) })
          .count()) < some.length
      ) {
        throw LysError.at('userIds', 'names a user who does not exist', 'NOT_FOUND');
      }
    }
    if (!ctx.scope.all && clientIds.some((id) => !ctx.scope.clientIds.includes(id))) {
      throw LysError.at('clientIds', 'names a client that does not exist', 'NOT_FOUND');
    }
    this.#audiences ??= this.discovery.all(NotificationAudience);
    const system = ctx.asSystem('an audience is found by its roles');
    const found = await Promise.all(this.#audiences.map((audience) => audience.recipientsOf(system, notice)));
    return [...new Set([...named, ...found.flat()])];
  }

  /** Each user, with the client in which they are to see it. Null shows it in all of theirs. */
  private async placed(ctx: Context, userIds: string[], clientIds: readonly string[]): Promise<Recipients> {
    const recipients: Recipients = new Map(userIds.map((id) => [id, null]));
    for (const audience of clientIds.length > 0 ? (this.#audiences ?? []) : [])
      for (const [userId, clientId] of (await audience.clientsOf?.(ctx, userIds, clientIds)) ?? [])
        recipients.set(userId, clientId);
    return recipients;
  }

  private async tell(
    ctx: Context,
    recipients: Recipients,
    type: NotificationType,
    batch: NotificationBatch,
    email = notificationEmail,
  ): Promise<number> {
    const userIds = [...recipients.keys()];
    const users = await this.database
      .query(ctx, User)
      .where({ id: In(userIds), statusId: 'ENABLED' })
      .with('emailAddress')
      .many();
    const wants = await this.preferences.of(ctx, userIds, type);
    const data = JSON.parse(batch.json) as Record<string, unknown> | null;
    const variables = {
      typeId: type.id,
      title: type.description ?? type.id,
      data,
      url: this.config.frontUrl,
    };
    let told = 0;
    for (const { id: userId, languageId, emailAddress } of users) {
      const inApp = wants(userId, 'notification');
      // An address that was never verified may be someone else's.
      const byEmail = wants(userId, 'email') && !!emailAddress?.validatedAt;
      if (inApp) {
        const clientId = recipients.get(userId);
        await this.create(ctx, { userId, clientId, batchId: batch.id });
        this.signals.send(ctx, `user:${userId}`, 'NEW_NOTIFICATION', { type_id: type.id, data }, clientId);
      }
      if (byEmail)
        await this.emailings.send(
          ctx,
          email,
          { address: emailAddress.address, languageId, userId, clientId: batch.clientId },
          variables,
        );
      if (inApp || byEmail) told += 1;
    }
    return told;
  }
}

/** The clients that a notice is about: those that it names, or else the one that its sender works in. */
function clientsOf({ scope }: Context, { clientIds = [] }: Notice): readonly string[] {
  return clientIds.length > 0 ? clientIds : scope.clientIds;
}

function* inChunks(ids: readonly string[]): Generator<string[]> {
  for (let start = 0; start < ids.length; start += USERS_AT_ONCE)
    yield ids.slice(start, start + USERS_AT_ONCE);
}
