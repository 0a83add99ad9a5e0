import type { EmailTemplate } from '@lys/base';
import type { Context } from '@lys/core';
import type { NotificationEmailVariables } from './notification-email.js';
import type { NotificationBatch } from './notification.entity.js';

/** One event, and whom it concerns. */
export interface Notice {
  /** The code of a `NotificationType`. */
  readonly typeId: string;
  /** JSON, of 32 KiB at most. The default e-mail shows its `message`. */
  readonly data?: object | null;
  /** Is told too. */
  readonly triggeredByUserId?: string | null;
  readonly userIds?: readonly string[];
  /** Their owners are told, and those of their members who hold one of the type's roles. */
  readonly clientIds?: readonly string[];
  /** In place of `notificationEmail`. */
  readonly email?: EmailTemplate<NotificationEmailVariables>;
  /** @internal It has been stored already. */
  readonly batch?: NotificationBatch;
}

/** Provide a subclass to add recipients to notices. User-role and organization each have one. */
export abstract class NotificationAudience {
  /** `ctx` reaches every row. Gives user ids. */
  abstract recipientsOf(ctx: Context, notice: Notice): Promise<string[]>;

  /** Says, by a user's id, which of these clients they are in. A user who is in several, or in none, is left out. */
  clientsOf?(
    ctx: Context,
    userIds: readonly string[],
    clientIds: readonly string[],
  ): Promise<Map<string, string>>;
}
