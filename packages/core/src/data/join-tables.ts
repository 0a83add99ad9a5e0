import { JoinColumn, ManyToOne, Unique } from 'typeorm';
import { snakeCase } from '../runtime/names.js';
import { impliedModel } from './implied-entities.js';
import { type EntityClass, LysEntity, type Row } from './model/base-entities.js';
import { declaredOn, propertyMetadata, targetOf, type TypeOrmStorage } from './model/declarations.js';
import type { EntityModel, RelationModel } from './model/entity-model.js';
import { shortened } from './model/index-name.js';
import { INHERIT_VISIBILITY, inverseSideOf, type RelationDeclaration } from './model/read-relations.js';
import { InheritVisibility, RowAccess, RowRule } from './policy/decorators.js';
import { NOBODY } from './policy/rules.js';

/** A row of a join table. `owner` is on the side that has `@JoinTable`, and the row belongs where that one does. */
export abstract class LinkRow extends LysEntity {
  declare ownerId: string;
  declare targetId: string;
  declare owner: Row;
  declare target: Row;
}

interface Side {
  readonly source: EntityModel;
  readonly target: EntityModel;
  readonly declaration: RelationDeclaration;
  /** Set for the side that has `@JoinTable`. */
  readonly links?: EntityModel;
}

/** The many-to-many relations of an application. Each join table is an entity, and so has a policy like any other. */
export class JoinTables {
  readonly #sides: readonly Side[];

  constructor(models: readonly EntityModel[], find: (entityOrName: unknown) => EntityModel | undefined) {
    const sides = models.flatMap((source) =>
      declaredOn(source, (storage) => storage.relations).flatMap((declaration) => {
        const target = declaration.relationType === 'many-to-many' && find(targetOf(declaration));
        return target ? { source, target, declaration } : [];
      }),
    );
    this.#sides = sides.map((side) => {
      const table = declaredOn(side.source, (storage) => storage.joinTables).find(
        ({ propertyName }) => propertyName === side.declaration.propertyName,
      );
      const inverse = sides.find((other) => areInverse(side, other));
      return { ...side, links: table && linksOf(side, table, inverse?.declaration) };
    });
  }

  get models(): EntityModel[] {
    return this.#sides.flatMap(({ links }) => links ?? []);
  }

  /** Gives both sides their relation, once the join tables have theirs. */
  link(problems: string[]): void {
    for (const side of this.#sides) {
      const { source, target, declaration } = side;
      const property = declaration.propertyName;
      const complain = (text: string): void =>
        void problems.push(`Relation ${source.entity.name}.${property} ${text}`);
      const other = this.#sides.find((each) => areInverse(side, each));
      const [links, owns] = [side.links ?? other?.links, !!side.links];
      if (!links || (owns && other?.links)) {
        complain('is many-to-many. Exactly one side needs @JoinTable(), and the other must name that side.');
        continue;
      }
      const inheritsVisibility = inherits(declaration);
      if (inheritsVisibility && !owns)
        complain('has @InheritVisibility, which goes on the side with @JoinTable.');
      const [back, toTarget] = (owns ? ['owner', 'target'] : ['target', 'owner']).map((end) =>
        links.relation(end),
      ) as [RelationModel, RelationModel];
      const common = { property, source, from: source.id, many: true, inheritsVisibility };
      const toLinks = { ...common, target: links, to: back.from };
      source.relations.set(property, {
        ...common,
        target,
        to: target.id,
        through: { toLinks, toTarget, owns },
      });
    }
  }
}

const inherits = (declaration: RelationDeclaration): boolean =>
  propertyMetadata<boolean>(INHERIT_VISIBILITY, declaration) ?? false;

const nameEachOther = (a: RelationDeclaration, b: RelationDeclaration): boolean =>
  a !== b && (inverseSideOf(a) === b.propertyName || inverseSideOf(b) === a.propertyName);

const areInverse = (a: Side, b: Side): boolean =>
  a.source === b.target && a.target === b.source && nameEachOther(a.declaration, b.declaration);

/** The table has TypeORM's name for it, and its two columns are in snake case as any others. */
function linksOf(
  { source, target, declaration }: Side,
  table: TypeOrmStorage['joinTables'][number],
  inverse: RelationDeclaration | undefined,
): EntityModel {
  const name =
    table.name ?? shortened(`${source.name}_${snakeCase(declaration.propertyName)}_${target.name}`);
  const entity = source.extensions.find((extension) => extension === declaration.target) ?? source.entity;
  const ends = [
    ['owner', source, table.joinColumns, declaration],
    ['target', target, table.inverseJoinColumns, inverse],
  ] as const;
  return impliedModel(name, { entity, as: 'links' }, (): EntityClass => {
    @RowAccess({ via: 'owner' })
    // Links are written as a part of their owner, whose rules and history then apply.
    @RowRule(['create', 'update', 'delete'], NOBODY)
    @Unique(['owner', 'target'])
    class Links extends LinkRow {}
    for (const [index, [end, model, [column] = [], side]] of ends.entries()) {
      const usual = `${model.name}_id${source === target ? `_${index + 1}` : ''}`;
      // As in TypeORM, a side's `onDelete` says whether one of its own rows can go while it has links.
      const onDelete = ['RESTRICT', 'NO ACTION'].includes(side?.options.onDelete ?? '')
        ? 'RESTRICT'
        : 'CASCADE';
      ManyToOne(() => model.entity, { nullable: false, onDelete })(Links.prototype, end);
      JoinColumn({ ...column, name: column?.name ?? usual })(Links.prototype, end);
    }
    if (inherits(declaration)) InheritVisibility()(Links.prototype, 'target');
    return Links;
  });
}
