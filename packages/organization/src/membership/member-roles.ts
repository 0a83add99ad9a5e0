import { type Context, Database, Events, GrantCache, LysError } from '@lys/core';
import type { User } from '@lys/user-auth';
import { RoleAssignments, type RoleChange, RoleService } from '@lys/user-role';
import { Inject, Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import type { Client } from '../client/client.entity.js';
import { MemberRolesChanged } from '../events.js';
import { ClientRole, ClientRoleHolder } from '../role/client-role.entity.js';
import { GrantableCodes } from '../role/grantable-codes.js';
import { clientRoleIdIn } from '../role/role-code.js';
import { type Membership, MembershipRole } from './membership.entity.js';

type Holding = Omit<MembershipRole, 'role'>;

/** The codes of the roles that every client has, and the ids of a client's own. */
function split(codes: readonly string[]): [common: string[], own: string[]] {
  return [
    codes.filter((code) => !clientRoleIdIn(code)),
    [...new Set(codes.flatMap((code) => clientRoleIdIn(code) ?? []))],
  ];
}

/** Gives and takes the roles that are held inside a client. */
@Injectable()
export class MemberRoles {
  constructor(
    private readonly assignments: RoleAssignments,
    private readonly database: Database,
    private readonly grants: GrantCache,
    private readonly events: Events,
  ) {}

  // Properties, so that a subclass's constructor need not hand them on.
  @Inject(RoleService) private readonly roles!: RoleService;
  @Inject(GrantableCodes) private readonly codes!: GrantableCodes;

  /** Throws unless the caller owns the client, or holds each role that would change hands. */
  async plan(ctx: Context, client: Client, wanted: readonly string[], user?: User): Promise<RoleChange> {
    const [common, own] = split(wanted);
    const changes = [
      await this.planCommon(ctx, client, common, user),
      await this.planOwn(ctx, client, own, user),
    ];
    return {
      added: changes.flatMap(({ added }) => added),
      removed: changes.flatMap(({ removed }) => removed),
    };
  }

  async apply(
    ctx: Context,
    { id: membershipId, clientId, userId }: Membership,
    { added, removed }: RoleChange,
  ): Promise<void> {
    if (added.length + removed.length === 0) return;
    const system = ctx.asSystem('the caller may give and take each of these roles');
    for (const [kind, entity] of ([MembershipRole, ClientRoleHolder] as const).entries()) {
      const [gained = [], lost = []] = [split(added)[kind], split(removed)[kind]];
      if (lost.length > 0)
        await this.database
          .query<Holding>(system, entity)
          .where({ membershipId, roleId: In(lost) })
          .deleteAll();
      await this.database.createMany<Holding>(
        system,
        entity,
        gained.map((roleId) => ({ membershipId, roleId })),
      );
    }
    ctx.afterCommit(() => this.grants.forget(userId));
    await this.events.emit(ctx, new MemberRolesChanged(clientId, userId, added, removed));
  }

  private async planCommon(
    ctx: Context,
    { id: clientId, ownerId }: Client,
    wanted: string[],
    user?: User,
  ): Promise<RoleChange> {
    const rolesOf = async (userId: string | undefined): Promise<string[]> => {
      const held = userId
        ? await this.database.query(ctx, MembershipRole).where({ membership: { clientId, userId } }).many()
        : [];
      return held.map(({ roleId }) => roleId);
    };
    const caller = ctx.caller.kind === 'user' ? ctx.caller : undefined;
    const heldInClient = caller?.userId === ownerId ? 'all' : await rolesOf(caller?.userId);
    const change = await this.assignments.plan(ctx, {
      user,
      current: await rolesOf(user?.id),
      wanted,
      heldInClient,
    });
    // That was about its maker, and a key has only a part of their rights.
    if (caller?.grants.delegated) {
      const changing = this.roles.query(ctx).where({ id: In([...change.added, ...change.removed]) });
      await this.codes.refuseUnheld(
        ctx,
        clientId,
        await this.roles.webservicesOf(ctx, changing),
        'roleCodes',
      );
    }
    return change;
  }

  /** A client's role may be given by whoever holds all that is in it, since they could make one like it. */
  private async planOwn(
    ctx: Context,
    { id: clientId }: Client,
    wanted: string[],
    user?: User,
  ): Promise<RoleChange> {
    const held = user
      ? await this.database
          .query(ctx, ClientRoleHolder)
          .where({ membership: { clientId, userId: user.id } })
          .many()
      : [];
    const current = held.map(({ roleId }) => roleId);
    const [added, removed] = [
      wanted.filter((id) => !current.includes(id)),
      current.filter((id) => !wanted.includes(id)),
    ];
    if (added.length + removed.length === 0) return { added, removed };
    const roles = await this.database
      .query(ctx, ClientRole)
      .where({ clientId, id: In([...added, ...removed]) })
      .many();
    const unknown = added.find((id) => !roles.some((role) => role.id === id));
    if (unknown)
      throw LysError.at('roleCodes', `names ${unknown}, which is not a role of this client`, 'NOT_FOUND');
    await this.codes.refuseUnheld(
      ctx,
      clientId,
      roles.flatMap((role) => role.webserviceCodes),
      'roleCodes',
    );
    return { added, removed };
  }
}
