import { type Person, PersonalDataEraser } from '@lys/base';
import { type Context, Database, Events } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Client } from '../client/client.entity.js';
import { MemberRemoved } from '../events.js';
import { Membership, MembershipRole } from './membership.entity.js';

/** Takes an anonymized user out of their client. An owner stays in it until a super user transfers it. */
@Injectable()
export class MembershipEraser extends PersonalDataEraser {
  constructor(
    private readonly database: Database,
    private readonly events: Events,
  ) {
    super();
  }

  async erase(ctx: Context, { userId }: Person): Promise<void> {
    const membership = await this.database.query(ctx, Membership).where({ userId }).first();
    if (!membership) return;
    await this.database.query(ctx, MembershipRole).where({ membershipId: membership.id }).deleteAll();
    const { ownerId } = await this.database.query(ctx, Client).withId(membership.clientId).forUpdate().one();
    if (ownerId === userId) return;
    await this.database.delete(ctx, Membership, membership.id);
    await this.events.emit(ctx, new MemberRemoved(membership.clientId, userId));
  }
}
