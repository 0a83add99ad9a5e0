import { EntityNode } from '@lys/core';
import { Field, ID, ObjectType } from '@nestjs/graphql';
import { Note } from './note.entity.js';

@ObjectType()
export class NoteNode extends EntityNode(Note) {
  @Field(() => ID) authorId!: string;
  @Field() text!: string;
  @Field() isPrivate!: boolean;
  @Field() mayDelete!: boolean;
}
