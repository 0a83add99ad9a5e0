import type { ColumnDefinition, Migration } from '@lys/core';

const user: ColumnDefinition = { type: 'uuid', references: 'user', onDelete: 'cascade' };

export const createFactors: Migration = {
  name: '0001-create-factors',
  async up(schema) {
    await schema.createTable('lys_totp', {
      columns: {
        user_id: user,
        sealed_secret: { type: 'text' },
        confirmed_at: { type: 'timestamp', nullable: true },
        last_step: { type: 'integer', default: 0 },
        attempts: { type: 'integer', default: 0 },
      },
      unique: [['user_id']],
    });
    await schema.createTable('lys_recovery_code', {
      columns: { user_id: user, digest: { type: 'string', length: 64 } },
      indexes: [['user_id']],
    });
    await schema.createTable('lys_passkey', {
      columns: {
        user_id: user,
        name: { type: 'string', length: 100 },
        credential_id: { type: 'text' },
        credential_digest: { type: 'string', length: 64 },
        public_key: { type: 'text' },
        counter: { type: 'bigint' },
        transports: { type: 'json' },
        confined_to: { type: 'uuid', nullable: true },
        is_backed_up: { type: 'boolean' },
        last_used_at: { type: 'timestamp', nullable: true },
      },
      unique: [['credential_digest']],
      indexes: [['user_id']],
    });
  },
};
