import { createHash, randomInt } from 'node:crypto';
import { type Context, Database, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { bareCode } from '../typed-code.js';
import { RecoveryCode } from './recovery-code.entity.js';

// Crockford's base 32, which has no letter that passes for a digit.
const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';
const [CODES, GROUPS, GROUP_LENGTH] = [10, 6, 4];

const many = <T>(length: number, make: () => T): T[] => Array.from({ length }, make);
const newCode = (): string =>
  many(GROUPS, () => many(GROUP_LENGTH, () => ALPHABET[randomInt(ALPHABET.length)]).join('')).join('-');
const digestOf = (typed: string): string =>
  createHash('sha256').update(bareCode(typed).replace(/O/g, '0').replace(/[IL]/g, '1')).digest('hex');

const system = (ctx: Context): Context => ctx.asSystem('only this app reads and writes recovery codes');

/** Codes that each stand in once for a factor that is lost. */
@Injectable()
export class RecoveryCodes {
  constructor(private readonly database: Database) {}

  of(ctx: Context, userId: string): Query<RecoveryCode> {
    return this.database.query(system(ctx), RecoveryCode).where({ userId });
  }

  /** Voids the earlier ones. */
  async issue(ctx: Context, userId: string): Promise<string[]> {
    const codes = many(CODES, newCode);
    await this.of(ctx, userId).deleteAll();
    await this.database.createMany(
      system(ctx),
      RecoveryCode,
      codes.map((code) => ({ userId, digest: digestOf(code) })),
    );
    return codes;
  }

  async spend(ctx: Context, userId: string, typed: string): Promise<boolean> {
    return (
      (await this.of(ctx, userId)
        .where({ digest: digestOf(typed) })
        .deleteAll()) > 0
    );
  }
}
