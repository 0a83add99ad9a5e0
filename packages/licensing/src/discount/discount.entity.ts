import { GivesWay, ParametricEntity, RowAccess } from '@lys/core';
import { Column, Entity } from 'typeorm';

/** It is restricted because one that staff grant may be named after its client. */
@Entity('license_discount')
@RowAccess('restricted')
export class LicenseDiscount extends ParametricEntity {
  /** From 1 to 100. */
  @Column() value!: number;
  @Column({ type: 'varchar', length: 20, default: 'PERCENT', enum: ['PERCENT'] }) unitId!: 'PERCENT';
  /** Any client may ask for a `CLAIMED` one. Only staff give a `MANUAL` one. */
  @Column({ type: 'varchar', length: 20, default: 'MANUAL', enum: ['MANUAL', 'CLAIMED'] })
  grantId!: 'MANUAL' | 'CLAIMED';
}

@Entity('lys_license_discount_unit')
@GivesWay()
export class LicenseDiscountUnit extends ParametricEntity {}

@Entity('lys_license_discount_grant')
@GivesWay()
export class LicenseDiscountGrant extends ParametricEntity {}
