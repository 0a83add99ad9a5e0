import { Decimal, EntityNode } from '@lys/core';
import { Field, ID, ObjectType, registerEnumType } from '@nestjs/graphql';
import { NoteNode } from '../note/note.node.js';
import { TeamNode } from '../team/team.node.js';
import { Ticket, TicketStatus } from './ticket.entity.js';

registerEnumType(TicketStatus, { name: 'TicketStatus' });

@ObjectType()
export class TicketNode extends EntityNode(Ticket) {
  @Field() subject!: string;
  @Field(() => TicketStatus) status!: TicketStatus;
  @Field() team!: TeamNode;
  @Field(() => ID, { nullable: true }) assigneeId?: string;
  @Field(() => Decimal, { nullable: true }) cost?: string;
  @Field(() => [NoteNode]) notes!: NoteNode[];
  @Field() mayUpdate!: boolean;
  @Field() mayDelete!: boolean;
}
