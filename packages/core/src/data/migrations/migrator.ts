import { v7 as uuidV7 } from 'uuid';
import { BootError, refuseBootOn } from '../../errors/boot-error.js';
import type { Store } from '../connection/store.js';
import { Transaction } from '../connection/transaction.js';
import type { EntityModel } from '../model/entity-model.js';
import type { Migration } from './migration.js';
import { SchemaEditor } from './schema-editor.js';

export interface MigrationOwner {
  readonly name: string;
  readonly migrations?: readonly Migration[];
}

interface Step {
  /** `app/migration`, as the table of applied migrations records it. */
  readonly name: string;
  readonly migration: Migration;
}

export class Migrator {
  readonly #steps: readonly Step[];

  /** `apps` are in dependency order. */
  constructor(
    private readonly store: Store,
    apps: readonly MigrationOwner[],
  ) {
    this.#steps = apps.flatMap(({ name, migrations = [] }) =>
      migrations.map((migration) => ({ name: `${name}/${migration.name}`, migration })),
    );
  }

  async pending(): Promise<string[]> {
    const applied = await this.applied();
    return this.#steps.map(({ name }) => name).filter((name) => !applied.has(name));
  }

  /** Applies what is pending, and returns what this instance, and no other, applied. */
  async applyPending(): Promise<string[]> {
    const pending = await this.pending();
    if (pending.length === 0) return [];
    // On its own, because MySQL commits the transaction in which a table is created.
    await this.underLock((schema) => schema.ensureTable('lys_migration', { name: { type: 'string' } }));
    const applied: string[] = [];
    for (const step of this.#steps.filter(({ name }) => pending.includes(name))) {
      try {
        if (await this.apply(step)) applied.push(step.name);
      } catch (error) {
        const { message } = ((error as Error).cause ?? error) as Error;
        throw new BootError([`Migration ${step.name} failed: ${message}`]);
      }
    }
    return applied;
  }

  /** An entity that is ahead of its migrations would otherwise fail at its first request. */
  async checkTables(): Promise<void> {
    const problems: string[] = [];
    for (const model of this.store.models.all) problems.push(...(await this.missingFrom(model)));
    refuseBootOn(problems);
  }

  private async missingFrom({ name: table, entity, columns }: EntityModel): Promise<string[]> {
    const { connections, dialect } = this.store;
    let present: string[];
    try {
      present = (
        await connections.read({ text: `SELECT * FROM ${dialect.quote(table)} WHERE 1 = 0` })
      ).columnNames();
    } catch (error) {
      if (dialect.faultOf(error) !== 'missing-table') throw error;
      return [`Entity ${entity.name} has no table ${table}. Add a migration that creates it.`];
    }
    return [...columns.values()]
      .filter(({ name }) => !present.includes(name))
      .map(
        ({ name, property }) =>
          `${entity.name}.${property} has no column ${table}.${name}. Add a migration that adds it.`,
      );
  }

  private async applied(): Promise<Set<unknown>> {
    try {
      return new Set(
        (await this.store.connections.read({ text: 'SELECT name FROM lys_migration' })).rows.flat(),
      );
    } catch (error) {
      if (this.store.dialect.faultOf(error) === 'missing-table') return new Set();
      throw error;
    }
  }

  private apply({ name, migration }: Step): Promise<boolean> {
    return this.underLock(async (schema) => {
      if ((await schema.sql`SELECT 1 FROM lys_migration WHERE name = ${name}`).length > 0) return false;
      await migration.up(schema);
      const now = this.store.clock.date();
      await schema.sql`INSERT INTO lys_migration (id, created_at, updated_at, name) VALUES (${uuidV7()}, ${now}, ${now}, ${name})`;
      return true;
    });
  }

  private underLock<T>(work: (schema: SchemaEditor) => Promise<T>): Promise<T> {
    const { connections, dialect } = this.store;
    return Transaction.run(connections, async (transaction) => {
      await transaction.takeBootLock();
      const { rows } = await transaction.write({ text: dialect.versionQuery });
      return work(
        new SchemaEditor(dialect, String(rows[0]?.[0]), (statement) => transaction.write(statement)),
      );
    });
  }
}
