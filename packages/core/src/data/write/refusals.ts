import { LysError } from '../../errors/lys-error.js';
import type { ColumnModel, EntityModel } from '../model/entity-model.js';
import { columnsIn } from '../sql/row-condition.js';
import { checkName, nameOfIndex } from '../sql/constraint-names.js';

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

export function staleVersion({ label }: EntityModel, { property }: ColumnModel): LysError {
  return LysError.at(property, `is stale: the ${label} has changed since it was read`, 'CONFLICT');
}

/** The error for the unique index, or the check, that a driver's error names. */
export function refusalFor(model: EntityModel, { code, cause }: LysError): LysError | undefined {
  const { message = '' } = (cause ?? {}) as Partial<Error>;
  if (code === 'CONFLICT') return conflictAt(model, message);
  const check = model.checks.find(({ condition }) => message.includes(checkName(model.name, condition)));
  if (!check) return undefined;
  const paths = columnsIn(check.condition).flatMap((name) => model.columnNamed(name)?.property ?? []);
  const sentence = `${paths.join(' and ')} must meet the check ${check.name ?? check.condition.replaceAll('"', '')}`;
  return new LysError('INVALID_INPUT', sentence, {
    fields: paths.map((path) => ({ path, message: sentence })),
  });
}

function conflictAt(
  { name: table, uniques, policy, label }: EntityModel,
  message: string,
): LysError | undefined {
  const broken = uniques.find(({ columns, options }) => {
    const names = columns.map(({ name }) => name);
    // The table may still have the full index, where the entity has a partial one.
    const indexes = [options, { unique: true }].map((each) => nameOfIndex(table, names, each));
    return (
      indexes.some((index) => message.includes(index)) ||
      message.endsWith(`: ${names.map((name) => `${table}.${name}`).join(', ')}`)
    );
  })?.columns;
  const column = broken?.findLast((candidate) => candidate !== policy.placement.client) ?? broken?.[0];
  return column && LysError.at(column.property, `is already used by another ${label}`, 'CONFLICT');
}
