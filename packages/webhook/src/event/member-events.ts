import { type Context, OnEvent } from '@lys/core';
import { MemberAdded, MemberRemoved, MemberRolesChanged } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { Webhooks } from '../webhooks.js';
import { memberAdded, memberRemoved, memberRolesChanged } from './built-in-events.js';
import { EventCatalog } from './event-catalog.js';
import type { WebhookEvent } from './webhook-event.js';

/** Sends the built-in events. */
@Injectable()
export class MemberEvents {
  constructor(
    private readonly webhooks: Webhooks,
    private readonly catalog: EventCatalog,
  ) {}

  @OnEvent(MemberAdded)
  added(ctx: Context, member: MemberAdded): Promise<void> {
    return this.send(ctx, memberAdded, member);
  }

  @OnEvent(MemberRolesChanged)
  rolesChanged(ctx: Context, member: MemberRolesChanged): Promise<void> {
    return this.send(ctx, memberRolesChanged, member);
  }

  @OnEvent(MemberRemoved)
  removed(ctx: Context, member: MemberRemoved): Promise<void> {
    return this.send(ctx, memberRemoved, member);
  }

  private async send(
    ctx: Context,
    event: WebhookEvent,
    { clientId, userId: id }: MemberAdded,
  ): Promise<void> {
    if (this.catalog.has(event))
      await this.webhooks.send(ctx.asSystem('they may be joining or leaving'), event, { id, clientId });
  }
}
