import { Context, Ctx, IdArg, LysConnection, LysEdition, type Query } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import type { Emailing } from './emailing.entity.js';
import { EmailingNode } from './emailing.node.js';
import { EmailingService } from './emailing.service.js';

@Resolver()
export class EmailingWebservices {
  constructor(private readonly emailings: EmailingService) {}

  @LysConnection(EmailingNode, {
    licensed: false,
    description: 'Lists e-mails, newest first. The search is in their addresses.',
  })
  allEmailings(
    @Ctx() ctx: Context,
    @Args('statusId', { type: () => String, nullable: true }) statusId?: Emailing['statusId'],
    @Args('search', { nullable: true }) search?: string,
  ): Query<Emailing> {
    return this.emailings
      .query(ctx)
      .whereGiven({ statusId })
      .contains('address', search)
      .orderBy('id', 'desc');
  }

  @LysEdition(EmailingNode, { licensed: false, description: 'Tries an e-mail that has not been sent again.' })
  retryEmailing(@Ctx() ctx: Context, @IdArg() id: string): Promise<Emailing> {
    return this.emailings.retry(ctx, id);
  }
}
