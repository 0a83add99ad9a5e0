import { type Context, Discovery, GivesWay, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import type { User } from '../user/user.entity.js';

/** Provide a subclass to tell user-auth of a way in, or a second factor, that your app adds. `ctx` reaches every row. */
export abstract class SignInMethod {
  /** Whether the user can open a session by this method, with no password. */
  isWayIn?(ctx: Context, userId: string): Promise<boolean>;

  /** The kinds of second factor that the user has, such as `totp`. With any, no session opens without one. */
  secondFactorsOf?(ctx: Context, userId: string): Promise<string[]>;

  /** Removes them all, when staff reset them. */
  resetSecondFactors?(ctx: Context, userId: string): Promise<void>;
}

const system = (ctx: Context): Context => ctx.asSystem('the user may not be signed in');

/** Asks every `SignInMethod` about a user. */
@Injectable()
@GivesWay()
export class SignInMethods {
  #all: SignInMethod[] | undefined;

  /** @internal */
  constructor(private readonly discovery: Discovery) {}

  /** @internal */
  get all(): SignInMethod[] {
    return (this.#all ??= this.discovery.all(SignInMethod));
  }

  async secondFactorsOf(ctx: Context, userId: string): Promise<string[]> {
    const kinds: string[] = [];
    for (const method of this.all)
      kinds.push(...((await method.secondFactorsOf?.(system(ctx), userId)) ?? []));
    return kinds;
  }

  /** Call it after removing one, in the same transaction and with the user locked. */
  async refuseLastWayIn(ctx: Context, user: User): Promise<void> {
    if (!(await this.hasWayIn(ctx, user)))
      throw new LysError('LAST_SIGN_IN_METHOD', 'This is your only way to sign in. Add another first.', {
        status: 409,
      });
  }

  /** @internal */
  async hasWayIn(ctx: Context, { id, passwordHash }: Pick<User, 'id' | 'passwordHash'>): Promise<boolean> {
    if (passwordHash) return true;
    for (const method of this.all) if (await method.isWayIn?.(system(ctx), id)) return true;
    return false;
  }
}
