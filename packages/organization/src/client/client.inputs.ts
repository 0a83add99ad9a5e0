import { IdField } from '@lys/core';
import { CreateUserInput, UserNode } from '@lys/user-auth';
import { Field, InputType } from '@nestjs/graphql';
import { OneLine } from '../one-line.js';

@InputType()
export class CreateClientInput extends CreateUserInput {
  @Field() @OneLine(255) clientName!: string;
}

@InputType()
export class UpdateClientInput {
  @Field() @OneLine(255) name!: string;
}

@InputType()
export class TransferClientOwnershipInput {
  @IdField(() => UserNode) newOwnerId!: string;
}
