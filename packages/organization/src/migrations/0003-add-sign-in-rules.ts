import type { Migration } from '@lys/core';

export const addSignInRules: Migration = {
  name: '0003-add-sign-in-rules',
  async up(schema) {
    await schema.addColumn('client', 'lys_requires_second_factor', { type: 'boolean', default: false });
    await schema.addColumn('client', 'lys_sign_in_method', { type: 'string', length: 120, nullable: true });
  },
};
