import type { Migration, Schema, SchemaBuilder } from './migration.js';

/** A migration's `down` or, if it only adds and renames, the opposite of its `up`. */
export async function reversalOf(migration: Migration, { databaseType }: Schema): Promise<Migration['up']> {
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
    renameColumn: (table, from, to) => undoBy((schema) => schema.renameColumn(table, to, from)),
    createIndex: (...index) => undoBy((schema) => schema.dropIndex(...index)),
    dropIndex: (...index) => undoBy((schema) => schema.createIndex(...index)),
    addCheck: (...check) => undoBy((schema) => schema.dropCheck(...check)),
    dropCheck: (...check) => undoBy((schema) => schema.addCheck(...check)),
    dropTable: refuse('drops a table'),
    dropColumn: refuse('drops a column'),
    changeColumn: refuse('changes a column'),
    sql: refuse('runs SQL of its own'),
  };
  await migration.up(recorder);
  return async (schema) => {
    for (const step of steps) await step(schema as SchemaBuilder);
  };
}
