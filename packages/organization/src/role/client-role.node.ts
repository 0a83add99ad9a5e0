import { EntityNode, GivesWay } from '@lys/core';
import { Field, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { ClientRole } from './client-role.entity.js';

@ObjectType()
@GivesWay()
export class ClientRoleNode extends EntityNode(ClientRole) {
  @Field() name!: string;
  @Field(() => [String]) webserviceCodes!: string[];
}

@Resolver(() => ClientRoleNode)
export class ClientRoleFields {
  @ResolveField(() => String, { description: 'What stands for it in `roleCodes`.' })
  code(@Parent() { id }: ClientRole): string {
    return id;
  }
}
