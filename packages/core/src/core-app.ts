import type { AppDefinition } from './app/lys-app.js';
import { FixtureRow } from './data/fixtures/fixture-row.entity.js';
import { createCore } from './data/migrations/0001-create-core.js';
import { addCountersAndWords } from './data/migrations/0003-add-counters-and-words.js';
import { LysCounter } from './data/numbers/counter.entity.js';
import { WriteAudit } from './data/write/write-audit.entity.js';
import { createJobs } from './jobs/0002-create-jobs.js';
import { addJobTurns } from './jobs/0004-add-job-turns.js';
import { JobRecord, ScheduleRecord } from './jobs/job.entity.js';

/** Core's own tables, composed before any app's. */
export const CORE: AppDefinition = {
  name: 'core',
  entities: [FixtureRow, WriteAudit, JobRecord, ScheduleRecord, LysCounter],
  migrations: [createCore, createJobs, addCountersAndWords, addJobTurns],
};
