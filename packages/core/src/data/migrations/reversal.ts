import { alteredColumn } from './altered-column.js';
import type { Migration, Schema, SchemaBuilder } from './migration.js';
import type { RecordedSchema } from './recorded-schema.js';
import { narrows } from './schema-drift.js';

/** A migration's `down`, or else the opposite of its `up`. `earlier` is the schema as the migration found it. */
export async function reversalOf(
  migration: Migration,
  { databaseType }: Schema,
  earlier: RecordedSchema,
): Promise<Migration['up']> {
  if (migration.down) return (schema) => migration.down?.(schema) ?? Promise.resolve();

  type Step = (schema: SchemaBuilder) => Promise<void>;
  const steps: Step[] = [];
  const undoBy = (step: Step): Promise<void> => Promise.resolve(void steps.unshift(step));
  const refuse = (what: string) => (): never => {
    throw new Error(`it ${what}, which Lys cannot undo. Give it a method down.`);
  };
  const recorder: SchemaBuilder = {
    databaseType,
    createTable: (table) => undoBy((schema) => schema.dropTable(table)),
    createParametricTable: (table) => undoBy((schema) => schema.dropTable(table)),
    addColumn: (table, column) => undoBy((schema) => schema.dropColumn(table, column)),
    renameColumn(table, from, to) {
      earlier.apply({ kind: 'rename', table, column: from, to });
      return undoBy((schema) => schema.renameColumn(table, to, from));
    },
    async changeColumn(table, column, change) {
      const before = earlier.table(table).columns.get(column);
      // The migration made this column, so it is about to be dropped.
      if (!before) return;
      const after = alteredColumn(`${table}.${column}`, before, change);
      if (narrows(after, before)) refuse('widens a column')();
      earlier.apply({ kind: 'column', table, column, definition: after });
      const { nullable = false, default: initial = null, references = null, onDelete = null } = before;
      await undoBy((schema) =>
        schema.changeColumn(table, column, { nullable, default: initial, references, onDelete }),
      );
    },
    createIndex: (...index) => undoBy((schema) => schema.dropIndex(...index)),
    dropIndex: (...index) => undoBy((schema) => schema.createIndex(...index)),
    addCheck: (...check) => undoBy((schema) => schema.dropCheck(...check)),
    dropCheck: (...check) => undoBy((schema) => schema.addCheck(...check)),
    dropTable: refuse('drops a table'),
    dropColumn: refuse('drops a column'),
    sql: refuse('runs SQL of its own'),
  };
  await migration.up(recorder);
  return async (schema) => {
    for (const step of steps) await step(schema as SchemaBuilder);
  };
}
