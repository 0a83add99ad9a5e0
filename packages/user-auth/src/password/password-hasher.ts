import { randomBytes } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { hash, verify } from '@node-rs/argon2';

// OWASP's advice for Argon2id, which is the library's algorithm unless told otherwise.
const COST = { memoryCost: 19 * 1024, timeCost: 2, parallelism: 1 };

/** Hashes passwords with Argon2id, off the event loop. */
@Injectable()
export class PasswordHasher implements OnModuleInit {
  #decoy: Promise<string> | undefined;

  onModuleInit(): void {
    void this.decoy();
  }

  hash(password: string): Promise<string> {
    return hash(password.normalize('NFKC'), COST);
  }

  /** Takes as long when there is no hash, so that the time taken does not reveal an account. */
  async verify(passwordHash: string | null | undefined, password: string): Promise<boolean> {
    const known = passwordHash?.startsWith('$argon2') ? passwordHash : undefined;
    return (await verify(known ?? (await this.decoy()), password.normalize('NFKC'))) && known !== undefined;
  }

  private decoy(): Promise<string> {
    return (this.#decoy ??= this.hash(randomBytes(16).toString('hex')));
  }
}
