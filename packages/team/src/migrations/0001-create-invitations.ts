import type { Migration } from '@lys/core';

export const createInvitations: Migration = {
  name: '0001-create-invitations',
  async up(schema) {
    await schema.createTable('lys_invitation', {
      columns: {
        client_id: { type: 'uuid', references: 'client', onDelete: 'cascade' },
        email: { type: 'string' },
        role_codes: { type: 'json' },
        outcome: { type: 'string', length: 10, nullable: true },
        expires_at: { type: 'timestamp' },
        token_hash: { type: 'string', length: 64 },
        sender_id: { type: 'uuid' },
        sender: { type: 'json' },
      },
      unique: [['token_hash']],
      indexes: [['client_id', 'id'], ['sender_id', 'created_at'], ['email'], ['expires_at']],
    });
  },
};
