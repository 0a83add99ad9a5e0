import type { Viewer } from '../../access/viewer.js';
import type { ColumnModel, EntityModel, RelationModel } from '../model/entity-model.js';
import { fixedBy, given } from '../policy/evaluate.js';
import { all, ALWAYS, among, isNull, matching, type Predicate } from '../policy/predicate.js';
import { masked, toSql } from '../policy/to-sql.js';
import type { Source, Sql } from '../sql/sql.js';
import type { ColumnPath } from './paths.js';
import type { Needed } from './row-reader.js';

/** Which rows a statement reads. */
export interface Selection {
  readonly model: EntityModel;
  readonly viewer: Viewer;
  /** What the policy allows. */
  readonly readable: Predicate;
  readonly filter: Predicate;
  /** Columns with `select: false` that are wanted all the same. */
  readonly added?: readonly ColumnModel[];
  /** Without it, the rows have all their columns. */
  readonly needed?: Needed;
  readonly parents?: Parents;
  /** A client chose its filter or its order. */
  readonly isAdHoc?: boolean;
  /** Whoever reads the rows runs `@AfterLoad`, once it has loaded their relations. */
  readonly defersListeners?: boolean;
}

/** Keeps the rows of several parents, for one statement to read them all. */
export interface Parents {
  /** The column that holds a parent's key: the rows' own or, with `links`, the join table's. */
  readonly to: ColumnModel;
  readonly keys?: readonly unknown[];
  /** In their place: the SQL of one key, from the statement around this one. */
  readonly outerKey?: string;
  readonly links?: { readonly toTarget: RelationModel; readonly readable: Predicate };
}

/** A condition as SQL. It binds its values, so it is called where it is written. */
export type Condition = () => string;

interface Join {
  readonly from: Source;
  readonly relation: RelationModel;
  readonly to: Source;
}

/** The FROM and the WHERE of one SELECT, with a join for each to-one relation whose values it shows. */
export class Tables {
  readonly source: Source;
  readonly #links: Source | undefined;
  readonly #joins: Join[] = [];
  /** The one index by which to read the rows. */
  index: string | undefined;

  /** `viewer` is the one to whom `paths` are shown. */
  constructor(
    readonly sql: Sql,
    readonly selection: Selection,
    paths: readonly ColumnPath[] = [],
    private readonly viewer = selection.viewer,
  ) {
    const links = selection.parents?.links;
    this.source = sql.root(selection.model);
    this.#links = links && sql.nested(links.toTarget.source);
    sql.isAdHoc ||= !!selection.isAdHoc;
    for (const path of paths) this.sourceOf(path);
  }

  get hasJoins(): boolean {
    return this.#joins.length > 0 || !!this.#links;
  }

  get parentKey(): string {
    return this.sql.column(this.#links ?? this.source, this.selection.parents?.to ?? this.source.model.id);
  }

  sourceOf({ relations }: ColumnPath): Source {
    let from = this.source;
    for (const relation of relations) {
      let join = this.#joins.find((each) => each.from === from && each.relation === relation);
      if (!join) this.#joins.push((join = { from, relation, to: this.sql.nested(relation.target) }));
      from = join.to;
    }
    return from;
  }

  /** The rows of the path's own table in which its column may be read. */
  maskOf(path: ColumnPath): Predicate {
    const mask = this.sourceOf(path).model.policy.field(path.column, 'read', this.viewer);
    return mask === ALWAYS || path.relations.length > 0
      ? mask
      : given(mask, fixedBy(this.selection.readable));
  }

  /** The path's value, or what `compute` makes of it. It is NULL where the row or the column is hidden. */
  shown(path: ColumnPath, compute: (column: string) => string = (column) => column): string {
    const source = this.sourceOf(path);
    return masked(this.sql, source, compute(this.sql.column(source, path.column)), this.maskOf(path));
  }

  /** With a `fence`, the database finds the rows before it thinks of their order. */
  clauses(conditions: readonly Condition[] = [], fence?: string): string {
    const { sql, source } = this;
    const { readable, filter } = this.selection;
    const own = (): string =>
      toSql(sql, source, all(readable, filter, this.#links ? ALWAYS : this.#ofParents()));
    let from = fence
      ? `(SELECT * FROM ${sql.from(source)} WHERE ${own()}${fence}) ${source.alias}`
      : sql.from(source);
    if (this.index) from += ` USE INDEX (${sql.dialect.quote(this.index)})`;
    from += this.#linksJoin();
    for (const join of this.#joins)
      from += ` LEFT JOIN ${sql.from(join.to)} ON ${this.#on(join, this.viewer)}`;
    const parts = [...(fence ? [] : [own]), ...conditions].map((condition) => condition());
    return `FROM ${from} WHERE ${parts.length > 1 ? `(${parts.join(') AND (')})` : (parts[0] ?? '1 = 1')}`;
  }

  #ofParents(): Predicate {
    const { parents, viewer } = this.selection;
    if (!parents) return ALWAYS;
    const { to, keys, outerKey } = parents;
    const hasKey = keys ? among(to, keys) : matching(to, () => `${this.parentKey} = ${outerKey}`);
    return all(hasKey, (this.#links ?? this.source).model.policy.field(to, 'read', viewer));
  }

  #linksJoin(): string {
    const { parents: { links } = {}, viewer } = this.selection;
    if (!links || !this.#links) return '';
    const on = this.#on({ from: this.#links, relation: links.toTarget, to: this.source }, viewer);
    const readable = toSql(this.sql, this.#links, all(links.readable, this.#ofParents()));
    return ` JOIN ${this.sql.from(this.#links)} ON ${on} AND (${readable})`;
  }

  /** A join finds only what the viewer could read through the relation. */
  #on({ from, relation, to }: Join, viewer: Viewer): string {
    const { sql } = this;
    const [{ policy }, { target }] = [relation.source, relation];
    // Rows in the trash may share the key of a one-to-one relation with the living one.
    const isTheOne = relation.to !== target.id && target.deletedAt ? isNull(target.deletedAt) : ALWAYS;
    const routes = policy.routes(relation, viewer).map((route) => {
      const open = toSql(sql, from, all(route.source, policy.field(relation.from, 'read', viewer)));
      const shown = all(route.target, target.policy.field(relation.to, 'read', viewer), isTheOne);
      return `(${open}) AND (${toSql(sql, to, shown)})`;
    });
    return `${sql.column(to, relation.to)} = ${sql.column(from, relation.from)} AND (${routes.join(' OR ')})`;
  }
}
