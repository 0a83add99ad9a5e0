import {
  Clock,
  type Context,
  EntityService,
  Events,
  Jobs,
  LysError,
  Signals,
  storableText,
  toGlobalId,
  type Values,
} from '@lys/core';
import { Injectable } from '@nestjs/common';
import { ImportEnded } from '../events.js';
import { StoredFile } from '../file/stored-file.entity.js';
import { ACTIVE, FileImport } from './file-import.entity.js';
import { ImportAdmission } from './import-admission.js';
import { importJob } from './import.job.js';
import type { ImportOptions } from './importer.js';

/** Starts and cancels imports. A job runs them. */
@Injectable()
export class FileImportService extends EntityService(FileImport) {
  constructor(
    private readonly admission: ImportAdmission,
    private readonly jobs: Jobs,
    private readonly signals: Signals,
    private readonly events: Events,
    private readonly clock: Clock,
  ) {
    super();
  }

  /** Queues an import. It is `SKIPPED` if the same one is under way, as after a double click. */
  start(
    starter: Context,
    storedFileId: string,
    typeId: string,
    chosen: ImportOptions = {},
  ): Promise<FileImport> {
    return this.database.transaction(starter, async (starter) => {
      const { ctx, file, options } = await this.admission.admit(starter, storedFileId, typeId, chosen);
      const { clientId, ownerId } = file;
      await this.database.query(ctx, StoredFile).withId(storedFileId).forUpdate().one();
      const starterId = ctx.caller.kind === 'user' ? ctx.userId : null;
      const values = { clientId, ownerId, starterId, storedFileId, typeId, options };
      const running = await this.query(ctx)
        .where({ storedFileId, typeId, ...ACTIVE })
        .many();
      if (running.some((other) => !other.options.dryRun === !options.dryRun)) {
        const failure = 'This file is being imported already.';
        return this.create(ctx, { ...values, statusId: 'SKIPPED', failure, completedAt: this.clock.date() });
      }
      const { id } = await this.create(ctx, { ...values, statusId: 'PENDING' });
      return this.update(ctx, id, { jobId: await this.jobs.queue(ctx, importJob, { importId: id }) });
    });
  }

  /** No row is saved after this. Those that were stay, unless the import is all or nothing. */
  async cancel(ctx: Context, id: string): Promise<FileImport> {
    const cancelled = await this.end(ctx, id, { statusId: 'CANCELLED' });
    if (cancelled) return cancelled;
    const { statusId } = await this.get(ctx, id);
    throw LysError.at('id', `names an import that has ended as ${statusId}`, 'CONFLICT');
  }

  /** @internal Undefined if it had ended already. */
  end(
    ctx: Context,
    id: string,
    { failure, ...outcome }: Values<FileImport>,
  ): Promise<FileImport | undefined> {
    return this.database.transaction(ctx, async (ctx) => {
      const values = {
        ...outcome,
        failure: failure && storableText(failure, 2000),
        completedAt: this.clock.date(),
      };
      if (
        (await this.query(ctx)
          .where({ id, ...ACTIVE })
          .updateAll(values)) === 0
      )
        return undefined;
      const ended = await this.get(ctx, id);
      // A listener that failed in the transaction would keep the import from ever ending.
      ctx.afterCommit(() => this.events.emit(ctx, new ImportEnded(ended)));
      this.announce(ctx, ended);
      return ended;
    });
  }

  /** @internal */
  announce(
    ctx: Context,
    { id, clientId, starterId, statusId, totalRows, processedRows, successRows, errorRows }: FileImport,
  ): void {
    if (!starterId) return;
    const params = {
      id: toGlobalId('FileImportNode', id),
      statusId,
      totalRows,
      processedRows,
      successRows,
      errorRows,
    };
    this.signals.send(
      ctx.asSystem('the starter is told, whoever ends it'),
      `user:${starterId}`,
      'FILE_IMPORT_PROGRESS',
      params,
      clientId,
    );
  }
}
