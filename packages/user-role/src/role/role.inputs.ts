import { Field, InputType, OmitType } from '@nestjs/graphql';
import { ArrayMaxSize, IsOptional, Matches, MaxLength } from 'class-validator';

@InputType()
export class UpdateRoleInput {
  @Field({ nullable: true }) @IsOptional() @MaxLength(2000) description?: string;
  @Field({ nullable: true }) enabled?: boolean;
  @Field({ nullable: true }) supervisorOnly?: boolean;

  @Field(() => [String], {
    nullable: true,
    description: 'All of them: those that are not listed are closed.',
  })
  @IsOptional()
  @ArrayMaxSize(5000)
  webserviceCodes?: string[];
}

@InputType()
export class CreateRoleInput extends OmitType(UpdateRoleInput, ['enabled']) {
  @Field()
  @Matches(/^[A-Z][A-Z\d_]{0,99}$/, { message: 'code must be up to 100 capitals, digits and underscores' })
  code!: string;
}
