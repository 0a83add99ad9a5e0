import { Context, Ctx, Database, toGlobalId } from '@lys/core';
import { User, UserNode } from '@lys/user-auth';
import { type Role, RoleNode, RoleService } from '@lys/user-role';
import { ID, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import type { Client } from '../client/client.entity.js';
import { ClientNode } from '../client/client.node.js';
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

  @ResolveField(() => [RoleNode], { description: "The roles held in the user's client." })
  async organizationRoles(@Ctx() ctx: Context, @Parent() user: User): Promise<Role[]> {
    const membership = await this.membershipOf(ctx, user);
    const held = membership
      ? await this.database.load(ctx, MembershipRole, 'membershipId', membership.id)
      : [];
    return this.roles.withCodes(
      ctx,
      held.map(({ roleId }) => roleId),
    );
  }

  private async membershipOf(ctx: Context, { id }: User): Promise<Membership | undefined> {
    return (await this.database.load(ctx, Membership, 'userId', id))[0];
  }
}
