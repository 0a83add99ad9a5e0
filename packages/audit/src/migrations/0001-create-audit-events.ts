import type { Migration } from '@lys/core';

export const createAuditEvents: Migration = {
  name: '0001-create-audit-events',
  async up(schema) {
    await schema.createTable('lys_audit_event', {
      columns: {
        client_id: { type: 'uuid' },
        type: { type: 'string', length: 100 },
        actor_kind: { type: 'string', length: 10 },
        actor_id: { type: 'uuid', nullable: true },
        actor_email: { type: 'string', nullable: true },
        via: { type: 'string', nullable: true },
        ip_address: { type: 'string', length: 64, nullable: true },
        user_id: { type: 'uuid', nullable: true },
        user_email: { type: 'string', nullable: true },
        json: { type: 'text' },
        request_id: { type: 'string', length: 128 },
      },
      indexes: [['client_id', 'id'], ['client_id', 'type', 'id'], ['actor_id'], ['user_id'], ['created_at']],
    });
  },
};
