import { GivesWay, KeptOnPurge, LysEntity, RowAccess, SoftReference } from '@lys/core';
import { Column, Entity, Index } from 'typeorm';
import type { Terms } from '../lifecycle/standing.js';

/** A client's one trial. The row outlives it, which is what keeps the client from having another. */
@Entity('lys_trial')
@RowAccess('restricted')
@KeptOnPurge('the figures of past months count every trial')
@GivesWay()
export class Trial extends LysEntity {
  @SoftReference('client') @Index({ unique: true }) clientId!: string;
  @Column({ type: 'json' }) terms!: Terms;
  @Column({ type: 'date' }) startedOn!: string;
  /** When its first period was paid, or its client went back to the free plan. */
  @Column({ type: 'date', nullable: true }) endedOn!: string | null;
  @Column() converted!: boolean;
}
