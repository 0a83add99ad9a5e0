import { type Context, type Grants, LysError, type UserCaller } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { SessionGrants } from '../grants/session-grants.js';
import { holdsAllOf } from './authority.js';

/** Says whether the caller may take a hand in someone else's account. */
@Injectable()
export class AccountControl {
  constructor(private readonly grants: SessionGrants) {}

  /** With `clientId`, the change is to their place in that client, and their other clients do not count. */
  async refuseStronger(ctx: Context, id: string, clientId?: string): Promise<void> {
    const { caller } = ctx;
    if (caller.kind !== 'user' || isThemself(caller, id)) return;
    const held = await this.of(ctx, id);
    const other = clientId ? within(held, clientId) : held;
    const holder = await this.holderOf(ctx, caller);
    // A key is never enough for the account that it stands for.
    if (caller.userId === id || reachesFurther(ctx, caller, other) || !holdsAllOf(holder, other))
      throw refusal();
  }

  /** Throws if the account is also in a client in which the caller does not act. */
  async refuseShared(ctx: Context, id: string): Promise<void> {
    const { caller } = ctx;
    if (caller.kind !== 'user' || isThemself(caller, id) || ctx.scope.all) return;
    if (reachesFurther(ctx, caller, await this.of(ctx, id))) throw refusal();
  }

  private async holderOf(ctx: Context, { userId, grants }: UserCaller): Promise<Grants> {
    return grants.delegated || grants.vouchedByClient || grants.withheld ? grants : this.of(ctx, userId);
  }

  private of(ctx: Context, userId: string): Promise<Grants> {
    return this.grants.ofUser(ctx.asSystem('to compare the two accounts'), userId);
  }
}

const isThemself = ({ userId, grants }: UserCaller, id: string): boolean =>
  userId === id && !grants.delegated;

const within = (grants: Grants, clientId: string): Grants => ({
  ...grants,
  clients: grants.clients.filter(({ id }) => id === clientId),
});

/** Even a member with no role has rows of their own in a client. Only staff look after people in any client. */
function reachesFurther({ scope }: Context, { grants }: UserCaller, other: Grants): boolean {
  const isStaff = grants.superUser || (scope.all && grants.webservices.length > 0);
  return !isStaff && other.clients.some(({ id }) => !grants.clients.some((own) => own.id === id));
}

const refusal = (): LysError =>
  new LysError('PERMISSION_DENIED', 'This account has rights that you lack, so you may not change it.');
