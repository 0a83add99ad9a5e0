import type { Migration } from '../data/migrations/migration.js';

export const createJobs: Migration = {
  name: '0002-create-jobs',
  async up(schema) {
    await schema.createTable('lys_job', {
      columns: {
        name: { type: 'string', length: 100 },
        status_id: { type: 'string', length: 20 },
        payload: { type: 'text', nullable: true },
        context: { type: 'text', nullable: true },
        user_id: { type: 'uuid', nullable: true },
        request_id: { type: 'string', length: 128 },
        dedup_key: { type: 'string', length: 64, nullable: true },
        run_at: { type: 'timestamp', nullable: true },
        claim: { type: 'uuid', nullable: true },
        attempts: { type: 'integer', default: 0 },
        failures: { type: 'integer', default: 0 },
        progress: { type: 'integer', default: 0 },
        error: { type: 'text', nullable: true },
        started_at: { type: 'timestamp', nullable: true },
        finished_at: { type: 'timestamp', nullable: true },
      },
      unique: [['dedup_key']],
      indexes: [
        ['name', 'run_at'],
        ['status_id', 'id'],
      ],
    });
    await schema.createTable('lys_schedule', {
      columns: {
        name: { type: 'string', length: 100 },
        expression: { type: 'string' },
        next_at: { type: 'timestamp', nullable: true },
      },
      unique: [['name']],
    });
  },
};
