import { Context, Ctx, Database, LysConnection, type Query } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { CODE_ORDER } from '../code-order.js';
import { Language } from './language.entity.js';
import { LanguageNode } from './language.node.js';

@Resolver()
export class LanguageWebservices {
  constructor(private readonly database: Database) {}

  @LysConnection(LanguageNode, {
    public: true,
    licensed: false,
    ...CODE_ORDER,
    description: 'Lists the languages.',
  })
  allLanguages(@Ctx() ctx: Context, @Args('enabled', { nullable: true }) enabled?: boolean): Query<Language> {
    return this.database.query(ctx, Language).whereGiven({ enabled });
  }
}
