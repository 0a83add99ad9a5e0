import type { Context, Database, Query } from '@lys/core';
import { ClientClosure } from '../client/client-closure.entity.js';
import { Membership } from './membership.entity.js';

export function openMemberships(
  database: Database,
  ctx: Context,
  userId: string,
  clientId?: string,
): Query<Membership> {
  const closures = database.query(ctx.asSystem('it only filters'), ClientClosure);
  return database
    .query(ctx, Membership)
    .where({ userId })
    .whereGiven({ clientId })
    .whereNotIn('clientId', closures, 'clientId')
    .orderBy('createdAt');
}
