import { GivesWay } from '@lys/core';
import { Field, InputType } from '@nestjs/graphql';
import { ConfirmPasswordInput } from '../password/password.inputs.js';

@InputType()
@GivesWay()
export class RequestEmailChangeInput extends ConfirmPasswordInput {
  @Field() newEmail!: string;
}

@InputType()
@GivesWay()
export class ConfirmEmailChangeInput {
  @Field() token!: string;
}

@InputType()
@GivesWay()
export class UndoEmailChangeInput extends ConfirmEmailChangeInput {}
