import { Json } from '@lys/core';
import { ArgsType, Field, InputType } from '@nestjs/graphql';
import { Type } from 'class-transformer';
import {
  ArrayMaxSize,
  IsBoolean,
  IsIn,
  IsObject,
  IsOptional,
  Matches,
  MaxLength,
  ValidateNested,
} from 'class-validator';
import { RIGHT } from './webservice.entity.js';

const optional = { nullable: true };

@InputType()
export class WebserviceAttributesInput {
  @Field(() => String, {
    ...optional,
    description: 'NO_LIMITATION, DISCONNECTED, or null if it is not public.',
  })
  @IsOptional()
  @IsIn(['NO_LIMITATION', 'DISCONNECTED'])
  publicType?: string | null;
  @Field(() => Boolean, optional) @IsOptional() @IsBoolean() isLicenced?: boolean | null;
  @Field(() => Boolean, { ...optional, description: 'Counts only for one that is new.' })
  @IsOptional()
  @IsBoolean()
  enabled?: boolean | null;
  @Field(() => [String], optional) @IsOptional() @MaxLength(100, { each: true }) accessLevels?:
    string[] | null;
  @Field(() => String, optional)
  @IsOptional()
  @IsIn(['query', 'mutation', 'subscription', RIGHT])
  operationType?: string | null;
  @Field(() => Json, optional) @IsOptional() @IsObject() aiTool?: object | null;
  @Field(() => String, optional) @IsOptional() @MaxLength(255) appName?: string | null;
  @Field(() => String, optional) @IsOptional() @MaxLength(2000) description?: string | null;
}

@InputType()
export class WebserviceFixturesInput {
  @Field({ description: 'Its code, such as all_products.' }) @Matches(/^\w{1,100}$/) id!: string;
  @Field() @ValidateNested() @Type(() => WebserviceAttributesInput) attributes!: WebserviceAttributesInput;
}

@ArgsType()
export class RegistrationArgs {
  @Field(() => [WebserviceFixturesInput])
  @ArrayMaxSize(5000)
  @ValidateNested()
  @Type(() => WebserviceFixturesInput)
  webservices!: WebserviceFixturesInput[];
}
