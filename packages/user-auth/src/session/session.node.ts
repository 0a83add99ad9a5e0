import { Context, Ctx, EntityNode } from '@lys/core';
import { Field, Float, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { UserSession } from './session.entity.js';
import type { OpenSession } from './session-cookies.js';

/** What every mutation that signs in answers. */
@ObjectType()
export class LoginNode {
  static of(session: OpenSession): LoginNode {
    return { success: true, message: 'Signed in.', ...session, refreshToken: session.refreshToken };
  }

  @Field() success!: boolean;
  @Field() message!: string;
  // GraphQL's Int ends in 2038.
  @Field(() => Float, { description: 'When the access token expires, in seconds since the epoch.' })
  accessTokenExpireIn!: number;
  @Field({ description: 'To send in the header X-XSRF-TOKEN.' }) xsrfToken!: string;

  @Field({
    nullable: true,
    description:
      'For an app with no cookies, to send as Authorization: Bearer. Null after a refresh by cookie.',
  })
  accessToken?: string;

  @Field({
    nullable: true,
    description: 'For that app to give to refreshAccessToken. Null after a refresh by cookie.',
  })
  refreshToken?: string;
}

@ObjectType()
export class UserSessionNode extends EntityNode(UserSession) {
  @Field(() => Date) refreshedAt!: Date;
  @Field(() => Date) expiresAt!: Date;
  @Field({ nullable: true, description: 'Such as password, passkey or sso:google.' }) method?: string;
  @Field({ nullable: true, description: 'Such as totp, recovery_code or passkey.' }) secondFactor?: string;
  @Field(() => Date, { nullable: true, description: 'When its user proved who they are.' }) provedAt?: Date;
  @Field({ nullable: true }) userAgent?: string;
  @Field({ nullable: true }) ipAddress?: string;
}

@Resolver(() => UserSessionNode)
export class UserSessionFields {
  @ResolveField(() => Boolean, { description: 'Whether this request was made in it.' })
  isCurrent(@Ctx() { caller }: Context, @Parent() { id }: UserSession): boolean {
    return caller.kind === 'user' && caller.sessionId === id;
  }
}
