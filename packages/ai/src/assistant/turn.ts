import type { AiLimits } from '../ai-options.js';
import type { Call, Exchange, Round } from '../conversation/round.js';
import type { Ask } from '../model/model-chain.js';
import { promptFor } from './prompt.js';
import type { TurnTools } from './turn-tools.js';

export type AnswerEvent =
  | { readonly type: 'start'; readonly conversationId: string }
  | { readonly type: 'text'; readonly text: string }
  | { readonly type: 'tool'; readonly tool: string };

export type AnswerListener = (event: AnswerEvent) => void;

/** One question being answered: the model speaks, its calls are answered, and so on until it has none. */
export class Turn implements Exchange {
  readonly rounds: Round[] = [];
  /** What the listener has been sent. */
  shown = '';
  /** Why the answer is incomplete, if it is. */
  shortfall: string | undefined;

  constructor(
    readonly question: string,
    private readonly limits: AiLimits,
    private readonly listener?: AnswerListener,
  ) {}

  async run(ask: Ask, instructions: string, history: readonly Exchange[], tools: TurnTools): Promise<void> {
    for (;;) {
      const reply = await ask({
        prompt: (author) => promptFor(author, instructions, [...history, this]),
        tools: tools.definitions,
        onText: this.listener && this.forwarder(),
      });
      if (reply.cutOff) this.shortfall = "The model's answer was cut off.";
      else if (reply.calls.length > 0 && this.rounds.length >= this.limits.toolRounds)
        this.shortfall = `The assistant was stopped after ${this.rounds.length} rounds of tool calls (limits.toolRounds).`;

      const calls: Call[] = [];
      for (const [position, call] of this.shortfall ? [] : reply.calls.entries()) {
        this.listener?.({ type: 'tool', tool: tools.nameOf(call) });
        calls.push(await tools.answer(call, position));
      }
      this.rounds.push({ author: reply.author, reasoning: reply.reasoning, text: reply.text, calls });
      if (calls.length > 0) continue;
      if (!reply.text.trim()) this.shortfall ??= 'The model answered with no text.';
      return;
    }
  }

  /** The texts that it sends add up to the answer, in which a blank line parts the rounds. */
  private forwarder(): (text: string) => void {
    let separator = this.shown ? '\n\n' : '';
    return (piece) => {
      const text = separator + piece;
      separator = '';
      this.shown += text;
      this.listener?.({ type: 'text', text });
    };
  }
}
