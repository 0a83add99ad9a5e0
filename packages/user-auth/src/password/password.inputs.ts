import { GivesWay } from '@lys/core';
import { Field, InputType } from '@nestjs/graphql';

@InputType()
export class RequestPasswordResetInput {
  @Field() email!: string;
}

@InputType()
export class ResetPasswordInput {
  @Field() token!: string;
  @Field() newPassword!: string;
}

@InputType()
export class ActivateUserInput extends ResetPasswordInput {}

@InputType()
export class UpdatePasswordInput {
  @Field() currentPassword!: string;
  @Field() newPassword!: string;
}

/** The input of a mutation that calls `PasswordCheck.confirm`. */
@InputType()
@GivesWay()
export class ConfirmPasswordInput {
  @Field({
    nullable: true,
    description: "The caller's own. An account that has none needs a recent proof instead.",
  })
  password?: string;
}
