import { WORD_INDEXES } from '../model/index-decorators.js';
import type { ColumnModel, IndexModel } from '../model/entity-model.js';
import { columnsIn } from '../sql/row-condition.js';
import { parentsWithTrash, treesOf } from './alive.js';
import { FIELD_RULES, ROW_RULES } from './decorators.js';
import { describe } from './describe.js';
import { isShared } from './homes.js';
import type { Ownership, Ownerships } from './ownership.js';
import { all, ALWAYS, leavesOf, NEVER, type Predicate } from './predicate.js';
import type { OwnRules } from './read-rules.js';

/** Refuses what would let a caller learn, or write, more than an entity's policy means to allow. */
export function checkPolicy(own: Ownership, rules: OwnRules, of: Ownerships, problems: string[]): void {
  const { model, enrols } = own;
  if (enrols && isShared(of(enrols.target)) !== NEVER) {
    problems.push(
      `Entity ${model.entity.name} enrols ${enrols.property}, whose rows are shared and so belong to no client.`,
    );
  }
  checkReferences(own, problems);
  checkConverted(own, problems);
  checkJoinTables(own, of, problems);
  checkTrees(own, problems);
  if (!own.unplaced && !model.madeFor) checkUniques(own, of, problems);
  for (const [column, { read, write }] of rules.fields) {
    if (column === model.deletedAt && write !== ALWAYS)
      problems.push(
        `Field ${model.entity.name}.${column.property} is set by deleting the row, so it takes no write rule. Use @RowRule('delete', …).`,
      );
    if (read === ALWAYS) continue;
    checkHidden(own, column, read, problems);
    checkChecks(own, column, rules, problems);
  }
}

// The policy and the relations read these columns from an entity as they are stored.
function checkConverted({ model, client, owner }: Ownership, problems: string[]): void {
  for (const column of model.columns.values()) {
    const isKey = column.reference ?? (column === client || column === owner);
    if (isKey && (column.path ?? column.transformer ?? column.unselected))
      problems.push(
        `Column ${model.entity.name}.${column.property} refers to another row, so it cannot be embedded, transformed or have select: false.`,
      );
  }
  for (const [path, embedded] of model.embeddeds) {
    if ([FIELD_RULES, ROW_RULES, WORD_INDEXES].some((key) => Reflect.hasMetadata(key, embedded)))
      problems.push(
        `The embedded class ${embedded.name} has a rule or a @WordIndex. Put a rule on ${model.entity.name}.${path}, and a searched column on the entity.`,
      );
  }
}

// A link belongs where its owner does, and a shared row refers to no client's.
function checkJoinTables({ model, shared }: Ownership, of: Ownerships, problems: string[]): void {
  for (const { property, target, through } of shared ? model.relations.values() : []) {
    if (through?.owns && !of(target).unplaced)
      problems.push(
        `Relation ${model.entity.name}.${property} leads from shared rows to a tenant's. Put @JoinTable on the side of ${target.entity.name}.`,
      );
  }
}

// A row that lacked the key would stay in sight when its root is hidden, and be purged with that root.
function checkTrees({ model }: Ownership, problems: string[]): void {
  const [tree] = treesOf(model);
  for (const { property, from } of tree ? parentsWithTrash(model) : []) {
    if (from.nullable)
      problems.push(
        `Entity ${model.entity.name} is a tree by ${tree?.property}, and goes to the trash with its ${property}. Make ${property} required, so that each row of a branch does.`,
      );
  }
}

function checkChecks(
  { model }: Ownership,
  hidden: ColumnModel,
  { fields }: OwnRules,
  problems: string[],
): void {
  const read = fields.get(hidden)?.read ?? ALWAYS;
  const toWrite = (column: ColumnModel): Predicate =>
    all(fields.get(column)?.read ?? ALWAYS, fields.get(column)?.write ?? ALWAYS);
  for (const { condition } of model.checks) {
    const columns = columnsIn(condition).flatMap((name) => model.columnNamed(name) ?? []);
    const open = columns.includes(hidden) && columns.find((column) => !implies(toWrite(column), read));
    if (open)
      problems.push(
        `Field ${model.entity.name}.${hidden.property} has a read rule and is checked together with ${open.property}, ` +
          `so trying values for that would give it away. Give ${open.property} that rule too, for reading or writing.`,
      );
  }
}

/** By their form alone, so it may miss that one follows from the other, but never the reverse. */
function implies(known: Predicate, wanted: Predicate): boolean {
  if (wanted.kind === 'all') return wanted.terms.every((term) => implies(known, term));
  if (known.kind === 'any') return known.terms.every((term) => implies(term, wanted));
  if (wanted.kind === 'any' && wanted.terms.some((term) => implies(known, term))) return true;
  if (known.kind === 'all') return known.terms.some((term) => implies(term, wanted));
  return describe(known) === describe(wanted);
}

// A misspelt name would turn the check on writes off. The client and the owner are checked by grants.
function checkReferences({ model, client, owner }: Ownership, problems: string[]): void {
  for (const column of model.columns.values()) {
    const { reference } = column;
    if (!reference || reference.target || reference.external || column === client || column === owner)
      continue;
    problems.push(
      `Column ${model.entity.name}.${column.property} refers to ${reference.entityName}, which is not the table name of a ` +
        'composed entity. Correct it or, if it lives in another service, add { external: true }.',
    );
  }
}

function checkUniques(own: Ownership, of: Ownerships, problems: string[]): void {
  const { model, declared, client, owner, parent } = own;
  // A write may only refer to rows that the caller sees, so such a key confines an index as the client's id does.
  const confines = (column: ColumnModel): boolean => {
    const target = column.reference?.target;
    return (
      [client, owner, parent?.from].includes(column) ||
      (!!target && isShared(of(target)) === NEVER) ||
      !!declared.globallyUnique?.includes(column.property)
    );
  };
  for (const { columns } of model.uniques.filter((each) => !each.columns.some(confines))) {
    const properties = columns.map(({ property }) => property);
    problems.push(
      `Entity ${model.entity.name} has a unique index on ${properties.join(', ')} alone, so a conflict would tell ` +
        `one client what another has. Add ${declared.organization ?? declared.owner ?? `${declared.via}Id`} to the index, ` +
        `or globallyUnique: ['${properties[0]}'] to its row access.`,
    );
  }
}

function checkHidden(own: Ownership, column: ColumnModel, read: Predicate, problems: string[]): void {
  const { model, declared, client, owner, parent } = own;
  const name = `Field ${model.entity.name}.${column.property}`;
  if ([model.id, client, owner, parent?.from].includes(column)) {
    problems.push(
      `${name} says which row this is or whose, so it cannot have a read rule. Hide the row instead.`,
    );
    return;
  }
  // Whoever may write such a column reads it in all of the client's rows, so a conflict tells them nothing new.
  const isAlikeInClient = leavesOf(read).every((leaf) => leaf.kind === 'viewer' && !leaf.readsRow);
  const reveals = ({ columns, options }: IndexModel): boolean =>
    columnsIn(options.where).includes(column.name) ||
    (columns.includes(column) &&
      !(
        isAlikeInClient &&
        column.default === undefined &&
        columns.length === 2 &&
        !!client &&
        columns.includes(client)
      ));
  if (model.uniques.some(reveals) && !declared.globallyUnique?.includes(column.property)) {
    problems.push(
      `${name} has a read rule and is in a unique index, so a conflict would give its value away. ` +
        `Take it out of the index, or accept that with globallyUnique: ['${column.property}'] in the row access.`,
    );
  }
}
