import { GivesWay } from '@lys/core';
import { ConfirmPasswordInput } from '@lys/user-auth';
import { Field, InputType } from '@nestjs/graphql';

@InputType()
@GivesWay()
export class StartTotpEnrolmentInput extends ConfirmPasswordInput {}

@InputType()
@GivesWay()
export class ConfirmTotpEnrolmentInput {
  @Field() code!: string;
}

@InputType()
@GivesWay()
export class RemoveTotpInput extends ConfirmPasswordInput {}

@InputType()
@GivesWay()
export class CompleteLoginInput {
  @Field({ description: 'From the extensions of SECOND_FACTOR_REQUIRED.' }) challenge!: string;
  @Field({ description: 'A one-time code, or a recovery code.' }) code!: string;
}
