import { LysEntity, RowAccess, SoftReference } from '@lys/core';
import { Column, Entity, Unique } from 'typeorm';

/** A client as one provider knows it. */
@Entity('billing_account')
@Unique(['clientId', 'provider'])
@RowAccess('restricted')
export class BillingAccount extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column({ length: 50 }) provider!: string;
  @Column({ type: 'varchar', nullable: true }) customerId!: string | null;
  /** The idempotency key of the next customer or collection. It is replaced once the provider has answered. */
  @Column({ type: 'uuid' }) nextKey!: string;
  /** Counts writes to the client's ledger, so that a slow reader cannot put older news over newer. */
  @Column({ default: 0 }) revision!: number;
  /** What the provider keeps refusing, so that staff are told of it once. */
  @Column({ type: 'text', nullable: true }) lysRefusal!: string | null;
}
