import { InheritVisibility, LysEntity, RowAccess, RowRule, STAFF } from '@lys/core';
import { Client } from '@lys/organization';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';
import { LicenseDiscount } from '../discount/discount.entity.js';
import type { BillingModeCode, Contract, FinalCharge, SubscriptionStatus } from '../lifecycle/standing.js';
import { PlanVersion, PlanVersionPrice } from '../plan/plan.entity.js';
import { BillingMode } from '../terms/terms.entity.js';

/** Every client has one. Change it through `SubscriptionService`, which keeps the provider in step. */
@Entity('license_subscription')
@RowAccess({ organization: 'clientId' })
@RowRule(['create', 'update', 'delete'], STAFF)
export class Subscription extends LysEntity {
  @Column({ unique: true }) clientId!: string;
  @ManyToOne(() => Client) client!: Relation<Client>;

  @Column({ type: 'varchar', length: 20 }) statusId!: SubscriptionStatus;
  @Column({ type: 'varchar' }) billingModeId!: BillingModeCode;
  @ManyToOne(() => BillingMode) billingMode!: Relation<BillingMode>;
  @Column() planVersionId!: string;
  @ManyToOne(() => PlanVersion) @InheritVisibility() planVersion!: Relation<PlanVersion>;
  /** @internal The terms and dates of a paid plan. The columns below repeat parts of it, for queries and foreign keys. */
  @Column({ type: 'json', nullable: true }) contract!: Contract | null;
  /** @internal */
  @Column({ name: 'lys_final_charge', type: 'json', nullable: true }) finalCharge!: FinalCharge | null;

  @Column({ type: 'uuid', nullable: true }) planVersionPriceId!: string | null;
  @ManyToOne(() => PlanVersionPrice)
  @InheritVisibility()
  planVersionPrice!: Relation<PlanVersionPrice> | null;
  @Column({ type: 'uuid', nullable: true }) pendingPlanVersionId!: string | null;
  @ManyToOne(() => PlanVersion) @InheritVisibility() pendingPlanVersion!: Relation<PlanVersion> | null;
  @Column({ type: 'varchar', nullable: true }) grantedDiscountId!: string | null;
  @ManyToOne(() => LicenseDiscount) @InheritVisibility() grantedDiscount!: Relation<LicenseDiscount> | null;
  /** @internal The next day on which time alone changes it. */
  @Column({ type: 'date', nullable: true }) reviewOn!: string | null;
}
