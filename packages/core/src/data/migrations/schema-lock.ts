import { SYSTEM } from '../../access/claimant.js';
import { BootError } from '../../errors/boot-error.js';
import { Transaction } from '../sql/transaction.js';
import type { Store } from '../store.js';
import { LockPatience } from './lock-patience.js';
import type { SchemaBuilder } from './migration.js';
import type { RecordedSchema, SchemaChange } from './recorded-schema.js';
import { SchemaEditor } from './schema-editor.js';
import { StepLog } from './step-log.js';

/** By each applied migration's name, its changes as JSON. */
export type Applied = ReadonlyMap<string, string>;
export const APPLIED = 'SELECT name, changes FROM lys_migration ORDER BY created_at, id';

export type Work = (schema: SchemaBuilder) => Promise<void>;

interface SchemaWork {
  readonly schema: SchemaEditor;
  readonly applied: Applied;
  /** Takes a migration's steps, and says what they changed. */
  readonly run: (steps: Work) => Promise<SchemaChange[]>;
}

/** Lets one instance at a time change the schema, wholly or not at all. */
export class SchemaLock {
  constructor(
    private readonly store: Store,
    private readonly schemaAfter: (applied: Applied) => RecordedSchema,
    private readonly tell: (news: string) => void,
  ) {}

  /** Works under the lock. A failure is reported with its step, and leaves the schema as it was if it can. */
  async changeSchema<T>(failure: string, work: (change: SchemaWork) => Promise<T>): Promise<T> {
    const { dialect } = this.store;
    const patience = this.patience();
    let begun: { log: StepLog; applied: Applied } | undefined;
    try {
      return await this.run(async (schema, transaction) => {
        const applied = await appliedIn(transaction);
        const log = new StepLog(schema, this.schemaAfter(applied));
        begun = { log, applied };
        return work({ schema, applied, run: (steps) => log.run(steps) });
      }, patience);
    } catch (error) {
      const sentences = [
        `${failure}: ${reasonOf(error).replace(/\.$/, '')}.`,
        patience.gaveUp &&
          `Another session held its table for over ${this.waitSeconds} seconds (database.migrationWaitSeconds).`,
        dialect.faultOf(error) === 'missing-table' &&
          "If it is another app's table, add that app to `requires`.",
        begun?.log.current && `The step was ${begun.log.current}.`,
        begun && dialect.commitsEachSchemaChange && (await this.undoSteps(begun.log, begun.applied)),
      ];
      throw new BootError([sentences.filter(Boolean).join(' ')]);
    }
  }

  /** Stands in for a rollback, and says what it could not undo. */
  private async undoSteps(log: StepLog, before: Applied): Promise<string | undefined> {
    const { cleanUp } = log.editor;
    if (log.standing.length + cleanUp.length === 0) return undefined;
    const trouble = await this.run(async (schema, transaction) => {
      // The lock was free for a moment, and the failure may have been a lost answer to the commit.
      if ((await appliedIn(transaction)).size !== before.size)
        throw new Error('a migration has finished since');
      for (const text of cleanUp) await transaction.write({ text });
      const recorded = this.schemaAfter(before);
      for (const change of log.changes) recorded.apply(change);
      await schema.record(recorded, { up: () => log.undo(schema) });
    }).then(
      () => '',
      (error: unknown) => `Undoing stopped: ${reasonOf(error)}. `,
    );
    if (!trouble && log.standing.length === 0) return 'Its earlier steps were undone.';
    return `${trouble}This database has no rollback for these steps, so undo them by hand: ${log.standing.join('; ')}.`;
  }

  /** Where a rollback undoes changes of schema, all of the work is tried again, so that it holds no lock meanwhile. */
  async run<T>(
    work: (schema: SchemaEditor, transaction: Transaction) => Promise<T>,
    patience = this.patience(),
  ): Promise<T> {
    const { connections, dialect } = this.store;
    try {
      return await Transaction.run(connections, SYSTEM, async (transaction) => {
        await transaction.takeBootLock();
        if (dialect.limitLockWait) await transaction.write({ text: dialect.limitLockWait(patience.waitMs) });
        if (dialect.commitsEachSchemaChange) transaction.retries = (error) => patience.retries(error);
        const { rows } = await transaction.write({ text: dialect.versionQuery });
        return work(
          new SchemaEditor(dialect, String(rows[0]?.[0]), (statement) => transaction.write(statement)),
          transaction,
        );
      });
    } catch (error) {
      if (!dialect.commitsEachSchemaChange && (await patience.retries(error)))
        return this.run(work, patience);
      throw error;
    }
  }

  private get waitSeconds(): number {
    return this.store.connections.settings.migrationWaitSeconds;
  }

  private patience(): LockPatience {
    return new LockPatience(this.store.dialect, this.waitSeconds, () =>
      this.tell(
        `A migration's table is in use by another session. Trying again for up to ${this.waitSeconds} seconds.`,
      ),
    );
  }
}

async function appliedIn(transaction: Transaction): Promise<Applied> {
  return new Map((await transaction.write({ text: APPLIED })).rows as [string, string][]);
}

export const reasonOf = (error: unknown): string => (((error as Error).cause ?? error) as Error).message;
