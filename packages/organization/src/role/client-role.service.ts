import { type Context, EntityService, Events, GivesWay, GrantCache, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { ClientService } from '../client/client.service.js';
import { ClientRoleChanged } from '../events.js';
import { ClientRole } from './client-role.entity.js';
import { GrantableCodes } from './grantable-codes.js';

const MOST_PER_CLIENT = 200;

interface RoleValues {
  readonly name: string;
  readonly webserviceCodes: readonly string[];
}

const system = (ctx: Context): Context => ctx.asSystem('the caller holds all that the role has');

/** Makes, changes and deletes a client's own roles. The caller must hold all that a role has, before and after. */
@Injectable()
@GivesWay()
export class ClientRoleService extends EntityService(ClientRole) {
  constructor(
    private readonly clients: ClientService,
    private readonly codes: GrantableCodes,
    private readonly grants: GrantCache,
    private readonly events: Events,
  ) {
    super();
  }

  define(ctx: Context, { name, ...given }: RoleValues & { clientId?: string | null }): Promise<ClientRole> {
    return this.database.transaction(ctx, async (ctx) => {
      const { id: clientId } = await this.clients.chosen(ctx, given.clientId);
      const webserviceCodes = await this.codes.check(ctx, clientId, given.webserviceCodes);
      if ((await this.query(ctx).where({ clientId }).count()) >= MOST_PER_CLIENT)
        throw new LysError(
          'CONFLICT',
          `A client has ${MOST_PER_CLIENT} roles of its own at most. Delete one first.`,
        );
      return this.announce(
        ctx,
        'created',
        await this.create(system(ctx), { clientId, name, webserviceCodes }),
      );
    });
  }

  edit(
    ctx: Context,
    id: string,
    { name, webserviceCodes: wanted }: Partial<RoleValues>,
  ): Promise<ClientRole> {
    return this.database.transaction(ctx, async (ctx) => {
      const { clientId, webserviceCodes: before } = await this.lock(ctx, id);
      // A code that the role has may stay, even while its webservice is out of the schema.
      const kept = before.filter((code) => wanted?.includes(code) ?? true);
      const added = await this.codes.check(
        ctx,
        clientId,
        wanted?.filter((code) => !kept.includes(code)) ?? [],
      );
      const webserviceCodes = [...new Set([...kept, ...added])].sort();
      return this.announce(
        ctx,
        'updated',
        await this.update(system(ctx), id, { name: name ?? undefined, webserviceCodes }),
      );
    });
  }

  /** Its holders lose it. */
  remove(ctx: Context, id: string): Promise<void> {
    return this.database.transaction(ctx, async (ctx) => {
      const role = await this.lock(ctx, id);
      await this.delete(system(ctx), id);
      await this.announce(ctx, 'deleted', role);
    });
  }

  private async lock(ctx: Context, id: string): Promise<ClientRole> {
    const role = await this.query(ctx).withId(id).forUpdate().one();
    await this.codes.refuseUnheld(ctx, role.clientId, role.webserviceCodes, 'id');
    return role;
  }

  private async announce(
    ctx: Context,
    action: ClientRoleChanged['action'],
    role: ClientRole,
  ): Promise<ClientRole> {
    const { clientId, id, name, webserviceCodes } = role;
    if (action !== 'created') ctx.afterCommit(() => this.grants.forget());
    await this.events.emit(ctx, new ClientRoleChanged(clientId, id, action, name, webserviceCodes));
    return role;
  }
}
