import type { Context } from '../../access/context.js';
import type { RelationModel } from '../model/entity-model.js';
import { ALWAYS, type Leaf, matching, type Predicate, rewrite } from '../policy/predicate.js';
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

  /** Undefined where a sub-query might not give what the relation's own statement does, or might cost more. */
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
    const firstStep = through?.toLinks ?? relation;
    // The relation's own statement would scan the table once, and a sub-query once for each row.
    if (!store.indexedColumns.has(firstStep.to)) return undefined;
    const [route] = source.policy.routes(firstStep, ctx.viewer);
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
    // Many rows may refer to the same one, whose long values would then be sent once for each.
    const isShared = !relation.many && relation.to === relation.target.id;
    if (isShared && columns.some(({ type }) => type === 'text' || type === 'json')) return undefined;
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
    const firstStep = relation.through?.toLinks ?? relation;
    const readable = rewrite(route, (leaf) => forSubQuery(leaf, firstStep, parent));
    return { ...selectionOf(ctx, relation, readable, sql.column(parent, firstStep.from)), ...narrowing };
  }
}

/** The same test, in a form that is cheap to make again for each parent. */
function forSubQuery(leaf: Leaf, { from, target, to }: RelationModel, parent: Source): Predicate {
  if (leaf.kind === 'related') {
    // A child's policy would look its parent up, which is the row at hand.
    const { link, negated, term } = leaf;
    const isParent = link.from === to && link.target === parent.model && link.to === from;
    return isParent && !negated && from === parent.model.id
      ? matching(to, (sql) => toSql(sql, parent, term))
      : leaf;
  }
  // A plan that is kept for all tenants could otherwise read a large one's whole index for each parent.
  const { client, owner } = target.policy.placement;
  return leaf.kind === 'among' && (leaf.column === client || leaf.column === owner)
    ? matching(leaf.column, (sql, source) => `(${toSql(sql, source, leaf)}) IS TRUE`)
    : leaf;
}
