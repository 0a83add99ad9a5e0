import { LysError } from '../../errors/lys-error.js';
import type { ColumnModel, EntityModel } from '../model/entity-model.js';
import { indexName } from '../model/index-name.js';

export function notFound(model: EntityModel): LysError {
  return new LysError('NOT_FOUND', `There is no such ${model.label}.`);
}

export function readOnly(model: EntityModel): LysError {
  return new LysError('PERMISSION_DENIED', `You may not write this ${model.label}.`);
}

export function leavesRule(model: EntityModel): LysError {
  return new LysError('PERMISSION_DENIED', `You may not leave this ${model.label} with these values.`);
}

export function readOnlyField({ property }: ColumnModel): LysError {
  return LysError.at(property, 'is not yours to set', 'PERMISSION_DENIED');
}

/** A row that the caller cannot see is refused in the same words as one that does not exist. */
export function unknownReference({ property, reference }: ColumnModel): LysError {
  const label = reference?.target?.label ?? reference?.entityName ?? 'row';
  return LysError.at(property, `names no known ${label}`, 'NOT_FOUND');
}

/** The error for the unique index that a driver's error names. */
export function conflictAt(model: EntityModel, cause: unknown): LysError | undefined {
  const { name: table, uniques, policy, label } = model;
  const { message = '' } = cause as Partial<Error>;
  const broken = uniques.find((columns) => {
    const names = columns.map(({ name }) => name);
    return (
      message.includes(indexName(table, names, 'key')) ||
      message.endsWith(`: ${names.map((name) => `${table}.${name}`).join(', ')}`)
    );
  });
  const column = broken?.findLast((candidate) => candidate !== policy.placement.client) ?? broken?.[0];
  return column && LysError.at(column.property, `is already used by another ${label}`, 'CONFLICT');
}
