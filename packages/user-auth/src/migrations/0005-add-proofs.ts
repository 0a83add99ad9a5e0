import type { Migration } from '@lys/core';

export const addProofs: Migration = {
  name: '0005-add-proofs',
  async up(schema) {
    await schema.addColumn('user_session', 'method', { type: 'string', length: 120, nullable: true });
    await schema.addColumn('user_session', 'second_factor', { type: 'string', length: 40, nullable: true });
    await schema.addColumn('user_session', 'proved_at', { type: 'timestamp', nullable: true });
    await schema.addColumn('user_session', 'confined_to', { type: 'uuid', nullable: true });
    await schema.addColumn('user_one_time_token', 'address', { type: 'string', nullable: true });
    await schema.createIndex('user_one_time_token', ['address']);
    await schema.createTable('lys_sign_in', {
      columns: {
        user_id: { type: 'uuid', nullable: true },
        outcome: { type: 'string', length: 20 },
        method: { type: 'string', length: 120 },
        second_factor: { type: 'string', length: 40, nullable: true },
        user_agent: { type: 'string', nullable: true },
        ip_address: { type: 'string', length: 64, nullable: true },
      },
      indexes: [['user_id', 'id'], ['created_at']],
    });
    await schema.createTable('lys_spent_token', {
      columns: { nonce: { type: 'string', length: 40 }, expires_at: { type: 'timestamp' } },
      unique: [['nonce']],
      indexes: [['expires_at']],
    });
  },
};
