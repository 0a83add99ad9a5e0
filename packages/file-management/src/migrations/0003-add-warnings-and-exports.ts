import type { Migration } from '@lys/core';

export const addWarningsAndExports: Migration = {
  name: '0003-add-warnings-and-exports',
  async up(schema) {
    await schema.createTable('lys_file_import_warning', {
      columns: {
        file_import_id: { type: 'uuid', references: 'file_import', onDelete: 'cascade' },
        position: { type: 'integer' },
        code: { type: 'string', length: 30 },
        row: { type: 'integer', nullable: true },
        column: { type: 'string', nullable: true },
        cell: { type: 'string', length: 20, nullable: true },
        value: { type: 'string', nullable: true },
        message: { type: 'text' },
      },
      indexes: [['file_import_id', 'position', 'id']],
    });
    await schema.createTable('lys_file_export', {
      columns: {
        owner_id: { type: 'uuid' },
        client_id: { type: 'uuid', nullable: true },
        connection: { type: 'string' },
        arguments: { type: 'json', nullable: true },
        columns: { type: 'json' },
        format: { type: 'string', length: 10 },
        status_id: { type: 'string', length: 20 },
        job_id: { type: 'uuid', nullable: true },
        total_rows: { type: 'integer', nullable: true },
        processed_rows: { type: 'integer', default: 0 },
        failure: { type: 'text', nullable: true },
        object_key: { type: 'uuid', nullable: true },
        size: { type: 'integer', nullable: true },
        reach: { type: 'json', nullable: true },
        completed_at: { type: 'timestamp', nullable: true },
        expires_at: { type: 'timestamp', nullable: true },
      },
      indexes: [['owner_id', 'created_at', 'id'], ['expires_at'], ['client_id']],
    });
  },
};
