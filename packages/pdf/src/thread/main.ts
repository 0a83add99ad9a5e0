import { parentPort } from 'node:worker_threads';
import type { RenderedPdf } from '../pdf-request.js';
import { compose } from './compose.js';

export interface Order {
  readonly markdown: string;
  readonly title: string;
  readonly language?: string;
  readonly date?: Date;
  readonly values: Readonly<Record<string, string>>;
  readonly layout?: string;
  readonly assetBase?: string;
}

export type Answer = (Omit<RenderedPdf, 'bytes'> & { bytes: Uint8Array }) | { problem: string };

parentPort?.on('message', (order: Order) => {
  void compose(order)
    .catch((error: unknown): Answer => ({ problem: error instanceof Error ? error.message : String(error) }))
    .then((answer) => parentPort?.postMessage(answer));
});
