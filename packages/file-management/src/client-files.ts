import type { Readable } from 'node:stream';
import {
  type ClientAttachment,
  ClientAttachments,
  ClientPurged,
  ClientPurging,
  type Context,
  Database,
  OnEvent,
} from '@lys/core';
import { Injectable } from '@nestjs/common';
import { plainName } from './content/file-name.js';
import { FileExport } from './export/file-export.entity.js';
import { FileUpload, StoredFile, StoredObject } from './file/stored-file.entity.js';
import { StoredObjects } from './file/stored-objects.js';
import { FileStorage } from './storage/file-storage.js';

/** Adds a client's files to its export, and takes their bytes out of the storage when it is purged. */
@Injectable()
export class ClientFiles extends ClientAttachments {
  constructor(
    private readonly storage: FileStorage,
    private readonly objects: StoredObjects,
    private readonly database: Database,
  ) {
    super();
  }

  async *of(ctx: Context, clientId: string): AsyncGenerator<ClientAttachment> {
    for await (const batch of this.database.query(ctx, StoredFile).where({ clientId }).batches())
      for (const { id, originalName } of batch)
        yield { path: `files/${id}/${plainName(originalName)}`, open: () => this.bytesOf(ctx, id) };
  }

  private async bytesOf(ctx: Context, fileId: string): Promise<Readable | undefined> {
    const [object] = await this.database.load(
      ctx.asSystem('the caller may read the file'),
      StoredObject,
      'fileId',
      fileId,
    );
    return object && (await this.storage.read(object.id))?.stream;
  }

  /** Uploads and exports have bytes that are no file's, and only their rows say whose those are. */
  @OnEvent(ClientPurging)
  async dropLooseBytes(ctx: Context, { clientId }: ClientPurging): Promise<void> {
    for (const entity of [FileUpload, FileExport])
      for await (const batch of this.database
        .query<FileUpload | FileExport>(ctx, entity)
        .where({ clientId })
        .batches())
        for (const { objectKey } of batch) if (objectKey) await this.objects.empty(ctx, objectKey);
  }

  @OnEvent(ClientPurged)
  async dropBytes(ctx: Context): Promise<void> {
    await this.objects.sweep(ctx);
  }
}
