import { ClientPurging, type Context, Database, OnEvent } from '@lys/core';
import { ClientClosed, ClientRestored } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { amend, hasContract, onFreePlan } from '../lifecycle/standing.js';
import { windDown } from '../lifecycle/wind-down.js';
import { Reviewer } from '../payment/reviewer.js';
import { PausedRenewal } from './paused-renewal.entity.js';
import { SubscriptionWriter } from './subscription-writer.js';
import { Subscription } from './subscription.entity.js';

const system = (ctx: Context): Context => ctx.asSystem("a closed client is in nobody's scope");

/** Stops the subscription of a client that is deleted, and lets it go on if the client is restored in time. */
@Injectable()
export class ClosedClients {
  constructor(
    private readonly writer: SubscriptionWriter,
    private readonly reviewer: Reviewer,
    private readonly database: Database,
  ) {}

  @OnEvent(ClientClosed)
  async stop(ctx: Context, { clientId }: ClientClosed): Promise<void> {
    if (!(await this.hasSubscription(ctx, clientId))) return;
    await this.writer.change(system(ctx), clientId, async (timeline, ctx) => {
      const { now, circumstances } = timeline;
      if (!hasContract(now)) return;
      const { id: contractId, pending } = now.contract;
      await this.database.upsertMany(ctx, PausedRenewal, [{ clientId, contractId, pending }], 'clientId');
      timeline.go(windDown(now, circumstances));
    });
  }

  @OnEvent(ClientRestored)
  async resume(ctx: Context, { clientId }: ClientRestored): Promise<void> {
    const paused = await this.database.query(system(ctx), PausedRenewal).where({ clientId }).first();
    if (!paused) return;
    await this.writer.change(system(ctx), clientId, async (timeline, ctx) => {
      const { now } = timeline;
      if (hasContract(now) && now.contract.id === paused.contractId)
        timeline.go(amend(now, { pending: paused.pending }));
      await this.database.delete(ctx, PausedRenewal, paused.id);
    });
  }

  /** While the provider cannot be told to stop, this throws, and the purge waits: it would lose the way to tell it. */
  @OnEvent(ClientPurging)
  async end(ctx: Context, { clientId }: ClientPurging): Promise<void> {
    if (!(await this.hasSubscription(ctx, clientId))) return;
    await this.writer.change(ctx, clientId, (timeline) => {
      const { contract, finalCharge } = timeline.now;
      if (contract ?? finalCharge) timeline.go(onFreePlan(timeline.circumstances.freeVersionId));
    });
    await this.reviewer.review(ctx, { clientId });
  }

  private hasSubscription(ctx: Context, clientId: string): Promise<boolean> {
    return this.database.query(system(ctx), Subscription).where({ clientId }).exists();
  }
}
