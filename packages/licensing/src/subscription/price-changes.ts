import { type Context, Database, OnEvent } from '@lys/core';
import { MemberRemoved } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { SeatGiven, SeatRevoked, TaxChanged } from '../events.js';
import { countsSeats } from '../lifecycle/seat-count.js';
import { SubscriptionWriter } from './subscription-writer.js';
import { Subscription } from './subscription.entity.js';

const system = (ctx: Context): Context => ctx.asSystem('what a client pays follows its seats and its tax');

/** Keeps the next payment in step with what changes it from outside the subscription. */
@Injectable()
export class PriceChanges {
  constructor(
    private readonly writer: SubscriptionWriter,
    private readonly database: Database,
  ) {}

  @OnEvent(SeatGiven)
  @OnEvent(SeatRevoked)
  // A removal has locked its seat, which a smaller plan may be about to take. Each review counts the seats as well.
  @OnEvent(MemberRemoved, { afterCommit: true })
  async countSeats(caller: Context, { clientId }: { clientId: string }): Promise<void> {
    await this.database.transaction(system(caller), async (ctx) => {
      const subscription = await this.database
        .query(ctx, Subscription)
        .where({ clientId })
        .forUpdate()
        .first();
      if (subscription && countsSeats(subscription)) await this.writer.change(ctx, clientId, () => undefined);
    });
  }

  @OnEvent(TaxChanged)
  review(ctx: Context, { clientId }: TaxChanged): Promise<void> {
    return this.writer.review(system(ctx), clientId);
  }
}
