import { GivesWay } from '@lys/core';
import { Field, ID, ObjectType } from '@nestjs/graphql';

@ObjectType()
@GivesWay()
export class DeletedClientNode {
  @Field(() => ID, { description: 'For restoreClient.' }) clientId!: string;
  @Field() name!: string;
  @Field({ description: 'Until then, it can be restored.' }) purgeAt!: Date;
}
