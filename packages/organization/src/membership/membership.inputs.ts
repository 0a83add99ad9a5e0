import { IdField } from '@lys/core';
import { UpdateUserEmailInput, UpdateUserPrivateDataInput } from '@lys/user-auth';
import { CreateUserWithRolesInput, UpdateUserRolesInput } from '@lys/user-role';
import { Field, InputType } from '@nestjs/graphql';
import { ClientNode } from '../client/client.node.js';

@InputType()
export class CreateClientUserInput extends CreateUserWithRolesInput {
  @IdField(() => ClientNode, { nullable: true, description: "Defaults to the caller's client." })
  clientId?: string;
}

@InputType()
export class AddClientUserInput {
  @IdField(() => ClientNode) clientId!: string;
  @Field(() => [String], { nullable: true }) roleCodes?: string[];
}

@InputType()
export class UpdateClientUserEmailInput extends UpdateUserEmailInput {}

@InputType()
export class UpdateClientUserPrivateDataInput extends UpdateUserPrivateDataInput {}

@InputType()
export class UpdateClientUserRolesInput extends UpdateUserRolesInput {}
