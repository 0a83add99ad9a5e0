import { Field, ObjectType } from '@nestjs/graphql';

/** The answer of a deletion. */
@ObjectType()
export class SuccessNode {
  @Field(() => Boolean) succeed!: boolean;
  @Field(() => String, { nullable: true }) message?: string;
}
