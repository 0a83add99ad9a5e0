import type { Fields } from '../model/entity-model.js';
import { ALWAYS, among } from '../policy/predicate.js';
import { someRow } from '../query/look-ups.js';
import { isAudited } from './audit.js';
import type { Given } from './given.js';
import { conditionalInsert, insertStatements, type Referred } from './insert.js';
import { checkPlacement } from './references.js';
import { run } from './statements.js';
import type { Write } from './write.js';

/** Whether a new row gets a new id, no rule is asked about it, and nothing more is written, read or called for it. */
export function takesOneStatement(write: Write, { values, links }: Given): boolean {
  const { history, isPlain, parametric, policy } = write.model;
  if (parametric || values.id !== undefined || links.size > 0) return false;
  const hasRules =
    policy.declared.fields.size > 0 || policy.rulesAfter('create', write.ctx.viewer) !== ALWAYS;
  return isPlain && !history && !hasRules && !isAudited(write);
}

/**
 * Inserts such a row. Where the database can, the insert looks its references up itself, and if it `isLast`, it
 * commits too. False if nothing was inserted: the usual checks then name the first cause.
 */
export async function insertAlone(write: Write, row: Fields, isLast: () => boolean): Promise<boolean> {
  const { store, ctx, model } = write;
  const referred: Referred[] = [];
  try {
    await checkPlacement(write, [row], store.dialect.insertsOnCondition ? referred : undefined);
  } catch (error) {
    if (referred.length > 0) return false;
    throw error;
  }

  if (referred.length === 0) {
    for (const statement of insertStatements(store.dialect, model, [row]))
      await run(write, statement, isLast());
    return true;
  }
  const matched = await run(write, conditionalInsert(store.dialect, model, row, referred), isLast());
  // A trigger that sends the row to another table, as for partitions, reports none.
  return matched > 0 || someRow(store, ctx, model, among(model.id, [row.id]));
}
