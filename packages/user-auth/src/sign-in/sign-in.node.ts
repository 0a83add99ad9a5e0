import { EntityNode, GivesWay } from '@lys/core';
import { Field, ObjectType } from '@nestjs/graphql';
import { SignIn } from './sign-in.entity.js';

@ObjectType()
@GivesWay()
export class SignInNode extends EntityNode(SignIn) {
  @Field({ description: 'SUCCEEDED, WRONG_PASSWORD or WRONG_CODE.' }) outcome!: string;
  @Field({ description: 'Such as password, passkey or sso:google.' }) method!: string;
  @Field({ nullable: true }) secondFactor?: string;
  @Field({ nullable: true }) userAgent?: string;
  @Field({ nullable: true }) ipAddress?: string;
}
