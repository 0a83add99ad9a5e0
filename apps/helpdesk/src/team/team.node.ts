import { EntityNode } from '@lys/core';
import { Field, ID, ObjectType } from '@nestjs/graphql';
import { Team, TeamMember } from './team.entity.js';

@ObjectType()
export class TeamMemberNode extends EntityNode(TeamMember) {
  @Field(() => ID) userId!: string;
}

@ObjectType()
export class TeamNode extends EntityNode(Team) {
  @Field() name!: string;
  @Field(() => [TeamMemberNode]) members!: TeamMemberNode[];
}
