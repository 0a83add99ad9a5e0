import { IdField } from '@lys/core';
import { CreateUserInput, UserNode } from '@lys/user-auth';
import { applyDecorators } from '@nestjs/common';
import { Field, InputType } from '@nestjs/graphql';
import { Transform } from 'class-transformer';
import { Matches } from 'class-validator';

const ClientName = (): PropertyDecorator =>
  applyDecorators(
    Transform(({ value }) => String(value).trim()),
    Matches(/^[^\p{Cc}\p{Surrogate}]{1,255}$/u, {
      message: '$property must be one line of 1 to 255 characters',
    }),
  );

@InputType()
export class CreateClientInput extends CreateUserInput {
  @Field() @ClientName() clientName!: string;
}

@InputType()
export class UpdateClientInput {
  @Field() @ClientName() name!: string;
}

@InputType()
export class TransferClientOwnershipInput {
  @IdField(() => UserNode) newOwnerId!: string;
}
