import type { LanguageModelV3ReasoningPart, SharedV3ProviderMetadata } from '@ai-sdk/provider';
import type { Arguments } from '../tool/argument-checker.js';
import type { Outcome } from '../tool/outcome.js';

export interface Call {
  readonly id: string;
  readonly tool: string;
  readonly arguments: Arguments;
  readonly outcome: Outcome;
  /** Of the action that waits for the user. Later turns read the outcome from it. */
  readonly actionId?: string;
  /** What the provider wants back with the call. */
  readonly metadata?: SharedV3ProviderMetadata;
}

/** One answer of a model. In a turn, each but the last has calls. It is stored, so it may only gain fields. */
export interface Round {
  /** The provider and the model, or empty. */
  readonly author: string;
  /** What the provider may want back. `storable` says which of it outlasts the turn. */
  readonly reasoning?: readonly LanguageModelV3ReasoningPart[];
  readonly text: string;
  readonly calls: readonly Call[];
}

export interface Exchange {
  readonly question: string;
  readonly rounds: readonly Round[];
}

/**
 * DeepSeek wants back, in every later turn, the thoughts of a turn that called tools. Other providers sign
 * theirs, and a signed thought is void once anything before it changes.
 */
export function storable(rounds: readonly Round[]): Round[] {
  const calledTools = rounds.some(({ calls }) => calls.length > 0);
  return rounds.map(({ reasoning, ...round }) =>
    calledTools && reasoning?.length && round.author.startsWith('openai-compatible ')
      ? { ...round, reasoning }
      : round,
  );
}

export function answerOf(rounds: readonly Round[]): string {
  return rounds
    .map(({ text }) => text)
    .filter(Boolean)
    .join('\n\n');
}

/** The words of a turn and its actions, without which a model would propose them again. */
export function essenceOf(
  rounds: readonly Round[],
  keepsCall: (call: Call) => boolean,
  text = answerOf(rounds),
): Round[] {
  const calls = rounds.flatMap((round) => round.calls).filter(keepsCall);
  return [...(calls.length > 0 ? [{ author: '', text: '', calls }] : []), { author: '', text, calls: [] }];
}
