import type { Migration } from '@lys/core';

export const createBase: Migration = {
  name: '0001-create-base',
  async up(schema) {
    await schema.createParametricTable('language');
    await schema.createParametricTable('access_level');
    await schema.createParametricTable('webservice', {
      columns: {
        served: { type: 'boolean', default: true },
        app_name: { type: 'string', nullable: true },
        service_name: { type: 'string', nullable: true },
        ai_tool: { type: 'json', nullable: true },
        signed_out_only: { type: 'boolean', default: false },
        operation_type: { type: 'string', length: 20 },
        is_public: { type: 'boolean' },
        licensed: { type: 'boolean', nullable: true },
        access_level_codes: { type: 'json' },
      },
    });
    await schema.createTable('log', {
      columns: {
        message: { type: 'text' },
        file_name: { type: 'string', length: 1000 },
        line: { type: 'integer' },
        traceback: { type: 'text' },
        request_id: { type: 'string', length: 128 },
        user_id: { type: 'uuid', nullable: true },
        context: { type: 'json' },
      },
      indexes: [['created_at', 'id'], ['request_id'], ['user_id']],
    });
    await schema.createTable('emailing', {
      columns: {
        type_id: { type: 'string', length: 100 },
        address: { type: 'string' },
        user_id: { type: 'uuid', nullable: true },
        status_id: { type: 'string', length: 20 },
        attempts: { type: 'integer' },
        sent_at: { type: 'timestamp', nullable: true },
        last_error: { type: 'text', nullable: true },
        sealed_content: { type: 'text', nullable: true },
      },
      indexes: [['status_id', 'id'], ['user_id'], ['address']],
    });
  },
};
