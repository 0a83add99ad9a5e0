import { Clock, EntityNode, GivesWay } from '@lys/core';
import { Field, ID, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { Invitation } from './invitation.entity.js';

@ObjectType()
@GivesWay()
export class InvitationNode extends EntityNode(Invitation) {
  @Field(() => ID) clientId!: string;
  @Field() email!: string;
  @Field(() => [String]) roleCodes!: string[];
  @Field() expiresAt!: Date;
}

@Resolver(() => InvitationNode)
export class InvitationFields {
  constructor(private readonly clock: Clock) {}

  @ResolveField(() => String, { description: 'PENDING, EXPIRED, ACCEPTED, DECLINED or REVOKED.' })
  status(@Parent() { outcome, expiresAt }: Invitation): string {
    return outcome ?? (expiresAt.getTime() > this.clock.now() ? 'PENDING' : 'EXPIRED');
  }
}

@ObjectType({ description: 'What the holder of an invitation is shown before they answer.' })
@GivesWay()
export class InvitationPreviewNode {
  @Field() clientName!: string;
  @Field() email!: string;
  @Field() expiresAt!: Date;
  @Field({ description: 'If so, they must sign in to accept. If not, they choose a password.' })
  hasAccount!: boolean;
}
