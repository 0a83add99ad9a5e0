import { listedOn } from '../model/declarations.js';
import type { ColumnModel, EntityModel, RelationModel } from '../model/entity-model.js';
import { CROSSING_REFERENCES, ROW_ACCESS, type RowOwnership } from './decorators.js';

/** Where an entity's rows say whose they are. */
export interface Placement {
  readonly client?: ColumnModel;
  readonly owner?: ColumnModel;
  readonly madeIn?: ColumnModel;
  readonly parent?: RelationModel;
  readonly enrols?: RelationModel;
}

/** An entity's `@RowAccess`, with its names resolved. */
export interface Ownership extends Placement {
  readonly model: EntityModel;
  readonly declared: RowOwnership;
  /** `unplaced` is a shared or a restricted entity. */
  readonly unplaced: boolean;
  readonly shared: boolean;
  /** The references that are marked `@CrossesClients`. */
  readonly crossing: ReadonlySet<ColumnModel>;
  /** That of the `parent`. */
  above?: Ownership;
  /** The entities whose rows let a client read rows of this one. */
  readonly enrolledBy: Enrolment[];
}

export interface Enrolment extends Ownership {
  readonly client: ColumnModel;
  readonly enrols: RelationModel;
}

export type Ownerships = (model: EntityModel) => Ownership;

/** Reads `@RowAccess`. An entity that does not say whom its rows belong to is refused. */
export function readOwnerships(models: readonly EntityModel[], problems: string[]): Ownerships {
  const byModel = new Map(models.map((model) => [model, readOwnership(model, problems)]));
  const of = (model: EntityModel): Ownership => byModel.get(model) as Ownership;
  for (const each of byModel.values()) {
    each.above = each.parent && of(each.parent.target);
    if (each.enrols && each.client) of(each.enrols.target).enrolledBy.push(each as Enrolment);
  }
  for (const each of byModel.values()) checkParents(each, problems);
  return of;
}

/** An entity's ownership, and those of its parents. */
export function lineage(ownership: Ownership | undefined): Ownership[] {
  return ownership ? [ownership, ...lineage(ownership.above)] : [];
}

function readOwnership(model: EntityModel, problems: string[]): Ownership {
  const { entity } = model;
  const complain = (text: string): undefined => void problems.push(`Entity ${entity.name} ${text}`);
  for (const { name } of model.extensions.filter((each) => Reflect.hasOwnMetadata(ROW_ACCESS, each))) {
    problems.push(
      `Extension ${name} has a row access, but the rule of ${entity.name} is the one that applies.`,
    );
  }
  const written = (Reflect.getMetadata(ROW_ACCESS, entity) ?? (model.parametric ? 'shared' : {})) as
    RowOwnership | 'shared' | 'restricted';
  const unplaced = written === 'shared' || written === 'restricted';
  const declared = unplaced ? {} : written;
  if (!unplaced && !declared.organization && !declared.owner && !declared.via) {
    complain(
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
  const toOne = (property: string | undefined): RelationModel | undefined => {
    const relation = model.relations.get(property ?? '');
    if (!property || relation?.from.reference) return relation;
    return complain(`has a row access on ${property}, which is not a to-one relation whose key it holds.`);
  };
  const ownership: Ownership = {
    model,
    declared,
    unplaced,
    shared: written === 'shared',
    client: idColumn(declared.organization),
    owner: idColumn(declared.owner),
    madeIn: idColumn(declared.madeIn),
    parent: toOne(declared.via),
    enrols: toOne(declared.enrols),
    crossing: crossingColumns(model, complain),
    enrolledBy: [],
  };
  checkOptions(ownership, complain);
  return ownership;
}

function crossingColumns(model: EntityModel, complain: (text: string) => undefined): Set<ColumnModel> {
  const columns = listedOn<string>(model, CROSSING_REFERENCES).map((property) => {
    const column = model.relations.get(property)?.from ?? model.columns.get(property);
    if (column?.reference) return column;
    return complain(`has @CrossesClients on ${property}, which is not a reference whose key it holds.`);
  });
  return new Set(columns.filter((column) => !!column));
}

function checkOptions(ownership: Ownership, complain: (text: string) => undefined): void {
  const { declared, client, parent, madeIn, crossing } = ownership;
  if (madeIn && (!madeIn.nullable || !declared.owner || client || parent))
    complain(
      'has madeIn in its row access, which takes a nullable column, an owner, and no organization or via.',
    );
  if (declared.sharedWhenNull && !client?.nullable)
    complain('is shared when its client is null, so its row access needs a nullable organization.');
  if (declared.enrols && !declared.organization)
    complain('enrols rows in a client, so its row access needs an organization.');
  const needs = { ownerReadsAfterLeaving: 'owner', changesParent: 'via', isMembership: 'enrols' } as const;
  for (const [option, needed] of Object.entries(needs)) {
    if (declared[option as keyof typeof needs] !== undefined && !declared[needed])
      complain(`has ${option} in its row access, which means nothing without ${needed}.`);
  }
  for (const column of [client, parent?.from]) {
    if (column && crossing.has(column))
      complain(`has @CrossesClients on ${column.property}, which says whose the row is and so cannot cross.`);
  }
}

function checkParents(ownership: Ownership, problems: string[]): void {
  const trail = [ownership];
  for (let parent = ownership.above; parent; parent = parent.above) {
    if (trail.includes(parent)) {
      const names = [...trail, parent].map(({ model }) => model.entity.name).join(' → ');
      problems.push(
        `Row access goes round in a circle: ${names}. End the chain with an organization or an owner.`,
      );
      break;
    }
    trail.push(parent);
  }
}
