import {
  Context,
  Ctx,
  Database,
  IdArg,
  IdField,
  LysCreation,
  LysDeletion,
  ORGANIZATION_ROLE,
} from '@lys/core';
import { Args, Field, InputType, Resolver } from '@nestjs/graphql';
import { Length } from 'class-validator';
import { TicketNode } from '../ticket/ticket.node.js';
import { Note } from './note.entity.js';
import { NoteNode } from './note.node.js';

const accessLevels = [ORGANIZATION_ROLE];

@InputType()
class CreateNoteInput {
  @IdField(() => TicketNode) ticketId!: string;
  @Field() @Length(1, 10_000) text!: string;
  @Field({ nullable: true }) isPrivate?: boolean;
}

@Resolver()
export class NoteWebservices {
  constructor(private readonly database: Database) {}

  @LysCreation(NoteNode, { accessLevels })
  createNote(@Ctx() ctx: Context, @Args('inputs') inputs: CreateNoteInput): Promise<Note> {
    return this.database.create(ctx, Note, inputs);
  }

  @LysDeletion(NoteNode, { accessLevels })
  deleteNote(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    return this.database.delete(ctx, Note, id);
  }
}
