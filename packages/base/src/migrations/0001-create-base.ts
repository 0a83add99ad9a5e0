import type { Migration } from '@lys/core';

export const createBase: Migration = {
  name: '0001-create-base',
  async up(schema) {
    await schema.createParametricTable('language');
  },
};
