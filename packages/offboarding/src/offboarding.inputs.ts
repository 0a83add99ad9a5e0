import { GivesWay } from '@lys/core';
import { Field, InputType } from '@nestjs/graphql';

@InputType()
@GivesWay()
export class DeleteClientInput {
  @Field({ description: "The caller's own." }) password!: string;
}
