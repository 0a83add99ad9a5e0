import type { Migration } from '@lys/core';

export const createDiscountTerms: Migration = {
  name: '0004-create-discount-terms',
  async up(schema) {
    await schema.createParametricTable('lys_license_discount_unit');
    await schema.createParametricTable('lys_license_discount_grant');
  },
};
