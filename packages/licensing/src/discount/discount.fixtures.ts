import { Fixtures, GivesWay, type Values } from '@lys/core';
import { LicenseDiscountGrant, LicenseDiscountUnit } from './discount.entity.js';

@GivesWay()
export class DiscountUnitFixtures extends Fixtures(LicenseDiscountUnit) {
  rows(): Values<LicenseDiscountUnit>[] {
    return [{ id: 'PERCENT', description: 'A percentage of the price.' }];
  }
}

@GivesWay()
export class DiscountGrantFixtures extends Fixtures(LicenseDiscountGrant) {
  rows(): Values<LicenseDiscountGrant>[] {
    return [
      { id: 'MANUAL', description: 'Staff give it.' },
      { id: 'CLAIMED', description: 'Any client may ask for it.' },
    ];
  }
}
