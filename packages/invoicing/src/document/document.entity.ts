import { GivesWay, KeptOnPurge, LysEntity, NOBODY, RowAccess, RowRule, SoftReference } from '@lys/core';
import { Column, Entity, Index } from 'typeorm';
import type { DocumentFacts } from './document-facts.js';

/** An invoice or a credit note. It never changes. Amounts are in minor units, and positive on a credit note too. */
@Entity('lys_billing_document')
@RowAccess({ organization: 'clientId', globallyUnique: ['number'] })
@RowRule(['create', 'update', 'delete'], NOBODY)
@KeptOnPurge('the law says to keep invoices')
@GivesWay()
export class BillingDocument extends LysEntity {
  @SoftReference('client') clientId!: string;
  /** `INVOICE` or `CREDIT_NOTE`. */
  @Column({ length: 20 }) kind!: string;
  @Column({ length: 40 }) @Index({ unique: true }) number!: string;
  @Column() issuedAt!: Date;
  @Column({ length: 3 }) currencyId!: string;
  @Column({ type: 'bigint' }) net!: number;
  @Column({ type: 'bigint' }) tax!: number;
  @Column({ type: 'bigint' }) total!: number;
  /** Licensing's `Payment`. Null if it was billed by hand. */
  @Column({ type: 'uuid', nullable: true }) paymentId!: string | null;
  /** The invoice that it corrects. */
  @Column({ type: 'uuid', nullable: true }) correctsId!: string | null;
  /** @internal */
  @Column({ type: 'json' }) facts!: DocumentFacts;
  /** @internal Every word of its PDF, as it was issued. */
  @Column({ type: 'text', select: false }) markdown!: string;
}
