import { snakeCase } from '../../runtime/names.js';
import { declaredOn, propertyMetadata, type TypeOrmStorage } from './declarations.js';
import type { ColumnModel, EntityModel, RelationModel } from './entity-model.js';

export const INHERIT_VISIBILITY = Symbol('lys:inherit-visibility');

type Declaration = TypeOrmStorage['relations'][number];
type Keys = Pick<RelationModel, 'from' | 'to'>;

/** Links the models by TypeORM's relation decorators. */
export function readRelations(
  models: readonly EntityModel[],
  find: (entityOrName: unknown) => EntityModel | undefined,
  problems: string[],
): void {
  const declared = models.flatMap((source) =>
    declaredOn(source, (storage) => storage.relations).map((declaration) => ({ source, declaration })),
  );
  // An inverse side is read from the side that holds the key, so those come first.
  declared.sort(
    (a, b) => Number(holdsKey(b.source, b.declaration)) - Number(holdsKey(a.source, a.declaration)),
  );

  for (const { source, declaration } of declared) {
    const { propertyName: property, relationType, options, type } = declaration;
    const complain = (text: string): undefined =>
      void problems.push(`Relation ${source.entity.name}.${property} ${text}`);
    const named: unknown = typeof type === 'function' ? (type as () => unknown)() : type;
    const target = find(named);
    if (options.eager || options.cascade || declaration.isLazy) {
      complain('is eager, lazy or cascading. Lys loads and writes relations only when asked to.');
    }
    if (relationType === 'many-to-many') {
      complain(
        'is many-to-many. Declare the join table as an entity, so that it has a row access of its own.',
      );
    } else if (!target) {
      complain(
        `leads to ${(named as { name?: string })?.name ?? String(named)}, which no composed app lists in its entities.`,
      );
    } else {
      const link = holdsKey(source, declaration)
        ? { from: keyColumn(source, target, declaration), to: target.id }
        : inverseLink(source, target, declaration);
      if (!link) complain(`must name the relation of ${target.entity.name} that leads back to it.`);
      else {
        const inheritsVisibility = propertyMetadata<boolean>(INHERIT_VISIBILITY, declaration) ?? false;
        const many = relationType === 'one-to-many';
        source.relations.set(property, { property, source, target, many, inheritsVisibility, ...link });
      }
    }
  }
}

function joinColumn(source: EntityModel, { propertyName }: Declaration): { name?: string } | undefined {
  return declaredOn(source, (storage) => storage.joinColumns).find(
    (join) => join.propertyName === propertyName,
  );
}

function holdsKey(source: EntityModel, declaration: Declaration): boolean {
  const { relationType } = declaration;
  return (
    relationType === 'many-to-one' || (relationType === 'one-to-one' && !!joinColumn(source, declaration))
  );
}

/** The key of `category` is `categoryId`, declared or not, and has the type of the id that it holds. */
function keyColumn(source: EntityModel, target: EntityModel, declaration: Declaration): ColumnModel {
  const joinName = joinColumn(source, declaration)?.name;
  const property = `${declaration.propertyName}Id`;
  const declared =
    [...source.columns.values()].find(({ name }) => name === joinName) ?? source.columns.get(property);
  const column: ColumnModel = {
    property,
    nullable: declaration.options.nullable ?? true,
    ...declared,
    name: joinName ?? declared?.name ?? snakeCase(property),
    type: target.id.type,
    length: target.id.length,
    reference: { entityName: target.name, target, foreignKey: { onDelete: declaration.options.onDelete } },
  };
  source.columns.set(column.property, column);
  if (declaration.relationType === 'one-to-one') source.uniques.push([column]);
  return column;
}

function inverseLink(
  source: EntityModel,
  target: EntityModel,
  { inverseSideProperty }: Declaration,
): Keys | undefined {
  const names = Object.fromEntries([...target.relations.keys()].map((name) => [name, name]));
  const name: unknown =
    typeof inverseSideProperty === 'function' ? inverseSideProperty(names) : inverseSideProperty;
  const back = target.relations.get(String(name));
  return back?.target === source && back.from.reference ? { from: source.id, to: back.from } : undefined;
}
