import type { ArgumentMetadata, PipeTransform, Type } from '@nestjs/common';
import { validate } from 'class-validator';
import { buildInstance } from '../../../runtime/build-instance.js';
import { type FieldProblem, LysError } from '../../../errors/lys-error.js';
import { fieldProblemsOf } from '../../../errors/validation-problems.js';
import type { Declaration } from './declaration.js';
import { DECODE_IDS } from './id-decorators.js';
import { inputClassOf } from './input-classes.js';

/** Builds a webservice's inputs with class-transformer, and checks them with class-validator. */
export class InputPipe implements PipeTransform {
  readonly #classes = new Map<string | undefined, Type<object> | undefined>();

  constructor(private readonly declaration: Declaration) {}

  async transform(value: unknown, { type, data: argument }: ArgumentMetadata): Promise<unknown> {
    if (type === 'custom' || typeof value !== 'object' || value === null) return value;
    if (!this.#classes.has(argument)) this.#classes.set(argument, inputClassOf(this.declaration, argument));
    const inputClass = this.#classes.get(argument);
    if (!inputClass) return value;

    const built = buildInstance(inputClass, value, argument ?? 'arguments', [DECODE_IDS]);
    const inputs = Array.isArray(built) ? (built as (object | null)[]) : [built];
    const problems: FieldProblem[] = [];
    for (const [index, input] of inputs.entries()) {
      const errors = input ? await validate(input, { forbidUnknownValues: false }) : [];
      problems.push(...fieldProblemsOf(errors, Array.isArray(built) ? `${index}.` : ''));
    }
    if (problems.length > 0) throw LysError.invalid(problems);
    return built;
  }
}
