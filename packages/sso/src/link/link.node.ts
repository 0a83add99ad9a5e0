import { EntityNode, GivesWay } from '@lys/core';
import { Field, ID, ObjectType } from '@nestjs/graphql';
import { UserSsoLink } from './link.entity.js';

@ObjectType()
@GivesWay()
export class UserSSOLinkNode extends EntityNode(UserSsoLink) {
  @Field(() => ID) userId!: string;
  @Field() provider!: string;
  @Field() externalEmail!: string;
  @Field(() => Date) linkedAt!: Date;
}

@ObjectType()
@GivesWay()
export class UserSSOLinksNode {
  @Field(() => [UserSSOLinkNode]) links!: object[];
}
