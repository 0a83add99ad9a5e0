import type { Context } from '../../access/context.js';
import { WriteAudit } from './write-audit.entity.js';
import type { EntityModel, Fields } from '../model/entity-model.js';

/** Super users pass every check, so their writes are recorded. */
export function isAudited({ caller }: Context, model: EntityModel): boolean {
  return caller.kind === 'user' && caller.grants.superUser && model.entity !== WriteAudit;
}

export function auditEntry(
  ctx: Context,
  { name: entity }: EntityModel,
  action: WriteAudit['action'],
  rowId: unknown,
  properties: string[],
): Fields {
  const { userId, requestId, state } = ctx;
  return { userId, requestId, webservice: state.webservice, action, properties, entity, rowId };
}
