import { inspect } from 'node:util';
import { alteredColumn } from './altered-column.js';
import type { ColumnAlteration, SchemaBuilder } from './migration.js';
import type { RecordedSchema, SchemaChange } from './recorded-schema.js';
import { narrows } from './schema-drift.js';
import type { SchemaEditor } from './schema-editor.js';

type Method = Exclude<keyof SchemaBuilder, 'databaseType' | 'sql'>;
/** What undoes a step or, where nothing does, what the step did. */
type Opposite = ((schema: SchemaBuilder) => Promise<void>) | string;

interface Step {
  /** As the migration wrote it, for a message. */
  readonly call: string;
  readonly opposite: Opposite;
}

/** Runs a migration's steps, and keeps the opposite of each. */
export class StepLog {
  /** The step that is running, or that failed. */
  current: string | undefined;
  /** What the finished steps changed. */
  changes: readonly SchemaChange[] = [];
  readonly #steps: Step[] = [];

  constructor(
    readonly editor: SchemaEditor,
    private readonly recorded: RecordedSchema,
  ) {}

  run(work: (schema: SchemaBuilder) => Promise<void>): Promise<SchemaChange[]> {
    return this.editor.record(this.recorded, { up: () => work(this.#schema()) });
  }

  /** What the last step that cannot be undone did. */
  get obstacle(): string | undefined {
    return this.#steps.map(({ opposite }) => opposite).findLast((opposite) => typeof opposite === 'string');
  }

  /** The steps that have not been undone. */
  get standing(): string[] {
    return this.#steps.map(({ call }) => call);
  }

  /** Undoes the steps from the last, until it meets one that cannot be undone. */
  async undo(schema: SchemaBuilder): Promise<void> {
    for (const { opposite } of this.#steps.toReversed()) {
      if (typeof opposite === 'string') return;
      await opposite(schema);
      this.#steps.pop();
    }
  }

  #schema(): SchemaBuilder {
    const { editor } = this;
    const step =
      <M extends Method>(method: M, oppositeOf: (...args: Parameters<SchemaBuilder[M]>) => Opposite) =>
      async (...args: Parameters<SchemaBuilder[M]>): Promise<void> => {
        const written = args.map((each) => inspect(each, { depth: 0, breakLength: Infinity }));
        const call = `${method}(${written.join(', ')})`;
        await this.#take({ call, opposite: oppositeOf(...args) }, async () => {
          await Reflect.apply(editor[method], editor, args);
        });
      };
    return {
      databaseType: editor.databaseType,
      createTable: step('createTable', (table) => (schema) => schema.dropTable(table)),
      createParametricTable: step('createParametricTable', (table) => (schema) => schema.dropTable(table)),
      addColumn: step('addColumn', (table, column) => (schema) => schema.dropColumn(table, column)),
      renameColumn: step(
        'renameColumn',
        (table, from, to) => (schema) => schema.renameColumn(table, to, from),
      ),
      changeColumn: step('changeColumn', (...args) => this.#oppositeOfChange(...args)),
      createIndex: step(
        'createIndex',
        (...index) =>
          (schema) =>
            schema.dropIndex(...index),
      ),
      dropIndex: step(
        'dropIndex',
        (...index) =>
          (schema) =>
            schema.createIndex(...index),
      ),
      addCheck: step(
        'addCheck',
        (...check) =>
          (schema) =>
            schema.dropCheck(...check),
      ),
      dropCheck: step(
        'dropCheck',
        (...check) =>
          (schema) =>
            schema.addCheck(...check),
      ),
      dropTable: step('dropTable', () => 'drops a table'),
      dropColumn: step('dropColumn', () => 'drops a column'),
      sql: (parts, ...values) =>
        this.#take({ call: `sql\`${parts.join('?').trim()}\``, opposite: 'runs SQL of its own' }, () =>
          editor.sql(parts, ...values),
        ),
    };
  }

  async #take<T>(step: Step, work: () => Promise<T>): Promise<T> {
    this.current = step.call;
    const result = await work();
    this.#steps.push(step);
    [this.current, this.changes] = [undefined, [...this.editor.changes]];
    return result;
  }

  #oppositeOfChange(table: string, column: string, change: ColumnAlteration): Opposite {
    const before = this.recorded.column(table, column);
    if (narrows(alteredColumn(`${table}.${column}`, before, change), before)) return 'widens a column';
    const { nullable = false, default: initial = null, references = null, onDelete = null } = before;
    return (schema) =>
      schema.changeColumn(table, column, { nullable, default: initial, references, onDelete });
  }
}
