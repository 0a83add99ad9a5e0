import type { Viewer } from '../../access/viewer.js';
import { type ColumnModel, type RelationModel, stepsOf } from '../model/entity-model.js';
import { isAlive } from './alive.js';
import type { RowOperation } from './decorators.js';
import { fixedBy, forViewer, given } from './evaluate.js';
import { inheritedRoutes, type Route } from './inherited.js';
import type { Ownership, Ownerships, Placement } from './ownership.js';
import { all, ALWAYS, any, byViewer, type Predicate } from './predicate.js';
import type { OwnRules, RuleReader } from './read-rules.js';
import { ALL_ROWS, enrolled, held, inScope, isWritableIn, reached, seen } from './tenancy.js';

/** For each column that some rows hide from a viewer, the rows in which they may read it. */
export type Masks = ReadonlyMap<ColumnModel, Predicate>;

/** How a row is about to be referred to. */
export type ReferenceRole = 'plain' | 'parent' | 'enrolled';

/** Some rows: those of a scope that also meet the rules inside a client, and are not in the trash. */
interface Narrowed {
  readonly alive: Predicate;
  readonly scope: Predicate;
  readonly rule: Predicate;
}

const NO_MASKS: Masks = new Map();

/** One entity's access, compiled at boot. Each method gives a predicate that is ready for SQL or for a row. */
export class Policy {
  readonly placement: Placement;
  /** The rules inside a client that the entity declares itself. */
  readonly declared: OwnRules;
  /** The columns that some caller may be refused. */
  readonly hiddenColumns: readonly ColumnModel[];
  readonly #rows: Readonly<Record<'read' | 'update' | 'delete' | ReferenceRole, Narrowed>>;
  readonly #written: Readonly<Record<'create' | 'update', Predicate>>;
  readonly #inherited: ReadonlyMap<RelationModel, readonly Route[]>;
  readonly #hidden: ReadonlyMap<ColumnModel, Predicate>;

  constructor(
    /** For this folder alone. */
    readonly ownership: Ownership,
    ownershipOf: Ownerships,
    rules: RuleReader,
  ) {
    const { model } = ownership;
    const [writable, read] = [any(ALL_ROWS, held(ownership, isWritableIn)), rules.toRead(model)];
    this.placement = ownership;
    this.declared = rules.own(model);
    const alive = isAlive(model);
    const stored = {
      alive:
        alive === ALWAYS
          ? alive
          : byViewer('it is not deleted', ({ seesDeleted }) => (seesDeleted ? ALWAYS : alive)),
    };
    this.#rows = {
      read: { ...stored, scope: any(ALL_ROWS, seen(ownership)), rule: read },
      update: { ...stored, scope: writable, rule: all(read, rules.toChange(model, 'update')) },
      delete: { ...stored, scope: writable, rule: all(read, rules.toChange(model, 'delete')) },
      plain: { alive, scope: any(ALL_ROWS, reached(ownership)), rule: read },
      // Adding a child to a row, or bringing the row into a client, is a write to that row.
      parent: { alive, scope: writable, rule: read },
      enrolled: { alive, scope: any(writable, enrolled(ownership, inScope)), rule: read },
    };
    this.#written = { create: rules.afterwards(model, 'create'), update: rules.afterwards(model, 'update') };
    const inheriting = [...model.relations.values()]
      .flatMap((relation) => stepsOf(relation).slice(0, 1))
      .filter(({ inheritsVisibility }) => inheritsVisibility);
    this.#inherited = new Map(
      inheriting.map((relation) => [relation, inheritedRoutes(relation, ownershipOf)]),
    );
    const fields = [...this.declared.fields].map(([column, rule]) => [column, rule.read] as const);
    this.#hidden = new Map(fields.filter(([, rule]) => rule !== ALWAYS));
    this.hiddenColumns = [...this.#hidden.keys()];
  }

  /** The stored rows that a viewer may read, change or delete. */
  rows(operation: Exclude<RowOperation, 'create'>, viewer: Viewer): Predicate {
    return narrowed(this.#rows[operation], viewer);
  }

  /** The rows that a viewer may make another row refer to. */
  referable(role: ReferenceRole, viewer: Viewer): Predicate {
    return narrowed(this.#rows[role], viewer);
  }

  /** The same, whatever the rules and the trash hide. */
  reachable(viewer: Viewer): Predicate {
    return forViewer(this.#rows.plain.scope, viewer);
  }

  /** What a row must meet, once it is written, to be in the viewer's scope. */
  scopeOfWrites(viewer: Viewer): Predicate {
    return forViewer(this.#rows.update.scope, viewer);
  }

  /** Whether the entity is shared or restricted, and so has no row that this viewer could write. */
  isReadOnlyFor({ scope }: Viewer): boolean {
    return this.ownership.unplaced && !scope.all;
  }

  /** What the rules ask of a row once it is written. */
  rulesAfter(operation: 'create' | 'update', viewer: Viewer): Predicate {
    return ruleFor(this.#written[operation], viewer);
  }

  /** Whether any rule has a say in what this viewer creates or changes. */
  hasRulesFor(viewer: Viewer): boolean {
    const rules = [this.#rows.update.rule, this.#written.create, this.#written.update];
    const fields = [...this.declared.fields.values()].flatMap(({ read, write }) => [read, write]);
    return [...rules, ...fields].some((rule) => ruleFor(rule, viewer) !== ALWAYS);
  }

  /** The rows in which a viewer may read, or write, a column. */
  field(column: ColumnModel, kind: 'read' | 'write', viewer: Viewer): Predicate {
    return ruleFor(this.declared.fields.get(column)?.[kind] ?? ALWAYS, viewer);
  }

  mayHide(column: ColumnModel): boolean {
    return this.#hidden.has(column);
  }

  /** The masks for a statement that reads only the rows that meet `rows`. */
  masks(viewer: Viewer, rows: Predicate): Masks {
    if (this.#hidden.size === 0 || viewer.ignoresRules) return NO_MASKS;
    const known = fixedBy(rows);
    const masks = [...this.#hidden].map(
      ([column, rule]) => [column, given(forViewer(rule, viewer), known)] as const,
    );
    return new Map(masks.filter(([, readable]) => readable !== ALWAYS));
  }

  /** Which rows a relation of this entity shows to a viewer. The last route is open from every row. */
  routes(relation: RelationModel, viewer: Viewer): readonly Route[] {
    let resolved = viewer.resolved.get(relation) as Route[] | undefined;
    if (resolved) return resolved;
    const read = relation.target.policy.#rows.read;
    const inherited = viewer.scope.all ? undefined : this.#inherited.get(relation);
    resolved = inherited?.map(({ source, target }) => ({
      source: forViewer(source, viewer),
      target: narrowed({ ...read, scope: target }, viewer),
    })) ?? [{ source: ALWAYS, target: narrowed(read, viewer) }];
    viewer.resolved.set(relation, resolved);
    return resolved;
  }

  /** Whether a caller who reads a row might be refused the row that this relation of it leads to. */
  mayHideTarget(relation: RelationModel): boolean {
    const { parent, owner, client, enrolledBy } = this.ownership;
    if (relation === parent && !owner && !client && enrolledBy.length === 0) return false;
    const { scope, rule, alive } = relation.target.policy.#rows.read;
    return all(this.#inherited.get(relation)?.at(-1)?.target ?? scope, rule, alive) !== ALWAYS;
  }
}

function ruleFor(rule: Predicate, viewer: Viewer): Predicate {
  return viewer.ignoresRules ? ALWAYS : forViewer(rule, viewer);
}

function narrowed(rows: Narrowed, viewer: Viewer): Predicate {
  const scope = forViewer(rows.scope, viewer);
  if (rows.rule === ALWAYS && rows.alive === ALWAYS) return scope;
  let resolved = viewer.resolved.get(rows) as Predicate | undefined;
  if (resolved) return resolved;
  // A scope often names the one client, which decides the rights that a rule asks about.
  resolved = all(scope, given(ruleFor(rows.rule, viewer), fixedBy(scope)), forViewer(rows.alive, viewer));
  viewer.resolved.set(rows, resolved);
  return resolved;
}
