import {
  Context,
  Ctx,
  GivesWay,
  IdArg,
  LysConnection,
  LysCreation,
  LysDeletion,
  LysMutation,
  LysQuery,
  ORGANIZATION_ROLE,
  type Query,
  ROLE,
  SuccessNode,
} from '@lys/core';
import { type Client, ClientNode } from '@lys/organization';
import { Args, Resolver } from '@nestjs/graphql';
import { InvitationReplies } from './invitation-replies.js';
import type { Invitation } from './invitation.entity.js';
import { AcceptInvitationInput, DeclineInvitationInput, InviteToClientInput } from './invitation.inputs.js';
import { InvitationNode, InvitationPreviewNode } from './invitation.node.js';
import { InvitationService } from './invitation.service.js';

const org = { accessLevels: [ROLE, ORGANIZATION_ROLE], licensed: false };
const anyone = { public: true, licensed: false };

@GivesWay()
@Resolver()
export class InvitationWebservices {
  constructor(
    private readonly invitations: InvitationService,
    private readonly replies: InvitationReplies,
  ) {}

  @LysCreation(InvitationNode, {
    ...org,
    description: 'Invites an address to a client, with roles that the caller may give.',
  })
  inviteToClient(@Ctx() ctx: Context, @Args('inputs') inputs: InviteToClientInput): Promise<Invitation> {
    return this.invitations.invite(ctx, inputs);
  }

  @LysConnection(InvitationNode, {
    ...org,
    description: 'Lists the invitations that await an answer, newest first.',
  })
  allInvitations(
    @Ctx() ctx: Context,
    @IdArg('clientId', () => ClientNode, { nullable: true }) clientId?: string,
    @Args('search', { nullable: true }) search?: string,
    @Args('withClosed', { nullable: true, description: 'Adds those that were answered or revoked.' })
    withClosed?: boolean,
  ): Query<Invitation> {
    const invitations = withClosed ? this.invitations.query(ctx) : this.invitations.open(ctx);
    return invitations.whereGiven({ clientId }).contains('email', search).orderBy('id', 'desc');
  }

  @LysDeletion(InvitationNode, { ...org, description: "Stops an invitation's link from working." })
  revokeInvitation(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    return this.invitations.revoke(ctx, id);
  }

  @LysQuery(() => InvitationPreviewNode, {
    ...anyone,
    description: 'Says what an invitation is to, and whom it is for.',
  })
  previewInvitation(@Ctx() ctx: Context, @Args('token') token: string): Promise<InvitationPreviewNode> {
    return this.replies.preview(ctx, token);
  }

  @LysMutation(() => ClientNode, {
    ...anyone,
    transaction: false,
    description: 'Joins a client: signed in with the invited address, or with a password for a new account.',
  })
  acceptInvitation(@Ctx() ctx: Context, @Args('inputs') inputs: AcceptInvitationInput): Promise<Client> {
    return this.replies.accept(ctx, inputs);
  }

  @LysMutation(() => SuccessNode, {
    ...anyone,
    description: 'Turns an invitation down. It needs no account.',
  })
  async declineInvitation(
    @Ctx() ctx: Context,
    @Args('inputs') inputs: DeclineInvitationInput,
  ): Promise<SuccessNode> {
    await this.replies.decline(ctx, inputs.token);
    return { succeed: true };
  }
}
