import { Injectable } from '@nestjs/common';
import type { Context } from '../../access/context.js';
import type { EntityClass, Row } from '../model/base-entities.js';
import { Query } from '../query/query.js';
import { Store } from '../store.js';
import type { HistoryEntry } from './history-entry.js';

/** The histories that `@KeepsHistory` records. A caller reads the entries of the rows and the fields that they read. */
@Injectable()
export class Histories {
  constructor(private readonly store: Store) {}

  /**
   * The entries of an entity's rows, oldest first.
   *
   * ```ts
   * await histories.of(ctx, Ticket).where({ rowId: ticket.id, field: 'status' }).many();
   * ```
   */
  of<E extends Row>(ctx: Context, entity: EntityClass<E>): Query<HistoryEntry> {
    const { history } = this.store.models.of(entity);
    if (!history) throw new Error(`${entity.name} keeps no history. Give it @KeepsHistory().`);
    return new Query(this.store, history.target, ctx);
  }

  /** One query for each entity that keeps a history. */
  all(ctx: Context): Query<HistoryEntry>[] {
    return this.store.models.all.filter(({ history }) => history).map(({ entity }) => this.of(ctx, entity));
  }

  /** A context for erasing personal data: an update deletes the history of the fields that it sets, and a deletion is for good. */
  forgetting(ctx: Context): Context {
    if (!ctx.viewer.isSystem) throw new Error("Only the system erases a history. Pass ctx.asSystem('why').");
    return ctx.with({ forgets: true });
  }
}
