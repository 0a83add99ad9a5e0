import { InheritVisibility, LysEntity, ParametricEntity, RowAccess, RowRule, STAFF } from '@lys/core';
import { Client } from '@lys/organization';
import { Column, Entity, ManyToOne, OneToMany, type Relation, Unique } from 'typeorm';
import { LicenseRule } from '../rule/rule.entity.js';
import { Commitment, Currency, PricePeriod } from '../terms/terms.entity.js';

export const FREE_PLAN = 'FREE';
export const MAX_TRIAL_DAYS = 365;

/** An offer. Its prices and rules are in its versions. */
@Entity('license_plan')
@RowAccess({ organization: 'clientId', sharedWhenNull: true })
@RowRule(['create', 'update', 'delete'], STAFF)
export class Plan extends ParametricEntity {
  /** Set for a plan that is made for one client. No other can see it. */
  @Column({ type: 'uuid', nullable: true }) clientId!: string | null;
  @ManyToOne(() => Client) client!: Relation<Client> | null;

  @OneToMany(() => PlanVersion, 'plan') @InheritVisibility() versions!: Relation<PlanVersion>[];
}

/** What a client subscribes to. Its prices never change, and a client keeps it when a newer one is published. */
@Entity('license_plan_version')
@Unique(['planId', 'version'])
@RowAccess({ via: 'plan' })
export class PlanVersion extends LysEntity {
  @Column() planId!: string;
  @ManyToOne(() => Plan) @InheritVisibility() plan!: Relation<Plan>;
  @Column() version!: number;
  /** Whether it is on sale. */
  @Column({ default: true }) enabled!: boolean;
  /** @internal Set if it comes from the option `plans`, to tell when that has changed. */
  @Column({ type: 'varchar', length: 64, nullable: true }) declarationDigest!: string | null;
  /** @internal */
  @Column({ type: 'integer', nullable: true }) lysTrialDays!: number | null;
  /** @internal */
  @Column({ default: false }) lysTrialNeedsPaymentMethod!: boolean;

  @OneToMany(() => PlanVersionPrice, 'planVersion')
  @InheritVisibility()
  prices!: Relation<PlanVersionPrice>[];
  @OneToMany(() => PlanVersionRule, 'planVersion') @InheritVisibility() rules!: Relation<PlanVersionRule>[];
}

@Entity('license_plan_version_price')
@Unique(['planVersionId', 'periodId', 'currencyId', 'commitmentId'])
@RowAccess({ via: 'planVersion' })
export class PlanVersionPrice extends LysEntity {
  @Column() planVersionId!: string;
  @ManyToOne(() => PlanVersion) @InheritVisibility() planVersion!: Relation<PlanVersion>;
  /** For each period, in minor units. */
  @Column() amount!: number;
  /** @internal Null if the price is not by seat. */
  @Column({ type: 'integer', nullable: true }) lysSeatAmount!: number | null;
  /** @internal */
  @Column({ default: 0 }) lysIncludedSeats!: number;

  @Column() periodId!: string;
  @ManyToOne(() => PricePeriod) period!: Relation<PricePeriod>;
  @Column() currencyId!: string;
  @ManyToOne(() => Currency) currency!: Relation<Currency>;
  @Column() commitmentId!: string;
  @ManyToOne(() => Commitment) commitment!: Relation<Commitment>;
}

@Entity('license_plan_version_rule')
@Unique(['planVersionId', 'ruleId'])
@RowAccess({ via: 'planVersion' })
export class PlanVersionRule extends LysEntity {
  @Column() planVersionId!: string;
  @ManyToOne(() => PlanVersion) planVersion!: Relation<PlanVersion>;
  @Column() ruleId!: string;
  @ManyToOne(() => LicenseRule) rule!: Relation<LicenseRule>;
  /** Null for a feature, and for a quota with no limit. */
  @Column({ type: 'integer', nullable: true }) limitValue!: number | null;
}
