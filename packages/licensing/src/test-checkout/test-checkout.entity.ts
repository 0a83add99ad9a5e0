import { KeptOnPurge, LysEntity, RowAccess } from '@lys/core';
import { Column, Entity } from 'typeorm';
import type { ProviderPayment } from '../provider/payment-provider.js';

@Entity('billing_test_payment')
@RowAccess('restricted')
@KeptOnPurge("in dev, it stands for the payment provider's own records")
export class TestPayment extends LysEntity {
  /** The checkout's id, or the collection's and the day. It keeps a repeated request from making another. */
  @Column({ unique: true }) origin!: string;
  @Column() customerId!: string;
  @Column({ type: 'varchar', length: 20 }) status!: ProviderPayment['status'];
  @Column() amount!: number;
  @Column({ length: 3 }) currencyId!: string;
  @Column({ default: 0 }) refundedAmount!: number;
  @Column({ default: false }) givesMandate!: boolean;
  /** Null for a renewal. */
  @Column({ type: 'json', nullable: true }) page!: CheckoutPage | null;
  @Column({ type: 'timestamp', nullable: true }) paidAt!: Date | null;
}

export interface CheckoutPage {
  readonly url: string;
  readonly description: string;
  readonly price: string;
  readonly successUrl: string;
}

@Entity('billing_test_collection')
@RowAccess('restricted')
export class TestCollection extends LysEntity {
  @Column({ unique: true }) customerId!: string;
  @Column() amount!: number;
  @Column({ length: 3 }) currencyId!: string;
  @Column() months!: number;
  @Column({ type: 'date' }) nextOn!: string;
}
