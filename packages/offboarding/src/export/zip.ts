import { once } from 'node:events';
import { type PassThrough, Readable } from 'node:stream';

export interface ZipEntry {
  readonly path: string;
  readonly content: AsyncIterable<Buffer | string> | Iterable<string>;
}

/** Packs entries as they come. Each is read to its end before the next is asked for, so memory stays flat. */
export async function* zipped(entries: AsyncIterable<ZipEntry>): AsyncGenerator<Buffer> {
  const zip = new (await import('yazl')).ZipFile();
  const output = zip.outputStream as PassThrough;
  const left = new AbortController();
  const fail = (error: Error): void => void output.destroy(error);
  const fill = async (): Promise<void> => {
    for await (const { path, content } of entries) {
      const source = Readable.from(content, { objectMode: false, signal: left.signal }).on('error', fail);
      left.signal.throwIfAborted();
      zip.addReadStream(source, path, { compressionLevel: 3 });
      await once(source, 'end');
    }
    zip.end();
  };
  zip.on('error', fail);
  fill().catch(fail);
  try {
    yield* output as AsyncIterable<Buffer>;
  } finally {
    left.abort();
  }
}
