import { once } from 'node:events';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { type Context, FairQueue } from '@lys/core';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { PdfRequest, RenderedPdf } from './pdf-request.js';
import type { Answer, Order } from './thread/main.js';

const THREAD = new URL('../dist/thread/main.js', import.meta.url);
const [PATIENCE_MS, IDLE_MS, HEAP_MB] = [60_000, 5000, 512];

const pathOf = (place: string | URL | undefined): string | undefined =>
  typeof place === 'string' ? resolve(place) : place && fileURLToPath(place.href);

/**
 * Turns Markdown into a PDF, in a thread that starts at the first call and ends when it is idle.
 *
 * ```ts
 * const { bytes, warnings } = await this.pdfs.render(ctx, { title, markdown: markdown`# ${title}` });
 * ```
 */
@Injectable()
export class PdfRenderer implements OnModuleDestroy {
  readonly #turns = new FairQueue({ concurrency: 1, waitSeconds: 60 });
  #thread: Worker | undefined;
  #idle: NodeJS.Timeout | undefined;

  /** Documents take turns, by tenant. */
  render(ctx: Context, request: PdfRequest): Promise<RenderedPdf> {
    const { title, language, date, values = {} } = request;
    const [layout, assetBase] = [pathOf(request.layout), pathOf(request.assetBase)];
    const order: Order = {
      markdown: String(request.markdown),
      title,
      language,
      date,
      values,
      layout,
      assetBase,
    };
    return this.#turns.run(ctx, async () => {
      const answer = await this.ask(order);
      if ('problem' in answer)
        throw new Error(`The PDF could not be made${layout ? ` with ${layout}` : ''}: ${answer.problem}`);
      return { ...answer, bytes: Buffer.from(answer.bytes) };
    });
  }

  async onModuleDestroy(): Promise<void> {
    clearTimeout(this.#idle);
    const thread = this.#thread;
    this.#thread = undefined;
    await thread?.terminate();
  }

  private async ask(order: Order): Promise<Answer> {
    clearTimeout(this.#idle);
    const thread = (this.#thread ??= this.start());
    const settled = new AbortController();
    const patience = AbortSignal.timeout(PATIENCE_MS);
    const signal = AbortSignal.any([settled.signal, patience]);
    try {
      thread.postMessage(order);
      const ended = once(thread, 'exit', { signal }).then(() =>
        Promise.reject(new Error('its thread ended.')),
      );
      const [answer] = (await Promise.race([once(thread, 'message', { signal }), ended])) as [Answer];
      this.#idle = setTimeout(() => void this.onModuleDestroy(), IDLE_MS).unref();
      return answer;
    } catch (error) {
      await this.onModuleDestroy();
      return {
        problem: patience.aborted ? `it took over ${PATIENCE_MS / 1000} seconds.` : (error as Error).message,
      };
    } finally {
      settled.abort();
    }
  }

  private start(): Worker {
    const thread = new Worker(fileURLToPath(THREAD.href), {
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    });
    // A layout's stray error ends the thread, and the next document gets a new one.
    thread
      .on('error', () => undefined)
      .on('exit', () => this.#thread === thread && (this.#thread = undefined));
    thread.unref();
    return thread;
  }
}
