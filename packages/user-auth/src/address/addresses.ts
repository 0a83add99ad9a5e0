import { type Context, Database, Events, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Not } from 'typeorm';
import { Withdrawals } from '../account/withdrawals.js';
import { EmailChanged } from '../events.js';
import { OneTimeTokenService } from '../token/one-time-token.service.js';
import { type User, UserEmailAddress } from '../user/user.entity.js';

export const taken = (path: string): LysError =>
  LysError.at(path, 'already has an account', 'USER_ALREADY_EXISTS');

/** Gives each address to one account. */
@Injectable()
export class Addresses {
  constructor(
    private readonly withdrawals: Withdrawals,
    private readonly tokens: OneTimeTokenService,
    private readonly database: Database,
    private readonly events: Events,
  ) {}

  /** Takes it from a withdrawn invitation. Throws if another account may yet go back to it. */
  async free(ctx: Context, path: string, address: string, userId?: string): Promise<void> {
    await this.withdrawals.release(ctx, address);
    const reserving = this.tokens.undoing(ctx).where({ address });
    if (await reserving.whereGiven({ userId: userId && Not(userId) }).exists()) throw taken(path);
  }

  /** Changes the address of a locked user, and voids the links that were sent to the old one. */
  async set(ctx: Context, user: User, address: string, validatedAt: Date | null): Promise<void> {
    await this.free(ctx, 'newEmail', address, user.id);
    await this.tokens.revokeAll(ctx, user.id);
    const system = ctx.asSystem('the caller has been allowed to change this account');
    user.emailAddress = await unique(
      'newEmail',
      this.database.update(system, UserEmailAddress, user.emailAddress.id, { address, validatedAt }),
    );
    await this.events.emit(ctx, new EmailChanged(user.id));
  }
}

// The unique index decides, so two sign-ups at once cannot both succeed.
export function unique(path: string, write: Promise<UserEmailAddress>): Promise<UserEmailAddress> {
  return write.catch((error: unknown) => {
    const isTaken =
      error instanceof LysError && error.code === 'CONFLICT' && error.fields?.[0]?.path === 'address';
    throw isTaken ? taken(path) : error;
  });
}
