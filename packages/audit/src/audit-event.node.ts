import { EntityNode, GivesWay, Json, toGlobalId } from '@lys/core';
import { Field, ID, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { AuditEvent } from './audit-event.entity.js';

@ObjectType()
@GivesWay()
export class AuditEventNode extends EntityNode(AuditEvent) {
  @Field(() => ID) clientId!: string;
  @Field({ description: 'Such as member.removed.' }) type!: string;
  @Field({ description: 'USER, KEY, STAFF or SYSTEM.' }) actorKind!: string;
  @Field({ nullable: true, description: "As it was then. A key has its maker's, and staff have none." })
  actorEmail?: string;
  @Field({ nullable: true, description: "The key's id, after the name of its kind." }) via?: string;
  @Field({ nullable: true }) ipAddress?: string;
  @Field({ nullable: true, description: 'Of the member that it is about.' }) userEmail?: string;
  @Field() requestId!: string;
}

@Resolver(() => AuditEventNode)
export class AuditEventFields {
  @ResolveField(() => ID, { nullable: true })
  actorId(@Parent() { actorId }: AuditEvent): string | null {
    return actorId && toGlobalId('UserNode', actorId);
  }

  @ResolveField(() => ID, { nullable: true, description: 'The member that it is about.' })
  userId(@Parent() { userId }: AuditEvent): string | null {
    return userId && toGlobalId('UserNode', userId);
  }

  @ResolveField(() => Json)
  details(@Parent() { json }: AuditEvent): unknown {
    return JSON.parse(json);
  }
}
