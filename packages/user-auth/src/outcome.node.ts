import { Field, ObjectType } from '@nestjs/graphql';

@ObjectType()
export class OutcomeNode {
  @Field() success!: boolean;
  @Field() message!: string;
}

export function succeeded(message: string): OutcomeNode {
  return { success: true, message };
}
