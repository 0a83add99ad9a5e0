import type { JobRecord, Query, Row } from '@lys/core';

declare function count<E extends Row>(query: Query<E>): Promise<number>;

export const countJobs = (jobs: Query<JobRecord>): Promise<number> => count(jobs);
