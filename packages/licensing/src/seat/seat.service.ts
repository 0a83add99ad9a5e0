import { type Context, Database, Events, GrantCache, LysError, type Query } from '@lys/core';
import { Client, type Membership, MembershipService } from '@lys/organization';
import type { User } from '@lys/user-auth';
import { Inject, Injectable } from '@nestjs/common';
import { SeatGiven, SeatRevoked } from '../events.js';
import { LicensingNotifier } from '../notification/licensing-notifier.js';
import { Licenses } from '../rule/licenses.js';
import { Subscription } from '../subscription/subscription.entity.js';
import { Seat } from './seat.entity.js';
import { MAX_USERS } from './seat.fixtures.js';

/** Gives and takes back the seats of a client's subscription. */
@Injectable()
export class SeatService {
  constructor(
    private readonly memberships: MembershipService,
    private readonly licenses: Licenses,
    private readonly grants: GrantCache,
    private readonly events: Events,
    private readonly database: Database,
  ) {}

  // A property, so that a subclass's constructor need not hand it on.
  @Inject(LicensingNotifier) private readonly notifier!: LicensingNotifier;

  /** The seats in the caller's scope. */
  query(ctx: Context): Query<Seat> {
    return this.database.query(ctx, Seat);
  }

  /** Throws `MAX_LICENSED_USERS_REACHED` if the plan has no seat left. */
  give(ctx: Context, userId: string, inClient?: string): Promise<User> {
    return this.withSubscription(
      ctx,
      userId,
      inClient,
      async (ctx, membership, { clientId, planVersionId }) => {
        const seats = this.query(ctx).where({ clientId });
        if (await seats.where({ userId }).exists())
          throw new LysError('USER_ALREADY_LICENSED', 'This member has a seat.');
        const limit = await this.licenses.limitIn(ctx, planVersionId, MAX_USERS);
        if ((await seats.count()) >= limit)
          throw new LysError('MAX_LICENSED_USERS_REACHED', `All ${limit} seats of your plan are taken.`);
        await this.seat(ctx, membership);
        await this.notifier.seatGiven(ctx, membership, planVersionId);
      },
    );
  }

  /** Frees a member's seat. */
  revoke(ctx: Context, userId: string, inClient?: string): Promise<User> {
    return this.withSubscription(
      ctx,
      userId,
      inClient,
      async (ctx, { id: membershipId }, { planVersionId }) => {
        const seat = await this.query(ctx).where({ membershipId }).first();
        if (!seat) throw new LysError('USER_NOT_LICENSED', 'This member has no seat.');
        await this.unseat(ctx, seat, planVersionId);
      },
    );
  }

  /** @internal Whatever the plan allows. */
  async seat(ctx: Context, { id: membershipId, clientId, userId }: Membership): Promise<void> {
    await this.database.create(ctx.asSystem('the plan has room'), Seat, { clientId, userId, membershipId });
    ctx.afterCommit(() => this.grants.forget(userId));
    await this.events.emit(ctx, new SeatGiven(clientId, userId));
  }

  /** @internal Those that the client holds, or would keep on a plan that has less room. */
  async heldWithin(ctx: Context, clientId: string, planVersionId: string): Promise<number> {
    const limit = await this.licenses.limitIn(ctx, planVersionId, MAX_USERS);
    return Math.min(limit, await this.query(ctx).where({ clientId }).count());
  }

  /** @internal The seats that were given last go first, and the owner's last of all. */
  async fitTo(ctx: Context, clientId: string, planVersionId: string): Promise<void> {
    const limit = await this.licenses.limitIn(ctx, planVersionId, MAX_USERS);
    if (limit === Infinity) return;
    const { ownerId } = await this.database.query(ctx, Client).withId(clientId).one();
    const seats = await this.query(ctx).where({ clientId }).many();
    seats.sort((one, other) => Number(other.userId === ownerId) - Number(one.userId === ownerId));
    for (const seat of seats.slice(limit)) await this.unseat(ctx, seat, planVersionId);
  }

  private async unseat(ctx: Context, { id, clientId, userId }: Seat, planVersionId: string): Promise<void> {
    if ((await this.query(ctx).withId(id).deleteAll()) === 0) return;
    ctx.afterCommit(() => this.grants.forget(userId));
    await this.events.emit(ctx, new SeatRevoked(clientId, userId));
    await this.notifier.seatRevoked(ctx, { clientId, userId }, planVersionId);
  }

  private withSubscription(
    ctx: Context,
    userId: string,
    inClient: string | undefined,
    work: (ctx: Context, membership: Membership, subscription: Subscription) => Promise<void>,
  ): Promise<User> {
    return this.memberships.withMember(
      ctx,
      userId,
      async (ctx, membership) => {
        const { clientId } = membership;
        const subscription = await this.database
          .query(ctx, Subscription)
          .where({ clientId })
          .forUpdate()
          .first();
        if (!subscription) throw new LysError('NO_ACTIVE_SUBSCRIPTION', 'This client has no subscription.');
        await work(ctx, membership, subscription);
        return membership.user;
      },
      inClient,
    );
  }
}
