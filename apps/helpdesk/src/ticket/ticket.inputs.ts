import { Decimal, IdField } from '@lys/core';
import { Field, InputType, PartialType } from '@nestjs/graphql';
import { Length } from 'class-validator';
import { TeamNode } from '../team/team.node.js';
import { TicketStatus } from './ticket.entity.js';

@InputType()
export class CreateTicketInput {
  @Field() @Length(1, 255) subject!: string;
  @Field(() => TicketStatus, { nullable: true }) status?: TicketStatus;
  @IdField(() => TeamNode) teamId!: string;
  @IdField('UserNode', { nullable: true }) assigneeId?: string;
  @Field(() => Decimal, { nullable: true }) cost?: string;
}

@InputType()
export class UpdateTicketInput extends PartialType(CreateTicketInput) {}
