import { ROW_ACCESS, type RowOwnership } from './access-decorators.js';
import { declaredOn } from './declarations.js';
import type { ColumnModel, EntityModel, RelationModel } from './entity-model.js';

function declaredAccess({
  entity,
  parametric,
}: EntityModel): RowOwnership | 'shared' | 'restricted' | undefined {
  return (
    (Reflect.getMetadata(ROW_ACCESS, entity) as RowOwnership | undefined) ??
    (parametric ? 'shared' : undefined)
  );
}

/** Reads `@RowAccess`. An entity that does not say whom its rows belong to is refused. */
export function readAccess(model: EntityModel, problems: string[]): void {
  const { entity, access } = model;
  const declared = declaredAccess(model);
  const complain = (text: string): undefined => void problems.push(`Entity ${entity.name} ${text}`);
  for (const { name } of model.extensions.filter((extension) =>
    Reflect.hasOwnMetadata(ROW_ACCESS, extension),
  )) {
    problems.push(
      `Extension ${name} has a row access, but the rule of ${entity.name} is the one that applies.`,
    );
  }
  if (declared === 'shared') access.shared = true;
  if (declared === 'shared' || declared === 'restricted') return;
  if (!declared?.organization && !declared?.owner && !declared?.via) {
    return complain(
      "has no row access. Add @RowAccess({ organization: 'clientId' }), or @RowAccess('shared') if every caller may read it.",
    );
  }

  const idColumn = (property: string | undefined): ColumnModel | undefined => {
    const column = model.columns.get(property ?? '');
    if (!property || column?.type === 'uuid') return column;
    return complain(
      `has a row access on ${property}, which is not a UUID column. Declare it with @SoftReference.`,
    );
  };
  const parent = (property: string | undefined): RelationModel | undefined => {
    const relation = model.relations.get(property ?? '');
    if (!property || relation?.from.reference) return relation;
    return complain(`has a row access on ${property}, which is not a to-one relation whose key it holds.`);
  };
  access.organization = idColumn(declared.organization);
  access.sharedWhenNull = declared.sharedWhenNull;
  if (declared.sharedWhenNull && !access.organization?.nullable)
    complain('is shared when its client is null, so its row access needs a nullable organization.');
  access.owner = idColumn(declared.owner);
  access.via = parent(declared.via);
  const enrolled = parent(declared.enrols);
  if (enrolled && !declared.organization)
    complain('enrols rows in a client, so its row access needs an organization.');
  else enrolled?.target.access.enrolledBy.push(enrolled);
  access.enrols = enrolled;
}

export function checkParents(model: EntityModel, problems: string[]): void {
  const trail = [model];
  for (let parent = model.access.via?.target; parent; parent = parent.access.via?.target) {
    if (trail.includes(parent)) {
      const names = [...trail, parent].map(({ entity }) => entity.name).join(' → ');
      problems.push(
        `Row access goes round in a circle: ${names}. End the chain with an organization or an owner.`,
      );
      break;
    }
    trail.push(parent);
  }
}

/** Checks what needs every model's access, once no chain of parents is a circle. */
export function checkAccess(model: EntityModel, problems: string[]): void {
  const { access, entity } = model;
  if (access.enrols?.target.readByAll) {
    problems.push(
      `Entity ${entity.name} enrols ${access.enrols.property}, whose rows are shared and so belong to no client.`,
    );
  }
  // A misspelt name would turn the check on writes off. The client and the owner are checked by grants.
  for (const column of model.columns.values()) {
    const { reference } = column;
    if (
      !reference ||
      reference.target ||
      reference.external ||
      column === access.organization ||
      column === access.owner
    )
      continue;
    problems.push(
      `Column ${entity.name}.${column.property} refers to ${reference.entityName}, which is not the table name of a ` +
        'composed entity. Correct it or, if it lives in another service, add { external: true }.',
    );
  }

  readIndexes(model);
  const declared = declaredAccess(model);
  if (typeof declared !== 'object') return;
  for (const columns of model.uniques) {
    const confined = columns.some(
      (column) => isTenantKey(model, column) || declared.globallyUnique?.includes(column.property),
    );
    if (confined) continue;
    const properties = columns.map(({ property }) => property);
    problems.push(
      `Entity ${model.entity.name} has a unique index on ${properties.join(', ')} alone, so a conflict would tell ` +
        `one client what another has. Add ${declared.organization ?? declared.owner ?? `${declared.via}Id`} to the index, ` +
        `or globallyUnique: ['${properties[0]}'] to its row access.`,
    );
  }
}

// A write may only refer to rows that the caller sees, so such a key confines an index as the client's id does.
function isTenantKey({ access }: EntityModel, column: ColumnModel): boolean {
  const target = column.reference?.target;
  return (
    [access.organization, access.owner, access.via?.from].includes(column) || (!!target && !target.readByAll)
  );
}

function readIndexes(model: EntityModel): void {
  const declared = declaredOn(model, ({ uniques, indices }) => [
    ...uniques.map((each) => ({ ...each, unique: true })),
    ...indices,
  ]);
  const names = Object.fromEntries(
    [...model.columns.keys(), ...model.relations.keys()].map((name) => [name, name]),
  );
  for (const { columns = [], unique } of declared) {
    const listed = typeof columns === 'function' ? columns(names) : columns;
    const properties = Array.isArray(listed) ? (listed as string[]) : Object.keys(listed);
    (unique ? model.uniques : model.indexes).push(
      properties.map((property) => model.relations.get(property)?.from ?? model.column(property)),
    );
  }
}
