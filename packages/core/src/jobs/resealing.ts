import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Context } from '../access/context.js';
import { Sealer } from '../access/sealer.js';
import { Diagnostic, type Finding } from '../app/diagnostic.js';
import { LysConfig } from '../config/lys-config.js';
import type { Row } from '../data/model/base-entities.js';
import { listedOn } from '../data/model/declarations.js';
import { SEALED_COLUMNS, type SealedColumn } from '../data/model/sealed-for.js';
import { Query } from '../data/query/query.js';
import { Store } from '../data/store.js';
import { OnJob, Periodic } from './job-handlers.js';
import { Job } from './job.js';
import { Jobs } from './jobs.js';

type SealedRow = Row & { sealed: string | null };

interface StaleValue {
  /** Its table and its column. */
  readonly place: string;
  /** Undefined if no secret opens it. */
  readonly reseal?: () => Promise<unknown>;
}

class NoPayload {}

const resealJob = new Job('lys.reseal', NoPayload, {
  transaction: false,
  concurrency: 1,
  timeoutSeconds: 3600,
});

/** Moves the columns that are marked `@SealedFor` to the current secret, so that an earlier one can be dropped. */
@Injectable()
export class Resealing extends Diagnostic implements OnApplicationBootstrap {
  readonly subject = 'sealed secrets';
  override readonly readsRows = true;

  constructor(
    private readonly store: Store,
    private readonly sealer: Sealer,
    private readonly jobs: Jobs,
    private readonly config: LysConfig,
  ) {
    super();
  }

  onApplicationBootstrap(): Promise<void> {
    return this.queue(Context.anonymous());
  }

  // An instance that has not restarted yet still seals under the earlier secret.
  @Periodic('lys.reseal-again', { cron: '50 3 * * *' })
  async queue(ctx: Context): Promise<void> {
    if (this.config.secrets.length > 1)
      await this.jobs.queue(ctx.asSystem("everyone's secrets move"), resealJob, {}, { key: 'all' });
  }

  @OnJob(resealJob)
  async reseal(ctx: Context): Promise<void> {
    for await (const { reseal } of this.stale(ctx)) await reseal?.();
  }

  async examine(ctx: Context): Promise<Finding> {
    const [waiting, lost] = [new Set<string>(), new Set<string>()];
    for await (const { place, reseal } of this.stale(ctx)) (reseal ? waiting : lost).add(place);
    const sentences = [
      waiting.size > 0 && `Keep previousSecrets: ${[...waiting].join(', ')} still has values under one.`,
      lost.size > 0 && `No secret opens some of ${[...lost].join(', ')}. Add the old one to previousSecrets.`,
    ].filter((sentence) => sentence !== false);
    return sentences.length > 0
      ? { level: 'warning', text: sentences.join(' ') }
      : { level: 'ok', text: 'All are under the current secret.' };
  }

  private async *stale(ctx: Context): AsyncGenerator<StaleValue> {
    for (const model of this.store.models.all) {
      for (const { property, purpose } of listedOn<SealedColumn>(model, SEALED_COLUMNS)) {
        const [column, place] = [property as 'sealed', `${model.name}.${model.column(property).name}`];
        const rows = new Query<SealedRow>(this.store, model, ctx.withDeleted);
        for await (const batch of rows.addSelect(column).batches()) {
          for (const { id, [column]: sealed } of batch) {
            if (!sealed || this.sealer.isCurrent(purpose, sealed)) continue;
            const text = this.sealer.open(purpose, sealed);
            const unchanged = rows.where({ id, [column]: sealed });
            yield text === undefined
              ? { place }
              : { place, reseal: () => unchanged.updateAll({ [column]: this.sealer.seal(purpose, text) }) };
          }
        }
      }
    }
  }
}
