import { Decimal } from '@lys/core';
import { Field, Int, ObjectType } from '@nestjs/graphql';

@ObjectType()
export class MonthNode {
  @Field({ description: 'Such as 2030-01.' }) month!: string;
  @Field(() => Int) ticketCount!: number;
  @Field(() => Decimal) cost!: string;
}

@ObjectType()
export class TeamLoadNode {
  @Field() team!: string;
  @Field(() => Int) openTickets!: number;
  @Field(() => Int, { description: 'The open ones that have no note yet.' }) unanswered!: number;
}

@ObjectType()
export class DashboardNode {
  @Field(() => [MonthNode]) months!: MonthNode[];
  @Field(() => [TeamLoadNode]) teams!: TeamLoadNode[];
}
