import { CountField, EntityNode } from '@lys/core';
import { Field, ObjectType } from '@nestjs/graphql';
import { Tag } from './tag.entity.js';

@ObjectType()
export class TagNode extends EntityNode(Tag) {
  @Field() name!: string;
  @CountField('tickets') ticketCount!: number;
}
