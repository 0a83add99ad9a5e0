import { type Person, PersonalDataEraser } from '@lys/base';
import { type Context, Database, Events } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Client } from '../client/client.entity.js';
import { MemberRemoved } from '../events.js';
import { ClientRoleHolder } from '../role/client-role.entity.js';
import { Membership, MembershipRole } from './membership.entity.js';

/** Takes an anonymized user out of their clients. An owner stays in theirs until a super user transfers it. */
@Injectable()
export class MembershipEraser extends PersonalDataEraser {
  constructor(
    private readonly database: Database,
    private readonly events: Events,
  ) {
    super();
  }

  async erase(ctx: Context, { userId }: Person): Promise<void> {
    const { database } = this;
    // In one order, so that two erasures cannot each wait for the other's client.
    const memberships = await database.query(ctx, Membership).where({ userId }).orderBy('clientId').many();
    for (const { id: membershipId, clientId } of memberships) {
      await database.query(ctx, MembershipRole).where({ membershipId }).deleteAll();
      await database.query(ctx, ClientRoleHolder).where({ membershipId }).deleteAll();
      const { ownerId } = await database.query(ctx, Client).withId(clientId).forUpdate().one();
      if (ownerId === userId) continue;
      await database.delete(ctx, Membership, membershipId);
      await this.events.emit(ctx, new MemberRemoved(clientId, userId));
    }
  }
}
