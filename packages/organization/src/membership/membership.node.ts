import { Context, Ctx, Database, IdArg, toGlobalId } from '@lys/core';
import { User, UserNode } from '@lys/user-auth';
import { Role, RoleNode, RoleService } from '@lys/user-role';
import { ID, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import type { Client } from '../client/client.entity.js';
import { ClientNode } from '../client/client.node.js';
import { type ClientRole, ClientRoleHolder } from '../role/client-role.entity.js';
import { Membership, MembershipRole } from './membership.entity.js';

@Resolver(() => UserNode)
export class MembershipFields {
  constructor(
    private readonly roles: RoleService,
    private readonly database: Database,
  ) {}

  @ResolveField(() => ID, { nullable: true })
  async clientId(@Ctx() ctx: Context, @Parent() user: User): Promise<string | null> {
    const membership = await this.membershipOf(ctx, user);
    return membership ? toGlobalId('ClientNode', membership.clientId) : null;
  }

  @ResolveField(() => ClientNode, { nullable: true })
  async client(@Ctx() ctx: Context, @Parent() user: User): Promise<Client | null> {
    const membership = await this.membershipOf(ctx, user);
    return membership ? this.database.related(ctx, Membership, membership, 'client') : null;
  }

  @ResolveField(() => [RoleNode], {
    description: "The roles held in the user's client, that client's own among them.",
  })
  async organizationRoles(
    @Ctx() ctx: Context,
    @Parent() user: User,
    @IdArg('clientId', () => ClientNode, { nullable: true }) clientId?: string,
  ): Promise<Role[]> {
    const { database } = this;
    const membership = await this.membershipOf(ctx, user, clientId);
    if (!membership) return [];
    const [common, holdings] = await Promise.all([
      database.load(ctx, MembershipRole, 'membershipId', membership.id),
      database.load(ctx, ClientRoleHolder, 'membershipId', membership.id),
    ]);
    const own = await Promise.all(
      holdings.map((each) => database.related(ctx, ClientRoleHolder, each, 'role')),
    );
    const codes = common.map(({ roleId }) => roleId);
    return [
      ...(await this.roles.withCodes(ctx, codes)),
      ...own.flatMap((role) => (role ? asRole(role) : [])),
    ];
  }

  /** Only staff see more than one. They get that of the client which they name, or else the oldest. */
  private async membershipOf(ctx: Context, { id }: User, named?: string): Promise<Membership | undefined> {
    const memberships = await this.database.load(ctx, Membership, 'userId', id);
    const chosen = memberships.find(({ clientId }) => clientId === (named ?? ctx.clientId));
    return named ? chosen : (chosen ?? memberships.sort((a, b) => +a.createdAt - +b.createdAt)[0]);
  }
}

// A front end sends back the codes that it was shown, and would otherwise take these roles away unawares.
function asRole({ id, name, webserviceCodes, createdAt, updatedAt }: ClientRole): Role {
  const values = {
    id,
    description: name,
    enabled: true,
    supervisorOnly: false,
    webserviceCodes,
    createdAt,
    updatedAt,
  };
  return Object.assign(new Role(), values);
}
