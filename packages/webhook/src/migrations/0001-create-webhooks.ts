import type { Migration } from '@lys/core';

export const createWebhooks: Migration = {
  name: '0001-create-webhooks',
  async up(schema) {
    await schema.createTable('lys_webhook_endpoint', {
      columns: {
        client_id: { type: 'uuid', references: 'client', onDelete: 'cascade' },
        url: { type: 'text' },
        event_types: { type: 'json' },
        subscriber_id: { type: 'uuid' },
        subscriber_session: { type: 'string' },
        sealed_secrets: { type: 'text' },
        failing_since: { type: 'timestamp', nullable: true },
        paused_at: { type: 'timestamp', nullable: true },
        pause_reason: { type: 'text', nullable: true },
      },
      indexes: [['client_id', 'id']],
    });
    await schema.createTable('lys_webhook_delivery', {
      columns: {
        client_id: { type: 'uuid' },
        endpoint_id: { type: 'uuid', references: 'lys_webhook_endpoint', onDelete: 'cascade' },
        event_type: { type: 'string', length: 100 },
        row_id: { type: 'string', length: 100 },
        status: { type: 'string', length: 10, default: 'PENDING' },
        body: { type: 'text', nullable: true },
        reader_id: { type: 'uuid', nullable: true },
        reader_session: { type: 'string', nullable: true },
        turn: { type: 'integer', default: 0 },
        failures: { type: 'integer', default: 0 },
        attempts: { type: 'json' },
        next_attempt_at: { type: 'timestamp', nullable: true },
      },
      indexes: [['client_id', 'id'], ['endpoint_id', 'status', 'id'], ['created_at']],
    });
  },
};
