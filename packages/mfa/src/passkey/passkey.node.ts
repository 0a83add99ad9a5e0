import { EntityNode, GivesWay, Json } from '@lys/core';
import { Field, ObjectType } from '@nestjs/graphql';
import { Passkey } from './passkey.entity.js';

@ObjectType()
@GivesWay()
export class PasskeyNode extends EntityNode(Passkey) {
  @Field() name!: string;
  @Field({ description: 'Whether it is synced, and so outlives its device.' }) isBackedUp!: boolean;
  @Field(() => Date, { nullable: true }) lastUsedAt?: Date;
}

@ObjectType()
@GivesWay()
export class PasskeyCeremonyNode {
  @Field({ description: "To send back with the browser's response. It works once, for five minutes." })
  token!: string;
  @Field(() => Json, { description: 'For parseCreationOptionsFromJSON, or parseRequestOptionsFromJSON.' })
  options!: object;
}
