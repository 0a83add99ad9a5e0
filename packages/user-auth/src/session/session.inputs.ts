import { Field, InputType } from '@nestjs/graphql';

@InputType()
export class LoginInput {
  @Field({ description: 'The e-mail address.' }) login!: string;
  @Field() password!: string;
}
