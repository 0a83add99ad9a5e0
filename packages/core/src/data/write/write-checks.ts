import type { Context } from '../../access/context.js';
import { LysError } from '../../errors/lys-error.js';
import type { Store } from '../store.js';
import type { ColumnModel, EntityModel, Fields } from '../model/entity-model.js';
import { indexName } from '../model/index-name.js';
import { scopeCondition } from '../query/scope-condition.js';
import { allOf, Sql } from '../query/sql.js';

export function notFound(model: EntityModel): LysError {
  return new LysError('NOT_FOUND', `There is no such ${model.label}.`);
}

export function readOnly(model: EntityModel): LysError {
  return new LysError('PERMISSION_DENIED', `You may not write this ${model.label}.`);
}

/** The client and the owner that a new row gets when it names none: the caller's. */
export function defaultPlacement({ caller, scope }: Context, { access, id }: EntityModel): Fields {
  const { organization, owner } = access;
  const memberships = caller.kind === 'user' ? caller.grants.clients.map((grant) => grant.id) : [];
  const clients = scope.clientIds.length > 0 ? scope.clientIds : memberships;
  const placement: Fields = {};
  if (organization && organization !== id && clients.length === 1)
    placement[organization.property] = clients[0];
  if (owner && owner !== id && caller.kind === 'user') placement[owner.property] = caller.userId;
  return placement;
}

/** Whether a new row would be in the caller's scope, given that its references have been checked. */
export function wouldHold({ scope }: Context, { access }: EntityModel, row: Fields): boolean {
  const { organization, owner, via } = access;
  return (
    scope.all ||
    (!!organization && scope.clientIds.includes(row[organization.property] as string)) ||
    (!!owner && !!scope.ownerId && row[owner.property] === scope.ownerId) ||
    (!!via && !!row[via.from.property])
  );
}

/** A row that the caller cannot see is refused in the same words as one that does not exist. */
export async function checkReferences(
  store: Store,
  ctx: Context,
  model: EntityModel,
  rows: readonly Fields[],
): Promise<void> {
  for (const property of Object.keys(rows[0] ?? {})) {
    const column = model.column(property);
    const isPlacement = column === model.access.organization || column === model.access.owner;
    if (column === model.id || !(column.reference || isPlacement)) continue;

    const ids = [...new Set(rows.map((row) => row[property] as string | null))].filter((id) => id !== null);
    const verdicts = ids.map((id) => byGrants(ctx, model, column, id));
    const undecided = ids.filter((_id, index) => verdicts[index] === undefined);
    let known = !verdicts.includes(false);
    while (known && undecided.length > 0)
      known = await byLookUp(store, ctx, model, column, undecided.splice(0, 1024));
    if (!known) {
      const label = column.reference?.target?.label ?? column.reference?.entityName ?? 'row';
      throw LysError.at(property, `names no known ${label}`, 'NOT_FOUND');
    }
  }
}

/** Clients and users may live in another service, so who belongs where is read from the grants. */
function byGrants(
  { scope, caller }: Context,
  { access }: EntityModel,
  column: ColumnModel,
  id: string,
): boolean | undefined {
  if (!scope.all && column === access.organization) {
    const isMember = caller.kind === 'user' && caller.grants.clients.some((grant) => grant.id === id);
    return isMember || scope.clientIds.includes(id);
  }
  if (!scope.all && column === access.owner) {
    if (id === scope.ownerId) return true;
    if (!column.reference?.target) return false;
  }
  return undefined;
}

async function byLookUp(
  store: Store,
  ctx: Context,
  model: EntityModel,
  column: ColumnModel,
  ids: readonly string[],
): Promise<boolean> {
  const target = column.reference?.target;
  if (!target) {
    // Only a user with all rows can name a client that their grants do not vouch for.
    const isUnvouched =
      column === model.access.organization && ctx.caller.kind === 'user' && !ctx.state.systemReason;
    for (const id of isUnvouched ? ids : [])
      if ((await store.remoteClientExists?.(ctx, id)) === false) return false;
    return true;
  }
  const sql = new Sql(store.dialect);
  const source = sql.root(target);
  // Adding a child to a row, or bringing the row into a client, is a write to that row.
  const { via, enrols } = model.access;
  const intent = column === via?.from || column === enrols?.from ? 'write' : 'read';
  const conditions = [sql.isAmong(source, target.id, ids), scopeCondition(sql, source, ctx.scope, intent)];
  if (target.parametric && !ctx.state.systemReason)
    conditions.push(sql.isAmong(source, target.column('enabled'), [true]));
  const { rows } = await store.select(
    ctx,
    sql.statement(`SELECT 1 FROM ${sql.from(source)} WHERE ${allOf(conditions)}`),
  );
  return rows.length === ids.length;
}

/** The error for the unique index that a driver's error names. */
export function conflictAt(model: EntityModel, cause: unknown): LysError | undefined {
  const { name: table, uniques, access, label } = model;
  const { message = '' } = cause as Partial<Error>;
  const broken = uniques.find((columns) => {
    const names = columns.map(({ name }) => name);
    return (
      message.includes(indexName(table, names, 'key')) ||
      message.endsWith(`: ${names.map((name) => `${table}.${name}`).join(', ')}`)
    );
  });
  const column = broken?.findLast((candidate) => candidate !== access.organization) ?? broken?.[0];
  return column && LysError.at(column.property, `is already used by another ${label}`, 'CONFLICT');
}
