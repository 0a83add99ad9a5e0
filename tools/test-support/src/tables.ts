import type { Migration } from '@lys/core';
import { EntityModels } from '@lys/core/internal';

/** A migration for entities that a test declares, each after those that it refers to. A `via` parent cascades. */
export function tablesOf(entities, referred = []): Migration {
  const models = new EntityModels([...referred, ...entities]).all.slice(referred.length);
  return {
    name: '0001-create-tables',
    async up(schema) {
      for (const { name: table, columns, uniques, policy } of models) {
        const { parent } = policy.placement;
        const own = [...columns.values()].filter(
          ({ name }) => !['id', 'created_at', 'updated_at'].includes(name),
        );
        const shapeOf = (column) => {
          const { type, length, precision, scale, nullable } = column;
          const key = column === parent?.from && { references: parent.target.name, onDelete: 'cascade' };
          return { type, length, precision, scale, nullable, ...key };
        };
        await schema.createTable(table, {
          columns: Object.fromEntries(own.map((column) => [column.name, shapeOf(column)])),
          unique: uniques.map((each) => each.map(({ name }) => name)),
        });
      }
    },
  };
}
