import { type Context, EntityService, type Query, storableText } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { shorten } from '../text/shorten.js';
import { AiConversation, AiTurn } from './conversation.entity.js';
import { answerOf, type Exchange, storable } from './round.js';

const TITLE_LENGTH = 80;

@Injectable()
export class AiConversationService extends EntityService(AiConversation) {
  /** The caller's own, even for a super user. */
  override query(ctx: Context): Query<AiConversation> {
    return super.query(ctx).where({ userId: ctx.userId });
  }

  override async delete(ctx: Context, id: string): Promise<void> {
    await super.delete(ctx, (await this.get(ctx, id)).id);
  }

  begin(ctx: Context, question: string): Promise<AiConversation> {
    return this.create(ctx, { title: shorten(question.trim().replace(/\s+/g, ' '), TITLE_LENGTH) });
  }

  /** The last turns, oldest first. */
  async turnsOf(ctx: Context, { id }: AiConversation, count: number, before?: string): Promise<AiTurn[]> {
    const turns = this.database.query(ctx, AiTurn).where({ conversationId: id });
    return (
      await turns
        .whereGiven({ id: before && LessThan(before) })
        .orderBy('id', 'desc')
        .many(count)
    ).reverse();
  }

  addTurn(
    ctx: Context,
    { id }: AiConversation,
    { question, rounds }: Exchange,
    interrupted = false,
  ): Promise<AiTurn> {
    return this.database.transaction(ctx, async (ctx) => {
      await this.update(ctx, id, {});
      const answer = storableText(answerOf(rounds), Infinity);
      return this.database.create(ctx, AiTurn, {
        conversationId: id,
        question,
        answer,
        rounds: JSON.stringify(storable(rounds)),
        interrupted,
      });
    });
  }
}
