import { CALLER, FieldRule, GivesWay, LysEntity, NOBODY, RowAccess, RowRule, SoftReference } from '@lys/core';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';
import { WebhookEndpoint } from '../endpoint/endpoint.entity.js';

const STATUSES = ['PENDING', 'DELIVERED', 'FAILED', 'SKIPPED'] as const;

export interface Attempt {
  /** In ISO 8601. */
  readonly at: string;
  readonly statusCode?: number;
  readonly error?: string;
  readonly milliseconds: number;
}

/** One event for one endpoint. Its id is the `webhook-id` of each attempt. */
@Entity('lys_webhook_delivery')
@RowAccess({ organization: 'clientId' })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class WebhookDelivery extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column() endpointId!: string;
  @ManyToOne(() => WebhookEndpoint) endpoint!: Relation<WebhookEndpoint>;
  @Column({ length: 100 }) eventType!: string;
  @Column({ length: 100, select: false }) rowId!: string;
  @Column({ type: 'varchar', length: 10, enum: STATUSES, default: 'PENDING' })
  status!: (typeof STATUSES)[number];
  /** It was read with one member's rights, so no other sees it. */
  @FieldRule({ read: { readerId: CALLER } }) @Column({ type: 'text', nullable: true }) body!: string | null;
  @Column({ type: 'uuid', nullable: true }) readerId!: string | null;
  @Column({ type: 'varchar', nullable: true }) readerSession!: string | null;
  /** Counts the jobs that were queued for it. All but the last do nothing. */
  @Column({ default: 0 }) turn!: number;
  /** Since it was last started by hand. */
  @Column({ default: 0 }) failures!: number;
  @Column({ type: 'json' }) attempts!: Attempt[];
  @Column({ type: 'timestamp', nullable: true }) nextAttemptAt!: Date | null;
}
