import { Injectable } from '@nestjs/common';
import type { Context } from '../access/context.js';
import { crossingRows } from '../data/query/crossing-rows.js';
import { Store } from '../data/store.js';
import { Diagnostic, type Finding } from './diagnostic.js';

const LISTED = 20;

/** Lists the stored rows that refer to another client's, as `asSystem`, raw SQL or an older release may leave. */
@Injectable()
export class CrossingDiagnostic extends Diagnostic {
  readonly subject = 'references';
  override readonly readsRows = true;

  constructor(private readonly store: Store) {
    super();
  }

  async examine(ctx: Context): Promise<Finding> {
    const found = (await crossingRows(this.store, ctx, LISTED + 1)).map(
      ({ column, ids }) =>
        `${column} in ${ids.slice(0, LISTED).join(', ')}${ids.length > LISTED ? ' and more' : ''}`,
    );
    if (found.length === 0) return { level: 'ok', text: 'None joins two clients.' };
    return {
      level: 'warning',
      text: `These name another client's row: ${found.join('; ')}. Correct them, or mark the reference @CrossesClients().`,
    };
  }
}
