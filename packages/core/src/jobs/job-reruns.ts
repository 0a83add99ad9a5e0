import { Injectable } from '@nestjs/common';
import { In, IsNull, Not } from 'typeorm';
import { Context } from '../access/context.js';
import { Database } from '../data/database.js';
import type { Query } from '../data/query/query.js';
import { LysError } from '../errors/lys-error.js';
import { JobHandlers } from './job-handlers.js';
import { JobRecord } from './job.entity.js';

/**
 * A rerun is a row of its own, which waits for a key. Marking the running job instead would lock it for as long
 * as the caller's transaction lasts, and its worker could neither renew its lease nor complete it.
 */
@Injectable()
export class JobReruns {
  constructor(
    private readonly handlers: JobHandlers,
    private readonly database: Database,
  ) {}

  /** A job that is about to start sees all that its waiting reruns were asked for. */
  async absorb(name: string, keys: readonly string[]): Promise<void> {
    await this.waiting([name])
      .where({ followsKey: In(keys) })
      .deleteAll();
  }

  /** Keeps the newest rerun of each key, and gives it the key once that is free. */
  async release(): Promise<void> {
    const kinds = [...this.handlers.byName.values()].filter(({ mark }) => mark.job.options.rerun);
    if (kinds.length === 0) return;
    const waiting = this.waiting(kinds.map(({ mark }) => mark.job.name));
    const newest = new Map<string | null, string>();
    for await (const reruns of waiting.batches()) {
      const older = reruns.flatMap(({ id, followsKey }) => {
        const before = newest.get(followsKey);
        newest.set(followsKey, id);
        return before ?? [];
      });
      if (older.length > 0) await waiting.where({ id: In(older) }).deleteAll();
    }
    if (newest.size === 0) return;
    const holders = this.jobs().where({ dedupKey: Not(IsNull()) });
    for await (const reruns of waiting.whereNotIn('followsKey', holders, 'dedupKey').batches())
      for (const { id, followsKey } of reruns)
        await waiting
          .withId(id)
          .updateAll({ dedupKey: followsKey, followsKey: null })
          .catch(unlessKeyIsTaken);
  }

  private waiting(names: readonly string[]): Query<JobRecord> {
    return this.jobs().where({ name: In(names), runAt: Not(IsNull()), followsKey: Not(IsNull()) });
  }

  private jobs(): Query<JobRecord> {
    return this.database.query(Context.anonymous().asSystem('jobs are restricted'), JobRecord);
  }
}

function unlessKeyIsTaken(error: unknown): void {
  if (!(error instanceof LysError && error.code === 'CONFLICT')) throw error;
}
