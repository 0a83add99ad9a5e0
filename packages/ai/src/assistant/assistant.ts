import { Clock, type Context, toGlobalId } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { outcomeOf } from '../action/action-outcome.js';
import { AiActionService } from '../action/action.service.js';
import { AiSettings } from '../ai-settings.js';
import type { AiConversation } from '../conversation/conversation.entity.js';
import { AiConversationService } from '../conversation/conversation.service.js';
import { answerOf, type Call, essenceOf, type Exchange, type Round } from '../conversation/round.js';
import { trimHistory } from '../conversation/trim-history.js';
import { ModelChain } from '../model/model-chain.js';
import { checkMessageLength } from '../text/message-length.js';
import { ArgumentChecker } from '../tool/argument-checker.js';
import { FrontendActions } from '../tool/frontend-actions.js';
import { Toolbox } from '../tool/toolbox.js';
import type { AIMessageInput } from './assistant.inputs.js';
import type { AIMessageNode } from './assistant.node.js';
import { instructionsOf } from './prompt.js';
import { TurnTools } from './turn-tools.js';
import { type AnswerListener, Turn } from './turn.js';
import { unwrapped } from './tool-directory.js';

const MAX_HISTORY_TURNS = 50;

/** Answers a message within its conversation. */
@Injectable()
export class Assistant {
  constructor(
    private readonly models: ModelChain,
    private readonly conversations: AiConversationService,
    private readonly actions: AiActionService,
    private readonly toolbox: Toolbox,
    private readonly frontend: FrontendActions,
    private readonly checker: ArgumentChecker,
    private readonly settings: AiSettings,
    private readonly clock: Clock,
  ) {}

  async answer(ctx: Context, input: AIMessageInput, listener?: AnswerListener): Promise<AIMessageNode> {
    const { message, conversationId, context } = input;
    const { limits, instructions } = this.settings;
    checkMessageLength('message', message, limits);
    checkMessageLength('context', JSON.stringify(context ?? null), limits);

    return this.models.use(ctx, 'chat', async (ask) => {
      const conversation = await (conversationId
        ? this.conversations.get(ctx, conversationId)
        : this.conversations.begin(ctx, message));
      const history = conversationId ? await this.historyOf(ctx, conversation) : [];
      const tools = await this.toolsOf(ctx, conversation);
      const turn = new Turn(message, limits, listener);
      const globalId = toGlobalId('AiConversationNode', conversation.id);
      listener?.({ type: 'start', conversationId: globalId });
      try {
        await turn.run(ask, instructionsOf(instructions, this.clock.date(), context), history, tools);
      } catch (error) {
        const kept = await this.abandon(ctx, conversation, turn, tools);
        // Nobody was told of a new conversation that was not streamed.
        if (!kept && !conversationId && !listener) await this.conversations.delete(ctx, conversation.id);
        throw error;
      }
      await this.conversations.addTurn(ctx, conversation, turn);

      const calls = turn.rounds.flatMap((round) => round.calls);
      return {
        conversationId: globalId,
        content: answerOf(turn.rounds),
        message: turn.shortfall,
        toolCallsCount: calls.length,
        toolResults: calls.map(describeCall),
        frontendActions: tools.frontendActions,
        pendingActions: tools.proposed,
      };
    });
  }

  private async historyOf(ctx: Context, conversation: AiConversation): Promise<Exchange[]> {
    const stored = await this.conversations.turnsOf(ctx, conversation, MAX_HISTORY_TURNS);
    const turns = stored.map(({ question, rounds }) => ({ question, rounds: JSON.parse(rounds) as Round[] }));
    const calls = turns.flatMap(({ rounds }) => rounds.flatMap((round) => round.calls));
    const ids = calls.flatMap(({ actionId }) => actionId ?? []);
    for (const action of ids.length > 0
      ? await this.actions
          .query(ctx)
          .where({ id: In(ids) })
          .many()
      : []) {
      for (const call of calls.filter(({ actionId }) => actionId === action.id))
        Object.assign(call, { outcome: outcomeOf(action, this.clock.date()) });
    }
    return trimHistory(turns, this.settings.limits.historyLength);
  }

  private async toolsOf(ctx: Context, { id }: AiConversation): Promise<TurnTools> {
    return new TurnTools([...(await this.toolbox.offeredTo(ctx)), ...this.frontend.all], {
      checker: this.checker,
      limits: this.settings.limits,
      query: (tool, args) => this.toolbox.call(ctx, tool, args),
      propose: ({ name }, args) => this.actions.propose(ctx, id, name, args),
    });
  }

  /** A failed turn leaves only what its user has read or decided, and says whether there was any. */
  private async abandon(
    ctx: Context,
    conversation: AiConversation,
    turn: Turn,
    { proposed }: TurnTools,
  ): Promise<boolean> {
    const decided: unknown[] = [];
    for (const { id } of proposed)
      if ((await this.actions.query(ctx).withId(id).where({ status: 'PENDING' }).deleteAll()) === 0)
        decided.push(id);
    if (!turn.shown && decided.length === 0) return false;
    const rounds = essenceOf(turn.rounds, ({ actionId }) => decided.includes(actionId), turn.shown);
    await this.conversations.addTurn(ctx, conversation, { question: turn.question, rounds }, true);
    return true;
  }
}

function describeCall(call: Call): object {
  const [{ tool, arguments: args }, { outcome }] = [unwrapped(call), call];
  return { tool, arguments: args, success: !outcome.failed, result: JSON.parse(outcome.json) as unknown };
}
