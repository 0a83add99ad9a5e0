import { EntityNode, Json } from '@lys/core';
import { Field, Int, ObjectType } from '@nestjs/graphql';
import { Log } from './log.entity.js';

@ObjectType()
export class LogNode extends EntityNode(Log) {
  @Field() message!: string;
  @Field() fileName!: string;
  @Field(() => Int) line!: number;
  @Field() traceback!: string;
  @Field() requestId!: string;
  @Field(() => Json) context!: unknown;
}
