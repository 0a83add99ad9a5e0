import { InheritVisibility, LysEntity, ParametricEntity, RowAccess } from '@lys/core';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';
import { User } from '../user/user.entity.js';

@Entity('notification_severity')
export class NotificationSeverity extends ParametricEntity {}

/** An event that users are told of. For each channel: whether it is on at first, and whether a user may change that. */
@Entity('notification_type')
export class NotificationType extends ParametricEntity {
  @Column({ default: 'INFO' }) severityId!: string;
  @ManyToOne(() => NotificationSeverity) severity!: Relation<NotificationSeverity>;
  @Column({ default: false }) emailDefault!: boolean;
  @Column({ default: true }) emailConfigurable!: boolean;
  @Column({ default: true }) notificationDefault!: boolean;
  @Column({ default: true }) notificationConfigurable!: boolean;
}

/** What one event has to say. It is read through a notification of one's own. */
@Entity('notification_batch')
@RowAccess('restricted')
export class NotificationBatch extends LysEntity {
  @Column() typeId!: string;
  @ManyToOne(() => NotificationType) type!: Relation<NotificationType>;
  @Column({ type: 'uuid', nullable: true }) triggeredByUserId!: string | null;
  /** The one client that it is about, with which it is purged. */
  @Column({ type: 'uuid', nullable: true }) clientId!: string | null;
  /** Its data, as text, so that anonymizing can search it. */
  @Column({ type: 'text' }) json!: string;
}

@Entity('notification')
@RowAccess({ owner: 'userId', madeIn: 'clientId' })
export class Notification extends LysEntity {
  @Column() userId!: string;
  @ManyToOne(() => User) user!: Relation<User>;
  @Column({ type: 'uuid', nullable: true }) clientId!: string | null;
  @Column() batchId!: string;
  @ManyToOne(() => NotificationBatch) @InheritVisibility() batch!: Relation<NotificationBatch>;
  @Column({ default: false }) isRead!: boolean;
}
