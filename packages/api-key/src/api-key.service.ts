import {
  type ClientGrant,
  Clock,
  type Context,
  EntityService,
  Events,
  GivesWay,
  GrantCache,
  LysError,
  OnEvent,
  Webservices,
} from '@lys/core';
import { ClientActivity, GrantableCodes, MemberRemoved, MembershipService } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { ApiKeySettings } from './api-key-settings.js';
import { ApiKey } from './api-key.entity.js';
import { hashOf, newKey } from './key-format.js';

interface KeyRequest {
  readonly name: string;
  readonly webserviceCodes: readonly string[];
  readonly expiresAt?: Date | null;
}

const system = (ctx: Context): Context => ctx.asSystem('only this service writes keys');

/** Makes and revokes API keys. */
@Injectable()
@GivesWay()
export class ApiKeyService extends EntityService(ApiKey) {
  /** @internal */
  constructor(
    private readonly memberships: MembershipService,
    private readonly codes: GrantableCodes,
    private readonly webservices: Webservices,
    private readonly grants: GrantCache,
    private readonly events: Events,
    private readonly clock: Clock,
    private readonly settings: ApiKeySettings,
  ) {
    super();
  }

  /** A key of the caller's own, for the client that they act in. Only its hash is stored. */
  issue(ctx: Context, { name, ...request }: KeyRequest): Promise<{ key: string; apiKey: ApiKey }> {
    return this.database.transaction(ctx, async (ctx) => {
      const held = heldBy(ctx);
      const [clientId, makerId, { prefix, maxPerClient }] = [held.id, ctx.userId, this.settings.options];
      const webserviceCodes = await this.checkCodes(ctx, held, request.webserviceCodes);
      const expiresAt = this.checkExpiry(request.expiresAt);
      // A removal takes the same lock, so no key is made that it would miss.
      await this.memberships.withMember(system(ctx), makerId, () => Promise.resolve(), clientId);
      if ((await this.query(system(ctx)).where({ clientId }).count()) >= maxPerClient)
        throw new LysError('CONFLICT', `A client has ${maxPerClient} keys at most. Revoke one first.`);

      const key = newKey(prefix);
      const hint = `${prefix}…${key.slice(-4)}`;
      const apiKey = await this.create(system(ctx), {
        clientId,
        makerId,
        name,
        hint,
        keyHash: hashOf(key),
        webserviceCodes,
        expiresAt,
      });
      const details = { keyId: apiKey.id, name, hint, webserviceCodes, expiresAt };
      await this.events.emit(ctx, new ClientActivity(clientId, 'api_key.created', details, makerId));
      return { key, apiKey };
    });
  }

  /** Deletes it. It stops working at once on this instance, and within five seconds on all. */
  revoke(ctx: Context, id: string): Promise<void> {
    return this.database.transaction(ctx, async (ctx) => {
      const { clientId, makerId, name, hint } = await this.get(ctx, id);
      await this.delete(system(ctx), id);
      ctx.afterCommit(() => this.grants.forget(makerId));
      await this.events.emit(
        ctx,
        new ClientActivity(clientId, 'api_key.revoked', { keyId: id, name, hint }, makerId),
      );
    });
  }

  /** @internal They are of no use by now, and must not come back to life if their maker joins again. */
  @OnEvent(MemberRemoved)
  async revokeTheirs(ctx: Context, { clientId, userId: makerId }: MemberRemoved): Promise<void> {
    for (const { id } of await this.query(system(ctx)).where({ clientId, makerId }).many())
      await this.revoke(system(ctx), id);
  }

  private async checkCodes(ctx: Context, held: ClientGrant, names: readonly string[]): Promise<string[]> {
    const codes = await this.codes.check(ctx, held.id, names);
    const forPeople = this.webservices.all.find(
      ({ code, sessionOnly }) => sessionOnly && codes.includes(code),
    );
    if (forPeople) throw LysError.at('webserviceCodes', `names ${forPeople.code}, which no key may call`);
    const asStaff = codes.find((code) => !held.owner && !held.webservices.includes(code));
    if (asStaff)
      throw LysError.at(
        'webserviceCodes',
        `names ${asStaff}, which you hold only as staff`,
        'UNAUTHORIZED_ROLE_ASSIGNMENT',
      );
    return codes;
  }

  private checkExpiry(wanted: Date | null | undefined): Date | null {
    const [now, { maxDays }] = [this.clock.now(), this.settings.options];
    const latest = maxDays ? new Date(now + maxDays * 86_400_000) : null;
    if (!wanted) return latest;
    if (!(wanted.getTime() > now)) throw LysError.at('expiresAt', 'must be in the future');
    if (latest && wanted > latest) throw LysError.at('expiresAt', `must be within ${maxDays} days`);
    return wanted;
  }
}

function heldBy({ caller }: Context): ClientGrant {
  const [held] = caller.kind === 'user' && !caller.grants.delegated ? caller.grants.clients : [];
  if (!held)
    throw new LysError('PERMISSION_DENIED', 'A key is made by a member, for the client that they act in.');
  return held;
}
