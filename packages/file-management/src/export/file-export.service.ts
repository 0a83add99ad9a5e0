import {
  Clock,
  ConnectionExported,
  ConnectionExports,
  type Context,
  Database,
  Events,
  type ExportRequest,
  GivesWay,
  Jobs,
  LysError,
  type Query,
  Signals,
  storableText,
  toGlobalId,
  type Values,
} from '@lys/core';
import { Injectable } from '@nestjs/common';
import { In, IsNull, Not } from 'typeorm';
import { downloadHeaders } from '../content/file-name.js';
import { XLSX } from '../content/media-types.js';
import { FileSettings } from '../file-settings.js';
import { HOUR_MS, purgeJob } from '../file/stored-objects.js';
import { CSV_TYPE } from '../sheet/text/csv-notation.js';
import { FileStorage } from '../storage/file-storage.js';
import { exportJob } from './export.job.js';
import { type ExportFormat, FileExport, UNDER_WAY } from './file-export.entity.js';

/** For each user. */
const AT_ONCE = 5;
const KEPT = 20;

/** Starts, cancels and serves the exports of connections. A job writes them. */
@Injectable()
@GivesWay()
export class FileExportService {
  /** @internal */
  constructor(
    private readonly connections: ConnectionExports,
    private readonly storage: FileStorage,
    private readonly settings: FileSettings,
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly signals: Signals,
    private readonly events: Events,
    private readonly clock: Clock,
  ) {}

  /** The signed-in user's own, even for a super user. */
  query(ctx: Context): Query<FileExport> {
    return this.database.query(ctx, FileExport).where({ ownerId: ctx.userId });
  }

  /** Queues an export, unless the connection would refuse the caller or the arguments. Call it outside a transaction. */
  async start(ctx: Context, request: ExportRequest, format: ExportFormat): Promise<FileExport> {
    const ownerId = ctx.userId;
    const { columns } = await this.connections.open(ctx, request);
    if ((await this.query(ctx).where(UNDER_WAY).count()) >= AT_ONCE)
      throw new LysError('CONFLICT', `You have ${AT_ONCE} exports under way. Wait for one, or cancel it.`);
    return this.database.transaction(ctx, async (ctx) => {
      const { id, clientId } = await this.database.create(ctx, FileExport, {
        ownerId,
        connection: request.connection,
        arguments: request.arguments ?? null,
        columns: columns.map(({ name }) => name),
        format,
        statusId: 'PENDING',
      });
      await this.events.emit(ctx, new ConnectionExported(request.connection, clientId));
      const ended = this.query(ctx).where({ completedAt: Not(IsNull()) });
      const old = (await ended.orderBy('createdAt', 'desc').many()).slice(KEPT - 1);
      if (old.length > 0) await this.remove(ctx, ended.where({ id: In(old.map((each) => each.id)) }));
      return this.database.update(ctx, FileExport, id, {
        jobId: await this.jobs.queue(ctx, exportJob, { exportId: id }),
      });
    });
  }

  async cancel(ctx: Context, id: string): Promise<FileExport> {
    await this.query(ctx).withId(id).one();
    const cancelled = await this.end(ctx, id, { statusId: 'CANCELLED' });
    if (!cancelled) throw LysError.at('id', 'names an export that has ended', 'CONFLICT');
    return cancelled;
  }

  /** Null until it is complete, once it has expired, and for a starter who has since lost a client or a right. */
  async downloadUrl(ctx: Context, record: FileExport): Promise<string | null> {
    const { ownerId, objectKey, expiresAt, reach, connection, format, createdAt } = record;
    if (ownerId !== ctx.userId || !objectKey || !reach || Number(expiresAt) <= this.clock.now()) return null;
    if (!(await this.connections.stillReaches(ctx, connection, reach))) return null;
    const name = `${titleOf(connection)}-${createdAt.toISOString().slice(0, 10)}.${format.toLowerCase()}`;
    return this.storage.downloadUrl(
      ctx,
      objectKey,
      downloadHeaders(name, format === 'CSV' ? CSV_TYPE : XLSX),
    );
  }

  /** @internal Undefined if it had ended already. */
  end(
    ctx: Context,
    id: string,
    { failure, ...outcome }: Values<FileExport>,
  ): Promise<FileExport | undefined> {
    return this.advance(ctx, id, {
      ...outcome,
      failure: failure && storableText(failure, 2000),
      completedAt: this.clock.date(),
      expiresAt: new Date(this.clock.now() + this.settings.keepExportsHours * HOUR_MS),
    });
  }

  /** @internal Stores how far it is, and tells its starter. Undefined if it has ended. */
  advance(ctx: Context, id: string, changes: Values<FileExport>): Promise<FileExport | undefined> {
    return this.database.transaction(ctx, async (ctx) => {
      const own = this.database.query(ctx, FileExport).withId(id);
      if ((await own.where(UNDER_WAY).updateAll(changes)) === 0) return undefined;
      const record = await own.one();
      const { ownerId, clientId, statusId, totalRows, processedRows } = record;
      const params = { id: toGlobalId('FileExportNode', id), statusId, totalRows, processedRows };
      this.signals.send(ctx, `user:${ownerId}`, 'FILE_EXPORT_PROGRESS', params, clientId);
      return record;
    });
  }

  /** @internal Deletes some before their time. A job removes their bytes after the commit. */
  async remove(ctx: Context, exports: Query<FileExport>): Promise<void> {
    for (const { objectKey: key } of await exports.many())
      if (key) await this.jobs.queue(ctx, purgeJob, { key });
    await exports.deleteAll();
  }
}

/** `allTicketNotes` gives `ticket-notes`. */
export const titleOf = (connection: string): string =>
  connection
    .replace(/^all(?=[A-Z])/, '')
    .replace(/(?<=.)[A-Z]/g, '-$&')
    .toLowerCase();
