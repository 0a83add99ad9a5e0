import { Clock, Context, Database, LysError, type Query, Sealer } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { UserAuthSettings } from '../user-auth-settings.js';
import { normalizeAddress } from '../user/email-address.js';
import { afterFailure, type Failures, secondsLocked } from './lockout-rule.js';
import { LoginFailure } from './login-failure.entity.js';

const MAX_COLLISIONS = 3;

interface Counted {
  readonly before: Failures | undefined;
  readonly after: Failures;
}

/** Bounds the guesses at an address's password. */
@Injectable()
export class Lockout {
  readonly #turns = new Map<string, Promise<unknown>>();

  constructor(
    private readonly database: Database,
    private readonly sealer: Sealer,
    private readonly clock: Clock,
    private readonly settings: UserAuthSettings,
  ) {}

  /**
   * Runs one guess, unless the address is locked. The guess counts as failed, in a transaction of its own,
   * before it is made, so neither a rollback nor guesses in parallel on other instances get past the count.
   */
  attempt(caller: Context, address: string, guess: () => Promise<boolean>): Promise<boolean> {
    if (!this.settings.lockout) return guess();
    const fingerprint = this.fingerprintOf(address);
    const ctx = caller.inTransaction ? Context.anonymous() : caller;
    // Taking turns lets a right password clear its own count before the next attempt reads it.
    const outcome = (this.#turns.get(fingerprint) ?? Promise.resolve()).then(async () => {
      const counted = await this.countFailure(ctx, fingerprint);
      const isRight = await guess().catch(async (error: unknown) => {
        await this.uncount(fingerprint, counted);
        throw error;
      });
      if (!isRight) return false;
      await this.clear(ctx, address);
      return true;
    });
    const turn = outcome
      .catch(() => undefined)
      .finally(() => this.#turns.get(fingerprint) === turn && this.#turns.delete(fingerprint));
    this.#turns.set(fingerprint, turn);
    return outcome;
  }

  async clear(ctx: Context, address: string): Promise<void> {
    await this.recordOf(ctx, this.fingerprintOf(address)).deleteAll();
  }

  private async countFailure(outside: Context, fingerprint: string, collisions = 0): Promise<Counted> {
    try {
      return await this.database.transaction(
        outside.asSystem('failed logins are restricted'),
        async (ctx) => {
          const record = await this.recordOf(ctx, fingerprint).forUpdate().first();
          const now = this.clock.now();
          const wait = record ? secondsLocked(record, now, this.settings.lockout || {}) : 0;
          if (wait > 0)
            throw new LysError(
              'RATE_LIMIT_ERROR',
              `Too many failed attempts. Try again in ${wait} seconds.`,
              {
                extensions: { remaining_seconds: wait, attempt_count: record?.failures },
              },
            );
          const after = afterFailure(record, now);
          if (record) await this.recordOf(ctx, fingerprint).updateAll(after);
          else await this.database.create(ctx, LoginFailure, { fingerprint, ...after });
          return { before: record, after };
        },
      );
    } catch (error) {
      // Another instance made the record first.
      if (!(
        error instanceof LysError &&
        ['CONFLICT', 'CONTENTION'].includes(error.code) &&
        collisions < MAX_COLLISIONS
      ))
        throw error;
      return this.countFailure(outside, fingerprint, collisions + 1);
    }
  }

  /** A guess that was never checked, as under overload, must not lock its user out. A later failure stands. */
  private async uncount(fingerprint: string, { before, after }: Counted): Promise<void> {
    const record = this.recordOf(Context.anonymous(), fingerprint).where(after);
    await (before
      ? record.updateAll({ failures: before.failures, lastFailureAt: before.lastFailureAt })
      : record.deleteAll());
  }

  private recordOf(ctx: Context, fingerprint: string): Query<LoginFailure> {
    return this.database
      .query(ctx.asSystem('failed logins are restricted'), LoginFailure)
      .where({ fingerprint });
  }

  private fingerprintOf(address: string): string {
    return this.sealer.fingerprint('login', normalizeAddress(address));
  }
}
