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
