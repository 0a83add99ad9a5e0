import type { Migration } from '@lys/core';

export const addClientsAndWithdrawals: Migration = {
  name: '0004-add-clients-and-withdrawals',
  async up(schema) {
    for (const table of ['notification', 'notification_batch']) {
      await schema.addColumn(table, 'client_id', { type: 'uuid', nullable: true });
      await schema.createIndex(table, ['client_id']);
    }
    await schema.createTable('lys_withdrawn_account', {
      columns: { user_id: { type: 'uuid', references: 'user', onDelete: 'cascade' } },
      unique: [['user_id']],
    });
  },
};
