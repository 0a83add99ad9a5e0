import type { Context } from '../../access/context.js';
import type { Row } from '../model/base-entities.js';
import type { ColumnModel, Fields } from '../model/entity-model.js';
import { runListeners } from '../model/entity-values.js';
import type { Dialect, Result, Statement } from '../sql/dialects/dialect.js';
import { fromDatabase } from '../sql/dialects/dialects.js';
import { type Store, transactionOf } from '../store.js';
import type { Position } from './cursor.js';
import { noteMasked } from './hidden-values.js';
import { narrowReader, type RowReader, rowReader } from './row-reader.js';
import { selectStatement, type Stretch } from './select.js';
import type { Selection } from './tables.js';

export interface Found {
  readonly rows: (Row & Fields)[];
  /** Where the stretch `selectsKeys`. */
  readonly positions?: ReadonlyMap<Row, Position>;
  /** Where it `selectsParent`: the key for each row. */
  readonly parentKeys?: readonly unknown[];
}

// Clients choose the relations, and each choice is one more statement for every connection to keep.
const MAX_JOINING_TEXTS = 100;
const joiningTexts = new WeakMap<Store, Set<string>>();

/** Every entity that a caller reads comes from here, or from a `Joined` of its statement. */
export async function readRows(
  store: Store,
  ctx: Context,
  selection: Selection,
  stretch: Stretch,
): Promise<Found> {
  const { dialect } = store;
  const [{ model }, { joined }] = [selection, stretch];
  const reader = readerFor(dialect, selection, stretch);
  const statement = selectStatement(dialect, selection, stretch, reader);
  if (joined && !mayJoin(store, statement))
    return readRows(store, ctx, selection, { ...stretch, joined: undefined });
  const { rows: values } = await (stretch.locks ? lock(ctx, statement) : store.select(ctx, statement));
  const found = foundIn(values, ctx, dialect, selection, stretch, reader);
  const { rows } = found;
  joined?.forEach((each, at) =>
    rows.forEach((row, index) => each.take(row, values[index]?.at(at - joined.length))),
  );
  if (!model.isPlain && !selection.defersListeners) await runListeners(model, 'after-load', rows);
  return found;
}

/** Makes entities of the values that a statement or a sub-query gave. */
export function foundIn(
  values: readonly unknown[][],
  ctx: Context,
  dialect: Dialect,
  { model, parents }: Pick<Selection, 'model' | 'parents'>,
  stretch: Stretch,
  { read, columns }: RowReader,
): Found {
  const rows = values.map(read);
  noteMasked(ctx, model, rows);
  if (!stretch.selectsKeys && !stretch.selectsParent) return { rows };

  const keys = stretch.selectsKeys ? stretch.order.keys : [];
  const positionAt = (index: number): Position =>
    keys.map(({ column }, at) => fromDatabase(dialect, column, values[index]?.[columns.length + at]));
  return {
    rows,
    positions: stretch.selectsKeys ? new Map(rows.map((row, index) => [row, positionAt(index)])) : undefined,
    parentKeys:
      stretch.selectsParent && parents
        ? values.map((each) => fromDatabase(dialect, parents.to, each[columns.length + keys.length]))
        : undefined,
  };
}

/** A statement whose shape a client chose is planned anew each time, and its sub-queries would be too. */
function mayJoin(store: Store, { text, isAdHoc }: Statement): boolean {
  let texts = joiningTexts.get(store);
  if (!texts) joiningTexts.set(store, (texts = new Set()));
  if (!isAdHoc && texts.size < MAX_JOINING_TEXTS) texts.add(text);
  return texts.has(text);
}

/** Beside what is needed of it, a row has what its cursor is made of, and the key of its parent. */
export function readerFor(
  dialect: Dialect,
  { model, added, needed, parents }: Pick<Selection, 'model' | 'added' | 'needed' | 'parents'>,
  { order, selectsParent }: Stretch,
): RowReader {
  const isNeeded = (column: ColumnModel): boolean =>
    !!needed?.has(column) ||
    column === model.deletedAt ||
    (column === parents?.to && !selectsParent) ||
    order.keys.some((key) => key.column === column);
  return (needed && narrowReader(model, dialect, isNeeded)) ?? rowReader(model, dialect, added);
}

/** Only where the rows stand in an order. The last value of each position is the row's id. */
export async function readPositions(
  store: Store,
  ctx: Context,
  selection: Selection,
  stretch: Stretch,
): Promise<Position[]> {
  const { dialect } = store;
  const statement = selectStatement(
    dialect,
    { ...selection, isAdHoc: true },
    { ...stretch, isPage: true, selectsKeys: true },
  );
  const { rows } = await store.select(ctx, statement);
  for (const values of rows)
    stretch.order.keys.forEach(({ column }, at) => (values[at] = fromDatabase(dialect, column, values[at])));
  return rows;
}

/** The rows of each parent, in the order of the keys. */
export function byParent({ rows, parentKeys }: Found, { parents }: Selection): (Row & Fields)[][] {
  const { keys = [], to } = parents ?? {};
  const groups = new Map(keys.map((key): [unknown, (Row & Fields)[]] => [key, []]));
  rows.forEach((row, index) =>
    groups.get(parentKeys ? parentKeys[index] : to && row[to.property])?.push(row),
  );
  return keys.map((key) => groups.get(key) ?? []);
}

function lock(ctx: Context, statement: Statement): Promise<Result> {
  const transaction = transactionOf(ctx);
  if (!transaction)
    throw new Error('forUpdate() needs a transaction. Use it in a mutation, or in database.transaction().');
  return transaction.write(statement);
}
