import type { Migration } from '../data/migrations/migration.js';

export const addJobTurns: Migration = {
  name: '0004-add-job-turns',
  async up(schema) {
    await schema.addColumn('lys_job', 'tenant', { type: 'string', length: 120, default: '#system' });
    await schema.addColumn('lys_job', 'priority', { type: 'integer', default: 0 });
    await schema.addColumn('lys_job', 'follows_key', { type: 'string', length: 64, nullable: true });
    await schema.createIndex('lys_job', ['name', 'tenant', 'priority', 'run_at']);
  },
};
