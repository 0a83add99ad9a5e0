import { EntityNode } from '@lys/core';
import { Field, Int, ObjectType } from '@nestjs/graphql';
import { Emailing } from './emailing.entity.js';

@ObjectType({ description: 'The record of a message. Its content is never shown.' })
export class EmailingNode extends EntityNode(Emailing) {
  @Field() typeId!: string;
  @Field() address!: string;
  @Field({ description: 'PENDING, SENT or ERROR.' }) statusId!: string;
  @Field(() => Int) attempts!: number;
  @Field(() => Date, { nullable: true }) sentAt?: Date;
  @Field({ nullable: true }) lastError?: string;
}
