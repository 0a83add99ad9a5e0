import type { Migration } from './migration.js';

export const createCore: Migration = {
  name: '0001-create-core',
  async up(schema) {
    await schema.createTable('lys_fixture_row', {
      columns: {
        fixture: { type: 'string' },
        entity: { type: 'string' },
        row_key: { type: 'string', length: 64 },
        row_id: { type: 'string', length: 100 },
        digests: { type: 'json' },
      },
      unique: [['entity', 'row_key']],
    });
    await schema.createTable('lys_write_audit', {
      columns: {
        user_id: { type: 'uuid' },
        request_id: { type: 'string', length: 128 },
        webservice: { type: 'string', nullable: true },
        action: { type: 'string', length: 10 },
        entity: { type: 'string' },
        row_id: { type: 'string', length: 100 },
        properties: { type: 'json' },
      },
      indexes: [['entity', 'row_id']],
    });
  },
};
