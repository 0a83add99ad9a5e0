import { CreateUserInput } from '@lys/user-auth';
import { Field, InputType } from '@nestjs/graphql';

@InputType()
export class CreateUserWithRolesInput extends CreateUserInput {
  @Field(() => [String], { nullable: true }) roleCodes?: string[];
}

@InputType()
export class UpdateUserRolesInput {
  @Field(() => [String], { description: 'All of them: those that are not listed are taken away.' })
  roleCodes!: string[];
}
