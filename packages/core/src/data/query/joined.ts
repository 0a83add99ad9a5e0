import type { Context } from '../../access/context.js';
import type { RelationModel } from '../model/entity-model.js';
import { ALWAYS, matching, type Predicate, rewrite } from '../policy/predicate.js';
import { toSql } from '../policy/to-sql.js';
import type { Source, Sql } from '../sql/sql.js';
import type { Store } from '../store.js';
import { type Found, foundIn, readerFor } from './read-rows.js';
import type { Narrowing } from './related-lists.js';
import { selectionOf } from './relation-loader.js';
import { selectParts, type Stretch } from './select.js';
import { type Selection, Tables } from './tables.js';

/**
 * A question about a relation, which the statement of a list answers for each of its rows, in one more column.
 * It only saves a round trip: a row that it has no answer for is asked about as usual.
 */
export class Joined<Answer = unknown> {
  readonly #answers = new Map<object, Answer>();

  constructor(
    readonly relation: RelationModel,
    /** Writes the sub-query. */
    readonly select: (sql: Sql, parent: Source) => string,
    private readonly read: (value: never) => Answer,
  ) {}

  take(row: object, value: unknown): void {
    this.#answers.set(row, this.read(value as never));
  }

  answerFor(row: object): Answer | undefined {
    return this.#answers.get(row);
  }
}

/** Makes the sub-queries of one relation, under the policy of the context that would otherwise load it. */
export class Joiner {
  private constructor(
    private readonly store: Store,
    private readonly ctx: Context,
    private readonly relation: RelationModel,
    private readonly route: Predicate,
    private readonly narrowing: Partial<Narrowing>,
  ) {}

  /** Undefined where a sub-query might not give what the relation's own statement does. */
  static of(
    store: Store,
    ctx: Context,
    relation: RelationModel,
    narrowing: Partial<Narrowing>,
  ): Joiner | undefined {
    const { source, target, from, through } = relation;
    // Inside the sub-query, a table of the same name would stand for the parent.
    if (!store.dialect.rowsAsJson || source === target || narrowing.isAdHoc) return undefined;
    if (!source.isPlain || !target.isPlain || source.policy.mayHide(from)) return undefined;
    const [route] = source.policy.routes(through?.toLinks ?? relation, ctx.viewer);
    return route?.source === ALWAYS ? new Joiner(store, ctx, relation, route.target, narrowing) : undefined;
  }

  count(): Joined<number> {
    const select = (sql: Sql, parent: Source): string => {
      sql.mayScan = true;
      return `(SELECT COUNT(*) ${new Tables(sql, this.#selection(sql, parent)).clauses()})`;
    };
    return new Joined(this.relation, select, Number);
  }

  rows<Answer>(stretch: Stretch, answer: (found: Found) => Answer): Joined<Answer> | undefined {
    const { ctx, relation } = this;
    const { dialect } = this.store;
    const json = dialect.rowsAsJson;
    const target = { model: relation.target, needed: this.narrowing.needed };
    const reader = readerFor(dialect, target, stretch);
    const columns = [
      ...reader.columns,
      ...(stretch.selectsKeys ? stretch.order.keys.map(({ column }) => column) : []),
    ];
    if (!json || columns.length > json.maxColumns) return undefined;
    const parse = json.parserFor(columns);
    return new Joined(
      relation,
      (sql, parent) =>
        json.select(columns, ...selectParts(sql, this.#selection(sql, parent), stretch, reader)),
      (values: unknown[][]) => answer(foundIn(parse(values), ctx, dialect, target, stretch, reader)),
    );
  }

  #selection(sql: Sql, parent: Source): Selection {
    const { ctx, relation, route, narrowing } = this;
    const { from, to } = relation.through?.toLinks ?? relation;
    // A child whose policy asks about its parent would look it up again. The same test is made on the row at hand.
    const readable = rewrite(route, (leaf) => {
      if (leaf.kind !== 'related' || leaf.negated || from !== parent.model.id) return leaf;
      const leadsBack = leaf.link.from === to && leaf.link.target === parent.model && leaf.link.to === from;
      return leadsBack ? matching(to, () => toSql(sql, parent, leaf.term)) : leaf;
    });
    return { ...selectionOf(ctx, relation, readable, sql.column(parent, from)), ...narrowing };
  }
}
