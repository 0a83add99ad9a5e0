import type { Migration, SchemaBuilder } from '@lys/core';
import { declaredIndexes, EntityModels } from '@lys/core/internal';

/** A migration for entities that a test declares, each after those that it refers to. A `via` parent cascades. */
export function tablesOf(entities, referred = []): Migration {
  const models = new EntityModels([...referred, ...entities]).all.filter(
    ({ entity, madeFor }) => !referred.includes(madeFor?.entity ?? entity),
  );
  return {
    name: '0001-create-tables',
    async up(schema: SchemaBuilder) {
      for (const model of models) {
        const { name: table, columns, checks, policy } = model;
        const own = [...columns.values()].filter(
          ({ name }) =>
            ![
              'id',
              'created_at',
              'updated_at',
              ...(model.parametric ? ['enabled', 'description'] : []),
            ].includes(name),
        );
        const shapeOf = (column) => {
          const { type, length, precision, scale, nullable, reference } = column;
          const cascades =
            column === policy.placement.parent?.from || reference?.foreignKey?.onDelete === 'CASCADE';
          const restricts = reference?.foreignKey?.onDelete === 'RESTRICT';
          const key = (cascades || restricts) && {
            references: reference.entityName,
            onDelete: restricts ? undefined : 'cascade',
          };
          return { type, length, precision, scale, nullable, ...key };
        };
        await schema[model.parametric ? 'createParametricTable' : 'createTable'](table, {
          columns: Object.fromEntries(own.map((column) => [column.name, shapeOf(column)])),
          checks: checks.map(({ condition }) => condition),
        });
        for (const { columns, options } of declaredIndexes(model))
          await schema.createIndex(table, columns, options);
      }
    },
  };
}
