import type { ColumnModel, EntityModel } from '../model/entity-model.js';
import { livingRelated } from './alive.js';
import { all, ALWAYS, among, any, isNull, type Predicate, related } from './predicate.js';

/**
 * An entry of a history is read by those who read its field in the row as it is now or, for a many-to-many
 * relation, the linked row. One for a field that the entity no longer has is hidden, since its rule is unknown.
 */
export function historyRule(
  entries: EntityModel,
  fieldsOf: (model: EntityModel) => ReadonlyMap<ColumnModel, { readonly read: Predicate }>,
  readable: (model: EntityModel) => Predicate,
): Predicate {
  const [row, field] = [entries.relation('row'), entries.column('field')];
  const rules = new Map<string, Predicate>();
  for (const [property, column] of row.target.columns) {
    const read = fieldsOf(row.target).get(column)?.read ?? ALWAYS;
    rules.set(property, read === ALWAYS ? ALWAYS : related(row, read));
  }
  for (const { property, target, through } of row.target.relations.values()) {
    if (!through?.owns) continue;
    const link = {
      from: entries.column(target.parametric ? 'linkedCode' : 'linkedId'),
      target,
      to: target.id,
    };
    rules.set(property, livingRelated(link, readable(target)));
  }
  const open = [...rules.keys()].filter((property) => rules.get(property) === ALWAYS);
  const guarded = [...rules].filter(([, rule]) => rule !== ALWAYS);
  return any(
    isNull(field),
    among(field, open),
    ...guarded.map(([property, rule]) => all(among(field, [property]), rule)),
  );
}
