import {
  CONNECTED,
  Context,
  Ctx,
  IdArg,
  LysConnection,
  LysCreation,
  LysDeletion,
  LysEdition,
  LysGetter,
  LysMutation,
  ORGANIZATION_ROLE,
  type Query,
  ROLE,
  SuccessNode,
} from '@lys/core';
import { AccountService, type User, USER_ORDER, UserNode } from '@lys/user-auth';
import { UserRoleService } from '@lys/user-role';
import { Args, Resolver } from '@nestjs/graphql';
import { ClientNode } from '../client/client.node.js';
import {
  AddClientUserInput,
  CreateClientUserInput,
  UpdateClientUserEmailInput,
  UpdateClientUserPrivateDataInput,
  UpdateClientUserRolesInput,
} from './membership.inputs.js';
import { MembershipService } from './membership.service.js';

const staff = { accessLevels: [ROLE], licensed: false };
const org = { accessLevels: [ROLE, ORGANIZATION_ROLE], licensed: false };
const whichClient = { nullable: true, description: 'For staff, if the user is in several clients.' };

@Resolver()
export class MembershipWebservices {
  constructor(
    private readonly memberships: MembershipService,
    private readonly accounts: AccountService,
    private readonly userRoles: UserRoleService,
  ) {}

  @LysConnection(UserNode, {
    ...staff,
    replaces: true,
    ...USER_ORDER,
    description: 'Lists the users who are not super users.',
  })
  allUsers(
    @Ctx() ctx: Context,
    @Args('search', { nullable: true }) search?: string,
    @Args('roleCode', { nullable: true }) roleCode?: string,
    @Args('isClientUser', { nullable: true }) isClientUser?: boolean,
  ): Query<User> {
    const users = this.userRoles.searchUsers(ctx, search, roleCode);
    if (typeof isClientUser !== 'boolean') return users;
    return users[isClientUser ? 'whereIn' : 'whereNotIn']('id', this.memberships.query(ctx), 'userId');
  }

  @LysGetter(UserNode, { ...org, description: 'Gets one member of a client.' })
  clientUser(@Ctx() ctx: Context, @IdArg() id: string): Promise<User> {
    return this.memberships.member(ctx, id);
  }

  @LysConnection(UserNode, {
    ...org,
    ...USER_ORDER,
    description: 'Lists members of clients, newest first.',
  })
  allClientUsers(
    @Ctx() ctx: Context,
    @IdArg('clientId', () => ClientNode, { nullable: true }) clientId?: string,
    @Args('search', { nullable: true }) search?: string,
    @Args('roleCode', { nullable: true }) roleCode?: string,
  ): Query<User> {
    return this.memberships.members(ctx, { clientId, search, roleCode });
  }

  @LysCreation(UserNode, {
    ...org,
    description: 'Creates a member of a client. With no password, they are invited by e-mail.',
  })
  createClientUser(@Ctx() ctx: Context, @Args('inputs') inputs: CreateClientUserInput): Promise<User> {
    return this.memberships.createMember(ctx, inputs);
  }

  @LysEdition(UserNode, { ...staff, description: 'Puts a user who has no client into one.' })
  addClientUser(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: AddClientUserInput,
  ): Promise<User> {
    return this.memberships.add(ctx, id, inputs);
  }

  @LysEdition(UserNode, {
    ...org,
    description: 'Sends a new invitation to a member who has not taken theirs up.',
  })
  resendClientUserInvitation(@Ctx() ctx: Context, @IdArg() id: string): Promise<User> {
    return this.memberships.inviteAgain(ctx, id);
  }

  @LysEdition(UserNode, {
    ...org,
    description: 'Changes the address of a member who has no right that the caller lacks.',
  })
  updateClientUserEmail(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateClientUserEmailInput,
  ): Promise<User> {
    return this.memberships.withMember(ctx, id, (ctx, { client }) =>
      this.accounts.changeAddress(ctx, id, inputs.newEmail, client.name),
    );
  }

  @LysEdition(UserNode, { ...org, description: "Changes the given parts of a member's profile." })
  updateClientUserPrivateData(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateClientUserPrivateDataInput,
  ): Promise<User> {
    return this.memberships.withMember(ctx, id, (ctx) => this.accounts.updateProfile(ctx, id, inputs));
  }

  @LysEdition(UserNode, {
    ...org,
    description: "Sets a member's roles. The caller must own the client, or hold those that change.",
  })
  updateClientUserRoles(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateClientUserRolesInput,
    @IdArg('clientId', () => ClientNode, whichClient) clientId?: string,
  ): Promise<User> {
    return this.memberships.setRoles(ctx, id, inputs.roleCodes, clientId);
  }

  @LysDeletion(UserNode, { ...org, description: 'Takes a member out of their client. Their account stays.' })
  removeClientUser(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @IdArg('clientId', () => ClientNode, whichClient) clientId?: string,
  ): Promise<void> {
    return this.memberships.remove(ctx, id, clientId);
  }

  @LysMutation(() => SuccessNode, {
    accessLevels: [CONNECTED],
    licensed: false,
    description: 'Takes the caller out of the client that they act in. Their account stays.',
  })
  async leaveClient(@Ctx() ctx: Context): Promise<SuccessNode> {
    await this.memberships.leave(ctx);
    return { succeed: true };
  }
}
