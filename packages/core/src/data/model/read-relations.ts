import { snakeCase } from '../../runtime/names.js';
import {
  declaredOn,
  declaredWithin,
  propertyMetadata,
  targetOf,
  type TypeOrmStorage,
} from './declarations.js';
import type { ColumnModel, EntityModel, RelationModel } from './entity-model.js';
import { addUnique } from './read-indexes.js';

export const INHERIT_VISIBILITY = Symbol('lys:inherit-visibility');

export type RelationDeclaration = TypeOrmStorage['relations'][number];
type Declaration = RelationDeclaration;
type Keys = Pick<RelationModel, 'from' | 'to'>;

const REMEDIES = {
  eager:
    "is eager. Remove that, and load it where it is needed, with query.with(…) or a repository's relations.",
  lazy: 'is lazy. Type it without Promise, and load it with database.related(…).',
  cascade:
    "has cascade. Remove that, and save the related rows themselves. To delete them with this one, give their side onDelete: 'CASCADE'.",
};

/** Links the models by TypeORM's relation decorators, all but the many-to-many ones. */
export function readRelations(
  models: readonly EntityModel[],
  find: (entityOrName: unknown) => EntityModel | undefined,
  problems: string[],
): void {
  const declared = models.flatMap((source) =>
    declaredOn(source, (storage) => storage.relations).map((declaration) => ({ source, declaration })),
  );
  for (const model of models) {
    for (const { path, propertyName } of declaredWithin(model, (storage) => storage.relations)) {
      if (path.length > 0)
        problems.push(
          `Relation ${model.entity.name}.${path.join('.')}.${propertyName} is in an embedded object. Declare it on the entity.`,
        );
    }
  }
  // An inverse side is read from the side that holds the key, so those come first.
  declared.sort(
    (a, b) => Number(holdsKey(b.source, b.declaration)) - Number(holdsKey(a.source, a.declaration)),
  );

  for (const { source, declaration } of declared) {
    const { propertyName: property, relationType, options } = declaration;
    const complain = (text: string): undefined =>
      void problems.push(`Relation ${source.entity.name}.${property} ${text}`);
    const named = targetOf(declaration);
    const target = find(named);
    if (options.eager) complain(REMEDIES.eager);
    if (declaration.isLazy) complain(REMEDIES.lazy);
    if (options.cascade) complain(REMEDIES.cascade);
    if (!target) {
      complain(
        `leads to ${(named as { name?: string })?.name ?? String(named)}, which no composed app lists in its entities.`,
      );
    } else if (relationType !== 'many-to-many') {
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
  if (declaration.relationType === 'one-to-one') addUnique(source, [column]);
  return column;
}

function inverseLink(source: EntityModel, target: EntityModel, declaration: Declaration): Keys | undefined {
  const back = target.relations.get(inverseSideOf(declaration));
  return back?.target === source && back.from.reference ? { from: source.id, to: back.from } : undefined;
}

/** The property that a relation names on its other side. */
export function inverseSideOf({ inverseSideProperty }: Declaration): string {
  const names = new Proxy({}, { get: (_names, name) => name });
  return String(typeof inverseSideProperty === 'function' ? inverseSideProperty(names) : inverseSideProperty);
}
