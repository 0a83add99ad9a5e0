import type { Context } from '../../access/context.js';
import type { EntityModel } from '../model/entity-model.js';
import type { Transaction } from '../sql/transaction.js';
import type { Store } from '../store.js';

/** What each step of a write works with. */
export interface Write {
  readonly store: Store;
  readonly ctx: Context;
  readonly transaction: Transaction;
  readonly model: EntityModel;
  readonly skipsListeners?: boolean;
  /** The id of the row whose write this one is a part of. It may be linked before a rule shows it. */
  readonly subject?: unknown;
  /** Shared with the writes that are part of this one. */
  readonly progress: { hasWritten: boolean };
}
