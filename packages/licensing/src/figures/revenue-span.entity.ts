import { GivesWay, KeptOnPurge, LysEntity, RowAccess, SoftReference } from '@lys/core';
import { Column, Entity } from 'typeorm';

/** The days during which a client paid one price for one plan. */
@Entity('lys_revenue_span')
@RowAccess('restricted')
@KeptOnPurge('the figures of past months must not change')
@GivesWay()
export class RevenueSpan extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column({ length: 100 }) planId!: string;
  @Column({ length: 3 }) currencyId!: string;
  /** By the year, since a twelfth of a yearly price is no whole number. */
  @Column({ type: 'bigint' }) yearlyAmount!: number;
  @Column({ type: 'date' }) startedOn!: string;
  /** The first day that it does not cover. */
  @Column({ type: 'date', nullable: true }) endedOn!: string | null;
  /** The client paid nothing just before it. */
  @Column() isFirst!: boolean;
  /** The client paid nothing just after it. */
  @Column() isLast!: boolean;
}
