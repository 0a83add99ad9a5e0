import { Context, Ctx, IdArg, LysConnection, LysEdition, type Query } from '@lys/core';
import { ClientNode, MembershipService } from '@lys/organization';
import { type User, USER_ORDER, UserNode } from '@lys/user-auth';
import { Args, Resolver } from '@nestjs/graphql';
import { org } from '../audiences.js';
import { SeatService } from './seat.service.js';

const whichClient = { nullable: true, description: 'For staff, if the user is in several clients.' };

@Resolver()
export class SeatWebservices {
  constructor(
    private readonly seats: SeatService,
    private readonly memberships: MembershipService,
  ) {}

  @LysConnection(UserNode, {
    ...org,
    replaces: true,
    ...USER_ORDER,
    description: 'Lists members of clients, newest first.',
  })
  allClientUsers(
    @Ctx() ctx: Context,
    @IdArg('clientId', () => ClientNode, { nullable: true }) clientId?: string,
    @Args('search', { nullable: true }) search?: string,
    @Args('roleCode', { nullable: true }) roleCode?: string,
    @Args('isLicensed', { nullable: true }) isLicensed?: boolean,
  ): Query<User> {
    const members = this.memberships.members(ctx, { clientId, search, roleCode });
    if (typeof isLicensed !== 'boolean') return members;
    return members[isLicensed ? 'whereIn' : 'whereNotIn'](
      'id',
      this.seats.query(ctx).whereGiven({ clientId }),
      'userId',
    );
  }

  @LysEdition(UserNode, { ...org, description: 'Gives a member a seat.' })
  addClientUserToSubscription(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @IdArg('clientId', () => ClientNode, whichClient) clientId?: string,
  ): Promise<User> {
    return this.seats.give(ctx, id, clientId);
  }

  @LysEdition(UserNode, { ...org, description: "Takes a member's seat back." })
  removeClientUserFromSubscription(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @IdArg('clientId', () => ClientNode, whichClient) clientId?: string,
  ): Promise<User> {
    return this.seats.revoke(ctx, id, clientId);
  }
}
