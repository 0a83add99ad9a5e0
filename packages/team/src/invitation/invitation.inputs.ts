import { GivesWay, IdField } from '@lys/core';
import { ClientNode } from '@lys/organization';
import { UpdateUserPrivateDataInput } from '@lys/user-auth';
import { Field, InputType } from '@nestjs/graphql';
import { ArrayMaxSize, IsOptional } from 'class-validator';

@InputType()
@GivesWay()
export class InviteToClientInput {
  @Field() email!: string;
  @Field(() => [String], { nullable: true }) @IsOptional() @ArrayMaxSize(500) roleCodes?: string[];
  @Field({ nullable: true, description: "Of the e-mail. Defaults to the caller's." }) languageCode?: string;
  @IdField(() => ClientNode, { nullable: true, description: "Defaults to the caller's client." })
  clientId?: string;
}

@InputType({ description: 'All but the token is for someone who has no account yet.' })
@GivesWay()
export class AcceptInvitationInput extends UpdateUserPrivateDataInput {
  @Field() token!: string;
  @Field({ nullable: true }) password?: string;
}

@InputType()
@GivesWay()
export class DeclineInvitationInput {
  @Field() token!: string;
}
