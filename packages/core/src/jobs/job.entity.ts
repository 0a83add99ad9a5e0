import { Column, Entity } from 'typeorm';
import { RowAccess } from '../data/policy/decorators.js';
import { LysEntity } from '../data/model/base-entities.js';

/** Where a job stands. */
export type JobStatus = 'PENDING' | 'RUNNING' | 'COMPLETED' | 'FAILED';

/** One job. The row is the outbox, the queue and the history: Redis only wakes a worker. */
@Entity('lys_job')
@RowAccess('restricted')
export class JobRecord extends LysEntity {
  @Column({ type: 'varchar', length: 100 }) name!: string;
  @Column({ type: 'varchar', length: 20 }) statusId!: JobStatus;
  /** JSON. Dropped once the job has completed. */
  @Column({ type: 'text', nullable: true }) payload!: string | null;
  /** The caller and the scope, as JSON. Dropped with the payload. */
  @Column({ type: 'text', nullable: true }) context!: string | null;
  @Column({ type: 'uuid', nullable: true }) userId!: string | null;
  @Column({ type: 'varchar', length: 128 }) requestId!: string;
  /** Held while the job is pending or running. */
  @Column({ type: 'varchar', length: 64, nullable: true, unique: true }) dedupKey!: string | null;
  /** @internal Set on a rerun, which waits until no job holds this key. */
  @Column({ type: 'varchar', length: 64, nullable: true }) followsKey!: string | null;
  /** @internal Whose turn it runs in. */
  @Column({ type: 'varchar', length: 120, default: '#system' }) tenant!: string;
  /** @internal */
  @Column({ type: 'integer', default: 0 }) priority!: number;
  /** When a worker may take it: its delay, its backoff, or the end of its lease. Null once it has ended. */
  @Column({ type: 'timestamp', nullable: true }) runAt!: Date | null;
  /** Names the current attempt, so that an earlier one can no longer end the job. */
  @Column({ type: 'uuid', nullable: true }) claim!: string | null;
  @Column({ type: 'integer', default: 0 }) attempts!: number;
  /** The attempts that threw. The others were cut short. */
  @Column({ type: 'integer', default: 0 }) failures!: number;
  @Column({ type: 'integer', default: 0 }) progress!: number;
  @Column({ type: 'text', nullable: true }) error!: string | null;
  @Column({ type: 'timestamp', nullable: true }) startedAt!: Date | null;
  @Column({ type: 'timestamp', nullable: true }) finishedAt!: Date | null;
}

/** When a periodic job next fires. Whoever moves that time forward queues it. */
@Entity('lys_schedule')
@RowAccess('restricted')
export class ScheduleRecord extends LysEntity {
  @Column({ type: 'varchar', length: 100, unique: true }) name!: string;
  @Column({ type: 'varchar' }) expression!: string;
  @Column({ type: 'timestamp', nullable: true }) nextAt!: Date | null;
}
