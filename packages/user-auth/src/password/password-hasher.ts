import { randomBytes } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { type Context, FairQueue } from '@lys/core';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { hash, verify } from '@node-rs/argon2';

// OWASP's advice for Argon2id, which is the library's algorithm unless told otherwise.
const COST = { memoryCost: 19 * 1024, timeCost: 2, parallelism: 1 };
const CURRENT = `$argon2id$v=19$m=${COST.memoryCost},t=${COST.timeCost},p=${COST.parallelism}$`;
// Libraries differ on the order of the parameters.
const ARGON2 = /^\$argon2(id|i|d)\$v=\d+\$([mtp]=[1-9]\d*,?){3}\$[A-Za-z\d+/]{11,}\$[A-Za-z\d+/]{16,}$/;
const BCRYPT = /^\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z\d]{53}$/;

// Hashes run in Node's thread pool, of which files and name lookups must keep a thread.
const THREADS = Math.trunc(Number(process.env.UV_THREADPOOL_SIZE)) || 4;
export const HASHES_AT_ONCE = Math.max(1, Math.min(availableParallelism(), THREADS - 1));
const HASHES = new FairQueue({ concurrency: HASHES_AT_ONCE });

/**
 * Hashes passwords with Argon2id, and verifies bcrypt too, all off the event loop and a few at a time.
 * Given a context, the work waits for its caller's turn, and is refused past capacity.
 */
@Injectable()
export class PasswordHasher implements OnModuleInit {
  #decoy: Promise<string> | undefined;

  onModuleInit(): void {
    void this.decoy();
  }

  // Normalized, so that an accent matches however a keyboard composes it.
  hash(password: string, ctx?: Context): Promise<string> {
    return HASHES.run(ctx, () => hash(password.normalize('NFKC'), COST));
  }

  recognizes(passwordHash: string): boolean {
    return ARGON2.test(passwordHash) || BCRYPT.test(passwordHash);
  }

  /** Whether a hash should be made again, the next time that its password is at hand. */
  isOutdated(passwordHash: string): boolean {
    return !passwordHash.startsWith(CURRENT);
  }

  /** Takes as long when there is no hash, so that the time taken does not reveal an account. */
  async verify(passwordHash: string | null | undefined, password: string, ctx?: Context): Promise<boolean> {
    if (passwordHash && BCRYPT.test(passwordHash))
      return HASHES.run(ctx, async () => (await import('@node-rs/bcrypt')).verify(password, passwordHash));
    const known = passwordHash && ARGON2.test(passwordHash) ? passwordHash : undefined;
    const compared = known ?? (await this.decoy());
    return HASHES.run(ctx, async () => {
      // Another system hashed the password as it was typed, and a damaged hash matches nothing.
      for (const spelling of new Set([password.normalize('NFKC'), password]))
        if ((await verify(compared, spelling).catch(() => false)) && known) return true;
      return false;
    });
  }

  private decoy(): Promise<string> {
    return (this.#decoy ??= this.hash(randomBytes(16).toString('hex')));
  }
}
