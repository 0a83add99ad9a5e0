import type { Migration } from '@lys/core';

export const createPausedRenewals: Migration = {
  name: '0005-create-paused-renewals',
  async up(schema) {
    await schema.createTable('lys_paused_renewal', {
      columns: {
        client_id: { type: 'uuid' },
        contract_id: { type: 'uuid' },
        pending: { type: 'json', nullable: true },
      },
      unique: [['client_id']],
    });
  },
};
