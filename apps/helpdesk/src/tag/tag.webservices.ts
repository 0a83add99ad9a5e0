import {
  Context,
  Ctx,
  Database,
  IdArg,
  LysConnection,
  LysCreation,
  LysDeletion,
  ORGANIZATION_ROLE,
  type Query,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { Tag } from './tag.entity.js';
import { TagNode } from './tag.node.js';

const accessLevels = [ORGANIZATION_ROLE];

@Resolver()
export class TagWebservices {
  constructor(private readonly database: Database) {}

  @LysConnection(TagNode, { accessLevels, filter: ['name'], sort: ['name'] })
  allTags(@Ctx() ctx: Context): Query<Tag> {
    return this.database.query(ctx, Tag);
  }

  @LysCreation(TagNode, { accessLevels })
  createTag(@Ctx() ctx: Context, @Args('name') name: string): Promise<Tag> {
    return this.database.create(ctx, Tag, { name });
  }

  @LysDeletion(TagNode, { accessLevels })
  deleteTag(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    return this.database.delete(ctx, Tag, id);
  }
}
