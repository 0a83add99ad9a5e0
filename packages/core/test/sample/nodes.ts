import { CalendarDate, Decimal, EntityNode, IdField, ParametricNode } from '@lys/core';
import { Field, ID, InputType, ObjectType, PartialType } from '@nestjs/graphql';
import type { Relation } from 'typeorm';
import { Budget, Label, Note, Notice, Project, Task } from './entities.js';

@ObjectType()
export class LabelNode extends ParametricNode(Label) {
  @Field(() => [ProjectNode]) projects!: unknown[];
}

@ObjectType()
export class BudgetNode extends EntityNode(Budget) {
  @Field() memo!: string;
}

@ObjectType()
export class ProjectNode extends EntityNode(Project) {
  @Field() name!: string;
  @Field(() => ID) clientId!: string;
  @Field({ nullable: true }) code?: string;
  @Field(() => Decimal, { nullable: true }) price?: string;
  @Field(() => CalendarDate, { nullable: true }) dueOn?: string;
  @Field({ nullable: true }) label?: LabelNode;
  @Field({ nullable: true }) budget?: BudgetNode;
  @Field(() => [TaskNode]) tasks!: unknown[];
}

@ObjectType()
export class TaskNode extends EntityNode(Task) {
  @Field() name!: string;
  @Field(() => ID) projectId!: string;
  @Field(() => ProjectNode) project!: Relation<ProjectNode>;
}

@ObjectType()
export class NoteNode extends EntityNode(Note) {
  @Field() name!: string;
  @Field(() => ID) userId!: string;
  @Field(() => ID, { nullable: true }) clientId?: string;
  @Field(() => ID, { nullable: true }) projectId?: string;
}

@ObjectType()
export class NoticeNode extends EntityNode(Notice) {
  @Field() name!: string;
  @Field({ nullable: true }) project?: ProjectNode;
}

/** The columns of every sample entity. A test sends those that its entity has. */
@InputType()
export class CreateInput {
  @Field() name!: string;
  @Field({ nullable: true }) code?: string;
  @Field(() => Decimal, { nullable: true }) price?: string;
  @Field(() => CalendarDate, { nullable: true }) dueOn?: string;
  @Field({ nullable: true }) labelId?: string;
  @IdField('ClientNode', { nullable: true }) clientId?: string;
  @IdField('UserNode', { nullable: true }) userId?: string;
  @IdField(() => ProjectNode, { nullable: true }) projectId?: string;
  @IdField(() => BudgetNode, { nullable: true }) budgetId?: string;
}

@InputType()
export class UpdateInput extends PartialType(CreateInput) {}
