import { LysEntity, RowAccess } from '@lys/core';
import { Column, Entity, JoinColumn, ManyToOne, type Relation, Unique } from 'typeorm';
import { NotificationType } from '../notification/notification.entity.js';
import { User } from '../user/user.entity.js';

export const CHANNELS = ['email', 'notification'] as const;
export type EventChannel = (typeof CHANNELS)[number];

/** A user's choice for one type of event and one channel. */
@Entity('user_event_preference')
@Unique(['userId', 'eventType', 'channel'])
@RowAccess({ owner: 'userId' })
export class EventPreference extends LysEntity {
  @Column() userId!: string;
  @ManyToOne(() => User) user!: Relation<User>;
  @Column() eventType!: string;
  @ManyToOne(() => NotificationType) @JoinColumn({ name: 'event_type' }) type!: Relation<NotificationType>;
  @Column({ type: 'varchar', length: 20 }) channel!: EventChannel;
  @Column() enabled!: boolean;
}
