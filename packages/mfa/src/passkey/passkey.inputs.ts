import { GivesWay, Json } from '@lys/core';
import { ConfirmPasswordInput } from '@lys/user-auth';
import { Field, InputType } from '@nestjs/graphql';
import { IsOptional, Matches } from 'class-validator';

@InputType()
@GivesWay()
export class StartPasskeyRegistrationInput extends ConfirmPasswordInput {}

@InputType()
@GivesWay()
export class DeletePasskeyInput extends ConfirmPasswordInput {}

@InputType()
@GivesWay()
export class LoginWithPasskeyInput {
  @Field() token!: string;
  @Field(() => Json, { description: "The credential's toJSON()." }) response!: unknown;
}

@InputType()
@GivesWay()
export class ConfirmPasskeyRegistrationInput extends LoginWithPasskeyInput {
  @Field({ nullable: true, description: 'To tell it from others.' })
  @IsOptional()
  @Matches(/^[^\p{Cc}\p{Surrogate}]{0,100}$/u, { message: 'name must be one line of up to 100 characters' })
  name?: string;
}
