import { essenceOf, type Exchange } from './round.js';

const lengthOf = ({ question, rounds }: Exchange): number =>
  rounds.reduce(
    (length, { text, calls, reasoning = [] }) =>
      calls.reduce(
        (sum, call) => sum + JSON.stringify(call.arguments).length + call.outcome.json.length,
        reasoning.reduce((sum, thought) => sum + thought.text.length, length + text.length),
      ),
    question.length,
  );

/** The latest turns that fit, oldest first. One that is too long loses its queries, and then its actions. */
export function trimHistory(turns: readonly Exchange[], budget: number): Exchange[] {
  const kept: Exchange[] = [];
  for (const turn of turns.toReversed()) {
    const shorter = [
      essenceOf(turn.rounds, ({ actionId }) => !!actionId),
      essenceOf(turn.rounds, () => false),
    ];
    const fitting = [turn, ...shorter.map((rounds) => ({ ...turn, rounds }))].find(
      (form) => lengthOf(form) <= budget,
    );
    if (!fitting) break;
    budget -= lengthOf(fitting);
    kept.unshift(fitting);
  }
  return kept;
}
