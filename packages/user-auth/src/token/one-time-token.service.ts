import { createHash, randomBytes } from 'node:crypto';
import { Clock, type Context, EntityService, LysError, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { In, MoreThan, Not } from 'typeorm';
import type { User } from '../user/user.entity.js';
import { UserService } from '../user/user.service.js';
import { TOKEN_KINDS, type TokenType, UserOneTimeToken } from './one-time-token.entity.js';

const digestOf = (token: string): string => createHash('sha256').update(token.trim()).digest('hex');

// Nothing that the account's next holder does may void it.
const UNDO = 'email_change_undo';

// Anyone can sign up and name any address, so these bound the e-mail that they can have sent.
const PER_USER_AND_HOUR = 10;
const PER_SENDER_AND_HOUR = 100;
const senderOf = ({ caller, scope }: Context): string | null =>
  caller.kind === 'user' && !scope.all ? caller.userId : null;

/** The tokens in e-mailed links. Each is issued, spent and voided under its user's lock. */
@Injectable()
export class OneTimeTokenService extends EntityService(UserOneTimeToken) {
  constructor(
    private readonly users: UserService,
    private readonly clock: Clock,
  ) {
    super();
  }

  /** Voids the user's earlier tokens of the type. Throws `RATE_LIMIT_ERROR` unless `mayIssue`. */
  async issue(ctx: Context, { id: userId }: User, typeId: TokenType, address?: string): Promise<string> {
    if (!(await this.mayIssue(ctx, userId, typeId))) {
      throw new LysError('RATE_LIMIT_ERROR', 'Too many links have been e-mailed. Try again in an hour.');
    }
    if (typeId !== UNDO) await this.revokeAll(ctx, userId, typeId);
    const token = randomBytes(32).toString('hex');
    const expiresAt = new Date(this.clock.now() + TOKEN_KINDS[typeId].lifetimeMs);
    await this.create(ctx.asSystem('tokens are restricted'), {
      userId,
      typeId,
      address,
      senderId: senderOf(ctx),
      digest: digestOf(token),
      expiresAt,
    });
    return token;
  }

  /** Throws unless the token could be spent now. */
  async check(ctx: Context, token: string, typeId: TokenType): Promise<UserOneTimeToken> {
    const record = await this.all(ctx)
      .where({ digest: digestOf(token), typeId, statusId: 'pending' })
      .first();
    if (!record) throw invalid();
    if (record.expiresAt.getTime() <= this.clock.now()) {
      throw LysError.at('token', 'has expired. Ask for a new link', 'EXPIRED_RESET_TOKEN_ERROR');
    }
    return record;
  }

  /** Spends a token, once however many try at the same time, and gives its user, locked. */
  async spend(ctx: Context, { id, userId }: UserOneTimeToken): Promise<User> {
    const user = await this.users.lock(ctx.asSystem('the token is the proof'), userId);
    const spent = await this.all(ctx)
      .where({ id, statusId: 'pending' })
      .updateAll({ statusId: 'used', usedAt: this.clock.date() });
    if (spent === 0 || user.statusId !== 'ENABLED') throw invalid();
    return user;
  }

  /** Voids the user's tokens of some types, or else all but those that undo a change. */
  async revokeAll(ctx: Context, userId: string, ...types: TokenType[]): Promise<void> {
    const pending = this.all(ctx).where({ userId, statusId: 'pending' });
    await pending
      .where({ typeId: types.length > 0 ? In(types) : Not(UNDO) })
      .updateAll({ statusId: 'revoked' });
  }

  /** The links that can still undo a change of address. */
  undoing(ctx: Context): Query<UserOneTimeToken> {
    return this.all(ctx).where({ typeId: UNDO, statusId: 'pending', expiresAt: MoreThan(this.clock.date()) });
  }

  async mayIssue(ctx: Context, userId: string, typeId: TokenType): Promise<boolean> {
    const lastHour = this.all(ctx).createdBetween(new Date(this.clock.now() - 3600_000), undefined);
    const senderId = senderOf(ctx);
    if (senderId && (await lastHour.where({ senderId }).count()) >= PER_SENDER_AND_HOUR) return false;
    return (await lastHour.where({ userId, typeId }).count()) < PER_USER_AND_HOUR;
  }

  private all(ctx: Context): Query<UserOneTimeToken> {
    return this.query(ctx.asSystem('tokens are restricted'));
  }
}

function invalid(): LysError {
  return LysError.at(
    'token',
    'is not valid, or has been used. Ask for a new link',
    'INVALID_RESET_TOKEN_ERROR',
  );
}
