import { Clock, Context, Database, Job, LysError, OnJob, Periodic, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { IsUUID } from 'class-validator';
import { IsNull, LessThanOrEqual, MoreThan } from 'typeorm';
import { FileStorage } from '../storage/file-storage.js';
import { StoredObject } from './stored-file.entity.js';

export const HOUR_MS = 3_600_000;
const KEEP_MS = 24 * HOUR_MS;

class ObjectReference {
  @IsUUID() key!: string;
}

export const purgeJob = new Job('file-management.purge', ObjectReference, { transaction: false });

const system = (ctx = Context.anonymous()): Context =>
  ctx.asSystem('keys in the storage belong to no client');

/** Knows which keys of the storage hold a file, and removes the bytes of all others. */
@Injectable()
export class StoredObjects {
  constructor(
    private readonly storage: FileStorage,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /** A new key. It commits by itself, since bytes stay when the caller's transaction is rolled back. */
  async reserve(keepMs = KEEP_MS): Promise<string> {
    return (
      await this.database.create(system(), StoredObject, { keepUntil: new Date(this.clock.now() + keepMs) })
    ).id;
  }

  async attach(ctx: Context, key: string, fileId: string): Promise<void> {
    // The margin keeps clear of a sweep on a machine whose clock is ahead.
    const kept = this.loose(ctx).where({
      id: key,
      keepUntil: MoreThan(new Date(this.clock.now() + HOUR_MS)),
    });
    if ((await kept.updateAll({ fileId, keepUntil: this.clock.date() })) === 0)
      throw new LysError('CONFLICT', 'Storing the file took too long. Try again.');
  }

  async keyOf(ctx: Context, fileId: string): Promise<string> {
    const [object] = await this.database.load(system(ctx), StoredObject, 'fileId', fileId);
    if (!object) throw new LysError('NOT_FOUND', 'There is no such stored file.');
    return object.id;
  }

  /** Frees the space early. If that fails, the sweep will. */
  async discard(key: string): Promise<void> {
    await this.storage.delete(key).catch(() => undefined);
  }

  /** Deletes the bytes of a key that has no file. It stays known, since an upload's link may still be valid. */
  async empty(ctx: Context, key: string): Promise<void> {
    if (await this.loose(ctx).withId(key).exists()) await this.storage.delete(key);
  }

  @OnJob(purgeJob)
  async purge(ctx: Context, { key }: ObjectReference): Promise<void> {
    await this.remove(this.loose(ctx).withId(key));
  }

  @Periodic('file-management.sweep', { cron: '5 * * * *', transaction: false, timeoutSeconds: 3000 })
  async sweep(ctx: Context): Promise<void> {
    await this.remove(this.loose(ctx).where({ keepUntil: LessThanOrEqual(this.clock.date()) }));
  }

  private loose(ctx: Context): Query<StoredObject> {
    return this.database.query(system(ctx), StoredObject).where({ fileId: IsNull() });
  }

  private async remove(objects: Query<StoredObject>): Promise<void> {
    for await (const batch of objects.batches()) {
      for (const { id } of batch) {
        await this.storage.delete(id);
        await objects.withId(id).deleteAll();
      }
    }
  }
}
