import type { Migration } from '@lys/core';

export const createApiKeys: Migration = {
  name: '0001-create-api-keys',
  async up(schema) {
    await schema.createTable('lys_api_key', {
      columns: {
        client_id: { type: 'uuid', references: 'client', onDelete: 'cascade' },
        maker_id: { type: 'uuid', references: 'user', onDelete: 'cascade' },
        name: { type: 'string', length: 100 },
        hint: { type: 'string', length: 40 },
        key_hash: { type: 'string', length: 64 },
        webservice_codes: { type: 'json' },
        expires_at: { type: 'timestamp', nullable: true },
        last_used_at: { type: 'timestamp', nullable: true },
      },
      unique: [['key_hash']],
      indexes: [['client_id', 'id'], ['maker_id']],
    });
  },
};
