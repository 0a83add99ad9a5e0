import { GivesWay, IdField } from '@lys/core';
import { ClientNode } from '@lys/organization';
import { Field, InputType } from '@nestjs/graphql';
import { IsEmail, IsIn, IsOptional, MaxLength } from 'class-validator';

const optional = { nullable: true };

@InputType({ description: 'The whole profile. What is left out is cleared.' })
@GivesWay()
export class UpdateBillingProfileInput {
  @Field() @MaxLength(200) name!: string;
  @Field() @MaxLength(200) addressLine!: string;
  @Field(() => String, optional) @IsOptional() @MaxLength(20) postalCode?: string | null;
  @Field() @MaxLength(200) city!: string;
  @Field({ description: 'A code such as FR, or a name.' }) @MaxLength(100) countryCode!: string;
  @Field(() => String, optional) @IsOptional() @MaxLength(60) vatNumber?: string | null;

  @Field(() => String, {
    ...optional,
    description: "Where documents are sent. Default: to the client's owner.",
  })
  @IsOptional()
  @IsEmail()
  email?: string | null;

  @Field(() => String, { ...optional, description: "en or fr. Default: the owner's language." })
  @IsOptional()
  @IsIn(['en', 'fr'])
  languageId?: string | null;

  @IdField(() => ClientNode, { ...optional, description: "For staff. Default: the caller's client." })
  clientId?: string | null;
}
