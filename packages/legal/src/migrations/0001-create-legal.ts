import { codeOf, type Migration } from '@lys/core';

export const createLegal: Migration = {
  name: '0001-create-legal',
  async up(schema) {
    await schema.createParametricTable('lys_legal_type', {
      columns: { requires_acceptance: { type: 'boolean' } },
    });
    await schema.createTable('lys_legal_version', {
      columns: {
        type_id: codeOf('lys_legal_type'),
        language_id: codeOf('language'),
        version_number: { type: 'integer' },
        markdown_hash: { type: 'string', length: 64 },
        pdf_hash: { type: 'string', length: 64 },
        storage_key: { type: 'uuid' },
        effective_date: { type: 'timestamp' },
      },
      unique: [['type_id', 'language_id', 'version_number']],
    });
    await schema.createTable('lys_legal_acceptance', {
      columns: {
        user_id: { type: 'uuid', nullable: true, references: 'user', onDelete: 'set null' },
        version_id: { type: 'uuid', references: 'lys_legal_version' },
        accepted_by_email: { type: 'string' },
        accepted_by_name: { type: 'string', nullable: true },
        network: { type: 'string', length: 64, nullable: true },
        user_agent: { type: 'string', length: 512, nullable: true },
        anonymized_at: { type: 'timestamp', nullable: true },
      },
      unique: [['user_id', 'version_id']],
      indexes: [['version_id'], ['anonymized_at']],
    });
  },
};
