import { GivesWay } from '@lys/core';
import { ConfirmPasswordInput } from '@lys/user-auth';
import { Field, InputType } from '@nestjs/graphql';
import { Matches, MaxLength } from 'class-validator';

@InputType()
@GivesWay()
export class RenewRecoveryCodesInput extends ConfirmPasswordInput {}

@InputType()
@GivesWay()
export class ResetSecondFactorsInput {
  @Field({ description: 'For the audit log: how you made sure who is asking.' })
  @Matches(/\S/, { message: 'reason must not be blank' })
  @MaxLength(2000)
  reason!: string;
}
