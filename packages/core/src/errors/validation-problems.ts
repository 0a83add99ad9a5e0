import type { ValidationError } from 'class-validator';
import type { FieldProblem } from './lys-error.js';

/** class-validator's tree of errors as a list, each by its path. */
export function fieldProblemsOf(errors: readonly ValidationError[], prefix = ''): FieldProblem[] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => [
    ...Object.values(constraints).map((message) => ({ path: prefix + property, message })),
    ...fieldProblemsOf(children, `${prefix}${property}.`),
  ]);
}
