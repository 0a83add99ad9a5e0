import { type Context, Database, GivesWay, LysError, type Query, storableText, type Values } from '@lys/core';
import { UserEmailAddress } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { In, Like } from 'typeorm';
import { AuditEvent } from './audit-event.entity.js';

const MAX_DETAILS_BYTES = 256 * 1024;

/** What an event says beside its type. */
export interface AuditFacts {
  /** JSON, which every reader of the trail sees. */
  readonly details?: object;
  /** Default: the client that the caller acts in. */
  readonly clientId?: string;
  /** The member that it is about. */
  readonly userId?: string;
}

/** @internal */
export interface Entry extends Omit<AuditFacts, 'clientId'> {
  readonly clientIds: readonly string[];
  /** The member did it themself, whoever the request is from. */
  readonly isOwnDeed?: boolean;
}

export interface AuditFilter {
  readonly clientId?: string;
  readonly type?: string;
  readonly actorId?: string;
  readonly actorKind?: string;
  readonly userId?: string;
  readonly search?: string;
  readonly startDate?: Date | string;
  readonly endDate?: Date | string;
}

/**
 * Writes to a client's audit trail, in the caller's transaction.
 *
 * ```ts
 * await this.trail.record(ctx, 'ticket.merged', { details: { into: ticket.number } });
 * ```
 */
@Injectable()
@GivesWay()
export class AuditTrail {
  /** @internal */
  constructor(private readonly database: Database) {}

  /** The client must be the caller's, or in their scope. A user that it names must be one whom they may read. */
  async record(
    ctx: Context,
    type: string,
    { clientId = ctx.clientId, ...facts }: AuditFacts = {},
  ): Promise<void> {
    if (!clientId) throw LysError.at('clientId', 'is required, since the caller acts in no client');
    if (clientId !== ctx.clientId) ctx.forClient(clientId);
    const { userId } = facts;
    if (userId && !(await this.database.query(ctx, UserEmailAddress).where({ userId }).exists()))
      throw LysError.at('userId', 'names no known user', 'NOT_FOUND');
    await this.write(ctx, type, { ...facts, clientIds: [clientId] });
  }

  /** @internal */
  async write(
    caller: Context,
    type: string,
    { clientIds, details = {}, userId, isOwnDeed }: Entry,
  ): Promise<void> {
    if (!/^\w+(\.\w+)*$/.test(type) || type.length > 100)
      throw LysError.at('type', 'must be up to 100 characters of words and dots, such as ticket.merged');
    const json = JSON.stringify(details);
    if (Buffer.byteLength(json) > MAX_DETAILS_BYTES)
      throw LysError.at('details', `must fit in ${MAX_DETAILS_BYTES} bytes`);
    if (clientIds.length === 0) return;

    const ctx = caller.asSystem('nobody writes the trail in their own right');
    const actor = isOwnDeed ? ({ actorKind: 'USER', actorId: userId } as const) : actorOf(caller);
    const isShown = actor.actorKind === 'USER' || actor.actorKind === 'KEY';
    const ids = [actor.actorId, userId].filter((id) => typeof id === 'string');
    const addresses =
      ids.length > 0
        ? await this.database
            .query(ctx, UserEmailAddress)
            .where({ userId: In(ids) })
            .many()
        : [];
    const addressOf = (id?: string | null): string | undefined =>
      addresses.find((each) => each.userId === id)?.address;
    const event = {
      ...actor,
      ...(isShown && {
        actorEmail: addressOf(actor.actorId),
        ipAddress: ctx.http && storableText(ctx.http.address, 64),
      }),
      type,
      userId,
      userEmail: addressOf(userId),
      json,
      requestId: ctx.requestId,
    };
    await this.database.createMany(
      ctx,
      AuditEvent,
      clientIds.map((clientId) => ({ ...event, clientId })),
    );
  }

  /** @internal Newest first. A type also matches those that it begins, as `member` does `member.added`. */
  search(
    ctx: Context,
    { type, search, startDate, endDate, clientId, actorId, actorKind, userId }: AuditFilter,
  ): Query<AuditEvent> {
    const events = this.database.query(ctx, AuditEvent);
    const ofType = type
      ? events.where({ type }).orWhere({ type: Like(`${type.replace(/[\\%_]/g, '\\$&')}.%`) })
      : events;
    return ofType
      .whereGiven({ clientId, actorId, actorKind: actorKind as AuditEvent['actorKind'], userId })
      .createdBetween(startDate ? new Date(startDate) : null, endDate ? new Date(endDate) : null)
      .contains(['actorEmail', 'userEmail', 'json'], search)
      .orderBy('id', 'desc');
  }
}

function actorOf({ caller, actsAsStaff }: Context): Values<AuditEvent> {
  if (caller.kind !== 'user') return { actorKind: 'SYSTEM' };
  if (caller.grants.delegated)
    return { actorKind: 'KEY', actorId: caller.userId, via: storableText(caller.sessionId, 255) };
  return { actorKind: actsAsStaff ? 'STAFF' : 'USER', actorId: caller.userId };
}
