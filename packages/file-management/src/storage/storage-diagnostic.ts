import { randomUUID } from 'node:crypto';
import { type Context, Diagnostic, type Finding, LysConfig } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { FileSettings } from '../file-settings.js';
import { LocalCopy } from '../sheet/local-copy.js';
import { DiskStorage } from './disk-storage.js';
import { chunksOf, FileStorage } from './file-storage.js';

const CONTENT = Buffer.from('A check by lys doctor.');
const HEADERS = { contentType: 'text/plain', contentDisposition: 'attachment' };

/** Takes a small file through each step of an upload, an import and a download. */
@Injectable()
export class StorageDiagnostic extends Diagnostic {
  readonly subject = 'file storage';

  constructor(
    private readonly storage: FileStorage,
    private readonly settings: FileSettings,
    private readonly config: LysConfig,
  ) {
    super();
  }

  async examine(ctx: Context): Promise<Finding> {
    const { storage } = this;
    // This may come before the first boot.
    if (storage instanceof DiskStorage) await storage.makeFolder();
    const [key, copy] = [randomUUID(), randomUUID()];
    await storage.write(key, CONTENT);
    try {
      // Other storages' URLs may lead to the application, which is not running.
      const doubt = this.settings.s3 && (await this.doubtAboutUrls(ctx, key));
      const stored = (await storage.copy(key, copy)) && (await storage.read(copy));
      if (!stored) return { level: 'problem', text: 'A file that was written is not there.' };
      await (await LocalCopy.of(chunksOf(stored.stream))).close();
      const text = 'A file was written, copied, read and deleted.';
      return doubt ? { level: 'warning', text: `${text} ${doubt}` } : { level: 'ok', text };
    } finally {
      await Promise.all([storage.delete(key), storage.delete(copy)]);
    }
  }

  /** Does what a browser does. */
  private async doubtAboutUrls(ctx: Context, key: string): Promise<string | undefined> {
    const url = await this.storage.uploadUrl(ctx, key, CONTENT.length);
    const upload = await send(url, { method: 'PUT', body: CONTENT }).catch(() => undefined);
    // A public endpoint need not be reachable from inside.
    if (!upload) return `${new URL(url).origin}, to which browsers upload, cannot be reached from here.`;
    if (!upload.ok) throw new Error(`A signed upload is refused, with HTTP ${upload.status}.`);
    const download = await send(await this.storage.downloadUrl(ctx, key, HEADERS));
    if (!download.ok) throw new Error(`A signed download is refused, with HTTP ${download.status}.`);

    if (!this.config.frontUrl) return undefined;
    const { origin } = new URL(this.config.frontUrl);
    const headers = {
      origin,
      'access-control-request-method': 'PUT',
      'access-control-request-headers': 'content-type',
    };
    const allowed = (await send(url, { method: 'OPTIONS', headers })).headers.get(
      'access-control-allow-origin',
    );
    return allowed === origin || allowed === '*'
      ? undefined
      : `The bucket's CORS rules do not let a page of ${origin} PUT a file.`;
  }
}

async function send(url: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(url, { ...init, redirect: 'manual', signal: AbortSignal.timeout(5000) });
  await response.body?.cancel();
  return response;
}
