import { KeptOnPurge, LysEntity, RowAccess, RowRule, SoftReference, STAFF } from '@lys/core';
import { Column, Entity, Unique } from 'typeorm';
import type { MethodOrder, Order } from '../lifecycle/order.js';
import { type Money } from '../money.js';
import type { ProviderPayment } from '../provider/payment-provider.js';

/** Where a payment stands in the ledger. */
export type PaymentStatus = ProviderPayment['status'] | 'REFUNDED' | 'CHARGED_BACK';

/** A line of the ledger: one payment at the provider. Amounts are in minor units. */
@Entity('billing_payment')
@Unique(['provider', 'providerId'])
@RowAccess({ organization: 'clientId', globallyUnique: ['providerId'] })
@RowRule(['create', 'update', 'delete'], STAFF)
@KeptOnPurge('the accounts must show every payment')
export class Payment extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column({ length: 50 }) provider!: string;
  @Column() providerId!: string;
  /** `OTHER` buys nothing: it only gave a payment method, or Lys did not ask for it. */
  @Column({ type: 'varchar', length: 20 }) kindId!: 'START' | 'SETTLE' | 'UPGRADE' | 'RENEWAL' | 'OTHER';
  /** A partial refund leaves it `PAID`. */
  @Column({ type: 'varchar', length: 20 }) statusId!: PaymentStatus;
  @Column({ type: 'bigint' }) amount!: number;
  @Column({ length: 3 }) currencyId!: string;
  @Column({ type: 'bigint' }) refundedAmount!: number;
  @Column({ type: 'bigint' }) chargedBackAmount!: number;
  @Column({ type: 'timestamp', nullable: true }) paidAt!: Date | null;
  /** It has paid for a period or an upgrade. */
  @Column() applied!: boolean;
  /** @internal It could pay for nothing, and has yet to be given back. */
  @Column() refundDue!: boolean;
  /** @internal What it paid for, before any tax that was added. The rate may have changed since. */
  @Column({ type: 'bigint', nullable: true }) lysWorth!: number | null;
  @Column({ type: 'uuid', nullable: true }) contractId!: string | null;
  /** The end of the period that it is for. */
  @Column({ type: 'date', nullable: true }) periodEnd!: string | null;
}

/** The intent to take a payment. It is stored before the provider is asked, and its id is the idempotency key. */
@Entity('billing_checkout')
@RowAccess('restricted')
export class Checkout extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column({ type: 'json' }) order!: Order | MethodOrder;
  @Column({ type: 'json' }) money!: Money;
  @Column({ type: 'text' }) successUrl!: string;
  /** The same for a request that is repeated. Null once the provider has refused it. */
  @Column({ type: 'varchar', length: 64, nullable: true }) digest!: string | null;
}
