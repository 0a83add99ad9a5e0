import { Index, ManyToOne } from 'typeorm';
import { impliedModel } from '../implied-entities.js';
import type { ColumnKey, EntityClass } from '../model/base-entities.js';
import { appendTo, listedOn } from '../model/declarations.js';
import type { ColumnModel, EntityModel } from '../model/entity-model.js';
import { shortened } from '../model/index-name.js';
import { looksSecret } from '../model/secret-columns.js';
import { RowAccess, RowRule } from '../policy/decorators.js';
import { NOBODY } from '../policy/rules.js';
import { HistoryEntry } from './history-entry.js';

const KEEPS_HISTORY = Symbol('lys:keeps-history');

/** What `@KeepsHistory` takes. */
export interface HistoryOptions<E> {
  /** Columns whose changes are not recorded at all. */
  readonly ignore?: readonly ColumnKey<E>[];
  /**
   * Columns whose changes are recorded without their values. So are those that have `select: false`, and text
   * whose name says password, secret, token, key or hash.
   */
  readonly secret?: readonly ColumnKey<E>[];
}

/**
 * Records who changed which of a row's values, and when, in the transaction of the change.
 *
 * ```ts
 * @KeepsHistory({ ignore: ['viewCount'] })
 * ```
 */
export function KeepsHistory<E>(
  options: NoInfer<HistoryOptions<E>> = {},
): (entity: abstract new () => E) => void {
  return (entity) => appendTo(KEEPS_HISTORY, entity, { ...options, entity });
}

type Declared = Partial<Record<'ignore' | 'secret', readonly string[]>> & { readonly entity: unknown };

/** Each entity has a table of entries, as its children: they share its policy, and are purged with it. */
export function historyModelOf(model: EntityModel): EntityModel | undefined {
  const [declared] = listedOn<Declared>(model, KEEPS_HISTORY);
  if (!declared) return undefined;
  const entity = model.extensions.find((extension) => extension === declared.entity) ?? model.entity;
  return impliedModel(shortened(`lys_${model.name}_history`), { entity, as: 'history' }, (): EntityClass => {
    @RowAccess({ via: 'row' })
    @RowRule(['create', 'update', 'delete'], NOBODY)
    @Index(['row', 'id'])
    class Entry extends HistoryEntry {}
    ManyToOne(() => model.entity, { nullable: false, onDelete: 'CASCADE' })(Entry.prototype, 'row');
    return Entry;
  });
}

export function linkHistory(entries: EntityModel, problems: string[]): void {
  const { from: to, target: source } = entries.relation('row');
  const link = { from: source.id, target: entries, to };
  source.history = { ...link, property: 'history', source, many: true, inheritsVisibility: false };
  for (const { ignore = [], secret = [] } of listedOn<Declared>(source, KEEPS_HISTORY)) {
    for (const property of [...ignore, ...secret].filter((each) => source.columnsAt(each).length === 0))
      problems.push(`The history of ${source.entity.name} names ${property}, which is not a column.`);
  }
}

const tracked = new WeakMap<EntityModel, ReadonlyMap<ColumnModel, 'values' | 'secret'>>();

function listedAs(model: EntityModel, option: 'ignore' | 'secret'): ColumnModel[] {
  return listedOn<Declared>(model, KEEPS_HISTORY).flatMap(
    (each) => each[option]?.flatMap((at) => model.columnsAt(at)) ?? [],
  );
}

/** Its values go into no history, and into no export of a client. */
export const isSecret = (model: EntityModel, column: ColumnModel): boolean =>
  looksSecret(column) || listedAs(model, 'secret').includes(column);

/** The columns whose changes are recorded, and how. */
export function trackedColumns(model: EntityModel): ReadonlyMap<ColumnModel, 'values' | 'secret'> {
  let columns = tracked.get(model);
  if (columns) return columns;
  const ignored = [model.column('updatedAt'), model.version, model.deletedAt, ...listedAs(model, 'ignore')];
  const kept = [...model.columns.values()].filter((column) => !ignored.includes(column));
  columns = new Map(kept.map((column) => [column, isSecret(model, column) ? 'secret' : 'values']));
  tracked.set(model, columns);
  return columns;
}
