import { GivesWay } from '@lys/core';
import { Field, ObjectType } from '@nestjs/graphql';

@ObjectType()
@GivesWay()
export class SignInRulesNode {
  @Field() requiresSecondFactor!: boolean;
  @Field({ nullable: true, description: 'The only way in, if there is only one.' }) method?: string;
}
