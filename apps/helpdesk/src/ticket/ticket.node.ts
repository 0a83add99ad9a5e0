import { ConnectionField, CountField, Decimal, EntityNode, HistoryField } from '@lys/core';
import { UserNode } from '@lys/user-auth';
import { Field, ID, Int, ObjectType, registerEnumType } from '@nestjs/graphql';
import { NoteNode } from '../note/note.node.js';
import { TagNode } from '../tag/tag.node.js';
import { TeamNode } from '../team/team.node.js';
import { Ticket, TicketPriority, TicketStatus } from './ticket.entity.js';

registerEnumType(TicketStatus, { name: 'TicketStatus' });
registerEnumType(TicketPriority, { name: 'TicketPriority' });

@ObjectType()
export class TicketNode extends EntityNode(Ticket) {
  @Field(() => Int) number!: number;
  @Field() subject!: string;
  @Field(() => TicketStatus) status!: TicketStatus;
  @Field(() => TicketPriority) priority!: TicketPriority;
  @Field() team!: TeamNode;
  @Field(() => ID, { nullable: true }) assigneeId?: string;
  @Field({ nullable: true }) assignee?: UserNode;
  @Field(() => Decimal, { nullable: true }) cost?: string;
  @Field(() => [TagNode]) tags!: TagNode[];
  @ConnectionField(() => NoteNode, { filter: ['isPrivate', 'authorId'], sort: ['createdAt'] })
  notes!: unknown;
  @CountField('notes') noteCount!: number;
  @HistoryField() history!: unknown;
  @Field(() => Int) version!: number;
  @Field({ nullable: true }) deletedAt?: Date;
  @Field() mayUpdate!: boolean;
  @Field() mayDelete!: boolean;
}
