import { GivesWay } from '@lys/core';
import { OneLine } from '@lys/organization';
import { Field, InputType } from '@nestjs/graphql';

@InputType()
@GivesWay()
export class AddClientInput {
  @Field() @OneLine(255) name!: string;
}
