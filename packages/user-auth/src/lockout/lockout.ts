import { Clock, Context, Database, LysError, type Query, Sealer } from '@lys/core';
import { Inject, Injectable } from '@nestjs/common';
import { UserAuthSettings } from '../user-auth-settings.js';
import { normalizeAddress } from '../user/email-address.js';
import { afterFailure, type Failures, secondsLocked } from './lockout-rule.js';
import { LoginFailure } from './login-failure.entity.js';
import type { User } from '../user/user.entity.js';
import { KnownBrowsers } from './known-browsers.js';

const MAX_COLLISIONS = 3;

type Guess = () => Promise<boolean>;
type Schedule = Readonly<Record<number, number>>;

// Three of a million codes are right at any time. This leaves a guesser about 24 tries a day.
const CODE_SCHEDULE: Schedule = { 5: 60, 8: 900, 12: 3600 };

interface Counted {
  readonly before: Failures | undefined;
  readonly after: Failures;
}

/** Bounds the guesses at a password or a code. A browser that the user has signed in with has its own count. */
@Injectable()
export class Lockout {
  readonly #turns = new Map<string, Promise<unknown>>();

  constructor(
    private readonly database: Database,
    private readonly sealer: Sealer,
    private readonly clock: Clock,
    private readonly settings: UserAuthSettings,
  ) {}

  // A property, so that a subclass's constructor need not hand it on.
  @Inject(KnownBrowsers) private readonly browsers!: KnownBrowsers;

  /**
   * Runs one guess, unless the address is locked. The guess counts as failed, in a transaction of its own,
   * before it is made, so neither a rollback nor guesses in parallel on other instances get past the count.
   */
  attempt(ctx: Context, address: string, guess: Guess, holder?: User): Promise<boolean> {
    const { lockout } = this.settings;
    if (!lockout) return guess();
    const browser = holder && this.browsers.idOf(ctx, holder);
    const fingerprint = browser ? this.sealer.fingerprint('browser', browser) : this.fingerprintOf(address);
    return this.counted(ctx, fingerprint, lockout, guess);
  }

  /** The same for a second factor's code. No option turns it off, and no password, reset or challenge clears it. */
  attemptCode(ctx: Context, user: User, guess: Guess): Promise<boolean> {
    const fingerprint = this.sealer.fingerprint('code', this.browsers.idOf(ctx, user, true) ?? user.id);
    return this.counted(ctx, fingerprint, CODE_SCHEDULE, guess);
  }

  async clear(ctx: Context, address: string): Promise<void> {
    await this.recordOf(ctx, this.fingerprintOf(address)).deleteAll();
  }

  private counted(caller: Context, fingerprint: string, schedule: Schedule, guess: Guess): Promise<boolean> {
    const ctx = caller.inTransaction ? Context.anonymous() : caller;
    // Taking turns lets a right password clear its own count before the next attempt reads it.
    const outcome = (this.#turns.get(fingerprint) ?? Promise.resolve()).then(async () => {
      const counted = await this.countFailure(ctx, fingerprint, schedule);
      const isRight = await guess().catch(async (error: unknown) => {
        await this.uncount(fingerprint, counted);
        throw error;
      });
      if (!isRight) return false;
      await this.recordOf(ctx, fingerprint).deleteAll();
      return true;
    });
    const turn = outcome
      .catch(() => undefined)
      .finally(() => this.#turns.get(fingerprint) === turn && this.#turns.delete(fingerprint));
    this.#turns.set(fingerprint, turn);
    return outcome;
  }

  private async countFailure(
    outside: Context,
    fingerprint: string,
    schedule: Schedule,
    collisions = 0,
  ): Promise<Counted> {
    try {
      return await this.database.transaction(
        outside.asSystem('failed logins are restricted'),
        async (ctx) => {
          const record = await this.recordOf(ctx, fingerprint).forUpdate().first();
          const now = this.clock.now();
          const wait = record ? secondsLocked(record, now, schedule) : 0;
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
      return this.countFailure(outside, fingerprint, schedule, collisions + 1);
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
