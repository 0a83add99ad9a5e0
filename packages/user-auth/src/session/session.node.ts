import { Field, Float, ObjectType } from '@nestjs/graphql';

@ObjectType()
export class LoginNode {
  @Field() success!: boolean;
  @Field() message!: string;
  // GraphQL's Int ends in 2038.
  @Field(() => Float, { description: 'When the access token expires, in seconds since the epoch.' })
  accessTokenExpireIn!: number;
  @Field({ description: 'To send in the header X-XSRF-TOKEN.' }) xsrfToken!: string;
}
