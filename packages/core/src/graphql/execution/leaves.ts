import type { GraphQLLeafType } from 'graphql';
import type { Site } from './failures.js';
import type { Run } from './run.js';

export function writeNull(run: Run, { climb, label }: Site): void {
  if (climb > 0) throw new Error(`Cannot return null for non-nullable field ${label}.`);
  run.write('null');
}

export function writeLeaf(run: Run, type: GraphQLLeafType, value: unknown): void {
  const result = type.serialize(value);
  if (typeof result === 'string') return run.output.string(result);
  if (Number.isInteger(result)) return run.write(String(result));
  const json = JSON.stringify(result) as string | undefined;
  if (json === undefined || result === null) throw new Error(`The scalar ${type.name} gave no value.`);
  run.output.json(json);
}
