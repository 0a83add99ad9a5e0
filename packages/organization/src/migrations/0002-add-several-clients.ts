import type { Migration } from '@lys/core';

export const addSeveralClients: Migration = {
  name: '0002-add-several-clients',
  async up(schema) {
    await schema.createIndex('membership', ['user_id', 'client_id'], { unique: true });
    await schema.createIndex('membership', ['user_id', 'created_at', 'id']);
    await schema.dropIndex('membership', ['user_id'], { unique: true });
    await schema.createTable('lys_client_role', {
      columns: {
        client_id: { type: 'uuid', references: 'client', onDelete: 'cascade' },
        name: { type: 'string', length: 100 },
        webservice_codes: { type: 'json' },
      },
      unique: [['client_id', 'name']],
      indexes: [['name', 'id']],
    });
    await schema.createTable('lys_client_role_holder', {
      columns: {
        membership_id: { type: 'uuid', references: 'membership', onDelete: 'cascade' },
        role_id: { type: 'uuid', references: 'lys_client_role', onDelete: 'cascade' },
      },
      unique: [['membership_id', 'role_id']],
      indexes: [['role_id']],
    });
    await schema.createTable('lys_client_closure', {
      columns: {
        client_id: { type: 'uuid' },
        purge_at: { type: 'timestamp' },
        purging_since: { type: 'timestamp', nullable: true },
        purged_at: { type: 'timestamp', nullable: true },
      },
      unique: [['client_id']],
      indexes: [['purged_at', 'purge_at']],
    });
  },
};
