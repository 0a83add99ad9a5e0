import { type Context, LysError, type Query } from '@lys/core';
import type { Subscription } from './subscription.entity.js';

/** The client that is named, if it is in the scope or the caller is its member. By default, the caller's only one. */
export function clientOf({ caller, scope }: Context, named?: string | null): string {
  const memberships = caller.kind === 'user' ? caller.grants.clients.map(({ id }) => id) : [];
  const [own, another] = scope.clientIds.length > 0 ? scope.clientIds : memberships;
  const id = named ?? (another ? undefined : own);
  if (!id) throw LysError.at('clientId', 'is required');
  if (scope.all || scope.clientIds.includes(id) || memberships.includes(id)) return id;
  throw LysError.at('clientId', 'names no known client', 'NOT_FOUND');
}

/** `id` is the subscription's or its client's. */
export function subscriptionForStaff(
  ctx: Context,
  among: Query<Subscription>,
  id: string,
): Promise<Subscription> {
  if (!ctx.scope.all) throw new LysError('PERMISSION_DENIED', 'Only staff set the terms of a subscription.');
  return among.withId(id).orWhere({ clientId: id }).one();
}
