import { Decimal, IdField } from '@lys/core';
import { Field, InputType, Int, PartialType } from '@nestjs/graphql';
import { Length } from 'class-validator';
import { TagNode } from '../tag/tag.node.js';
import { TeamNode } from '../team/team.node.js';
import { TicketPriority, TicketStatus } from './ticket.entity.js';

@InputType()
export class CreateTicketInput {
  @Field() @Length(1, 255) subject!: string;
  @Field(() => TicketStatus, { nullable: true }) status?: TicketStatus;
  @Field(() => TicketPriority, { nullable: true }) priority?: TicketPriority;
  @IdField(() => TagNode, { list: true, nullable: true }) tagIds?: string[];
  @IdField(() => TeamNode) teamId!: string;
  @IdField('UserNode', { nullable: true }) assigneeId?: string;
  @Field(() => Decimal, { nullable: true }) cost?: string;
}

@InputType()
export class UpdateTicketInput extends PartialType(CreateTicketInput) {
  @Field(() => Int, {
    nullable: true,
    description: 'The version that was edited. A stale one gives CONFLICT.',
  })
  version?: number;
}
