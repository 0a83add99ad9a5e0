import { type Context, Database } from '@lys/core';
import { type Notice, NotificationAudience } from '@lys/user-auth';
import { NotificationTypeRole } from '@lys/user-role';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { Client } from '../client/client.entity.js';
import { Membership, MembershipRole } from '../membership/membership.entity.js';

/** In the clients that a notice names, and in no other: the owner, and the members who hold one of its type's roles. */
@Injectable()
export class MemberAudience extends NotificationAudience {
  constructor(private readonly database: Database) {
    super();
  }

  async recipientsOf(ctx: Context, { typeId, clientIds = [] }: Notice): Promise<string[]> {
    if (clientIds.length === 0) return [];
    const { database } = this;
    const roles = database
      .query(ctx, NotificationTypeRole)
      .where({ typeId, role: { enabled: true, supervisorOnly: false } });
    const held = database.query(ctx, MembershipRole).whereIn('roleId', roles, 'roleId');
    const members = await database
      .query(ctx, Membership)
      .where({ clientId: In(clientIds) })
      .whereIn('id', held, 'membershipId')
      .many();
    const clients = await database
      .query(ctx, Client)
      .where({ id: In(clientIds) })
      .many();
    return [...clients.map(({ ownerId }) => ownerId), ...members.map(({ userId }) => userId)];
  }

  override async clientsOf(
    ctx: Context,
    userIds: readonly string[],
    clientIds: readonly string[],
  ): Promise<Map<string, string>> {
    const memberships = await this.database
      .query(ctx, Membership)
      .where({ userId: In(userIds), clientId: In(clientIds) })
      .many();
    const only = new Map<string, string>();
    const inSeveral = new Set<string>();
    for (const { userId, clientId } of memberships) {
      if (only.has(userId)) inSeveral.add(userId);
      only.set(userId, clientId);
    }
    return new Map([...only].filter(([userId]) => !inSeveral.has(userId)));
  }
}
