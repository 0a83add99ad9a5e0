import { type Context, EntityService, Events, GrantCache, LysError, type Query } from '@lys/core';
import { AccountClaims, AccountService, type NewAccount, type User, UserService } from '@lys/user-auth';
import type { RoleChange } from '@lys/user-role';
import { Inject, Injectable } from '@nestjs/common';
import type { Client } from '../client/client.entity.js';
import { ClientService } from '../client/client.service.js';
import { MemberAdded, MemberRemoved } from '../events.js';
import { ClientRoleHolder } from '../role/client-role.entity.js';
import { clientRoleIdIn } from '../role/role-code.js';
import { MemberRoles } from './member-roles.js';
import { Membership, MembershipRole } from './membership.entity.js';
import { openMemberships } from './open-memberships.js';

/** Narrows a list of members. */
export interface MemberFilter {
  readonly clientId?: string;
  readonly search?: string;
  readonly roleCode?: string;
}

/** Where a user is put: by default in the caller's client, with no role. */
export interface Placement {
  readonly clientId?: string | null;
  readonly roleCodes?: readonly string[] | null;
}

/** A place in a client that a caller was found to be allowed to give. */
export interface Admission {
  readonly client: Client;
  readonly roles: RoleChange;
}

/** Adds and removes a client's members, and sets their roles. */
@Injectable()
export class MembershipService extends EntityService(Membership) {
  constructor(
    private readonly users: UserService,
    private readonly accounts: AccountService,
    private readonly clients: ClientService,
    private readonly roles: MemberRoles,
    private readonly grants: GrantCache,
    private readonly events: Events,
  ) {
    super();
  }

  // A property, so that a subclass's constructor need not hand it on.
  @Inject(AccountClaims) private readonly claims!: AccountClaims;

  /** A user's memberships of the clients that are not closed. They act in the first, unless a request names another. */
  ofUser(ctx: Context, userId: string, clientId?: string): Query<Membership> {
    return openMemberships(this.database, ctx, userId, clientId);
  }

  /** The users who are in a client, newest first. */
  members(ctx: Context, { clientId, search, roleCode }: MemberFilter = {}): Query<User> {
    let memberships = this.query(ctx).whereGiven({ clientId });
    const ownRoleId = roleCode && clientRoleIdIn(roleCode);
    if (ownRoleId)
      memberships = memberships.whereIn(
        'id',
        this.database.query(ctx, ClientRoleHolder).where({ roleId: ownRoleId }),
        'membershipId',
      );
    else if (roleCode)
      memberships = memberships.whereIn(
        'id',
        this.database.query(ctx, MembershipRole).where({ roleId: roleCode }),
        'membershipId',
      );
    return this.users.search(ctx, search).whereIn('id', memberships, 'userId');
  }

  member(ctx: Context, userId: string): Promise<User> {
    return this.members(ctx).withId(userId).one();
  }

  /** Creates an account in a client. With no password, it is an invitation. */
  createMember(ctx: Context, account: NewAccount & Placement): Promise<User> {
    return this.database.transaction(ctx, async (ctx) => {
      const { client, roles } = await this.planAdmission(ctx, account);
      return this.join(
        ctx,
        client,
        await this.accounts.create(ctx, account, { invitedTo: client.name }),
        roles,
      );
    });
  }

  /** Puts a user who has no client into one. The caller must reach the user, which a client's own people do not. */
  add(ctx: Context, userId: string, placement: Placement): Promise<User> {
    return this.database.transaction(ctx, async (ctx) => {
      const user = await this.users.lock(ctx, userId);
      const client = await this.clients.chosen(ctx, placement.clientId);
      await this.accounts.refuseStronger(ctx, userId);
      if (await this.query(ctx).where({ userId }).exists())
        throw LysError.at('id', 'names a user who is in a client already', 'CONFLICT');
      return this.join(
        ctx,
        client,
        user,
        await this.roles.plan(ctx, client, placement.roleCodes ?? [], user),
      );
    });
  }

  /** Throws unless the caller may give someone these roles in the client. It changes nothing. */
  async planAdmission(ctx: Context, { clientId, roleCodes }: Placement): Promise<Admission> {
    const client = await this.clients.chosen(ctx, clientId);
    return { client, roles: await this.roles.plan(ctx, client, roleCodes ?? []) };
  }

  /** Puts a user who has agreed to it into a client, whatever others they are in. It checks nobody's rights. */
  admit(ctx: Context, userId: string, { client, roles }: Admission): Promise<User> {
    return this.database.transaction(ctx, async (ctx) => {
      const system = ctx.asSystem('the user is not in the client yet');
      const user = await this.users.lock(system, userId);
      if (await this.query(system).where({ userId, clientId: client.id }).exists())
        throw new LysError('CONFLICT', 'This account is in the client already.');
      return this.join(ctx, client, user, roles);
    });
  }

  inviteAgain(ctx: Context, userId: string): Promise<User> {
    return this.withMember(ctx, userId, (ctx, { client }) =>
      this.accounts.inviteAgain(ctx, userId, client.name),
    );
  }

  /** Makes these the member's roles in their client. */
  setRoles(ctx: Context, userId: string, roleCodes: readonly string[], clientId?: string): Promise<User> {
    return this.withMember(
      ctx,
      userId,
      async (ctx, membership) => {
        await this.roles.apply(
          ctx,
          membership,
          await this.roles.plan(ctx, membership.client, roleCodes, membership.user),
        );
        return membership.user;
      },
      clientId,
    );
  }

  /** The account stays. The owner cannot be removed. */
  remove(ctx: Context, userId: string, clientId?: string): Promise<void> {
    return this.withMember(
      ctx,
      userId,
      async (ctx, { id, client }) => {
        await this.accounts.refuseStronger(ctx, userId, client.id);
        if (client.ownerId === userId)
          throw new LysError(
            'PERMISSION_DENIED',
            "A client's owner cannot be removed. Transfer the client first.",
          );
        await this.delete(ctx, id);
        const elsewhere = this.query(ctx.asSystem('the caller is not told of it')).where({ userId });
        if (!(await elsewhere.exists())) await this.claims.withdraw(ctx, userId);
        ctx.afterCommit(() => this.grants.forget(userId));
        await this.events.emit(ctx, new MemberRemoved(client.id, userId));
      },
      clientId,
    );
  }

  /** Takes the caller out of the client that they act in, which needs no right in it. */
  leave(ctx: Context): Promise<void> {
    // An owner reads the rows that they leave behind, so leaving would be a way around the client's rule.
    const withheld = ctx.caller.kind === 'user' ? ctx.caller.grants.withheld : undefined;
    if (withheld) return Promise.reject(new LysError(withheld.code, withheld.detail, { status: 403 }));
    const clientId = ctx.caller.kind === 'user' ? (ctx.caller.clientId ?? ctx.clientId) : undefined;
    return this.remove(
      ctx.asSystem("the caller's own client is not in a plain member's scope"),
      ctx.userId,
      clientId,
    );
  }

  /** Holds the user, and their client's ownership, still while the work runs. Staff name the client of a user who has several. */
  withMember<T>(
    ctx: Context,
    userId: string,
    work: (ctx: Context, membership: Membership) => Promise<T>,
    clientId?: string | null,
  ): Promise<T> {
    return this.database.transaction(ctx, async (ctx) => {
      const user = await this.users.lock(ctx, userId);
      await this.member(ctx, userId);
      const theirs = this.query(ctx)
        .where({ userId })
        .whereGiven({ clientId: clientId ?? ctx.scope.onlyClientId });
      const [found, another] = await theirs.many(2);
      if (another) throw LysError.at('clientId', 'is required, since the user is in several clients');
      const membership = found ?? (await theirs.one());
      const client = await this.clients.query(ctx).withId(membership.clientId).forUpdate().one();
      return work(ctx, Object.assign(membership, { user, client }));
    });
  }

  private async join(ctx: Context, { id: clientId }: Client, user: User, change: RoleChange): Promise<User> {
    const membership = await this.create(ctx.asSystem('the user is not in the client yet'), {
      clientId,
      userId: user.id,
    });
    ctx.afterCommit(() => this.grants.forget(user.id));
    await this.events.emit(ctx, new MemberAdded(clientId, user.id));
    await this.roles.apply(ctx, membership, change);
    return user;
  }
}
