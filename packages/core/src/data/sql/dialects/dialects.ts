import type { DatabaseType } from '../../../config/options.js';
import type { ColumnShape } from '../../model/entity-model.js';
import type { Dialect } from './dialect.js';
import { mysql } from './mysql.js';
import { postgres } from './postgres.js';
import { sqlite } from './sqlite.js';

export const DIALECTS: Readonly<Record<DatabaseType, Dialect>> = { postgres, mysql, sqlite };

export function toDatabase(dialect: Dialect, column: ColumnShape, value: unknown): unknown {
  const convert = dialect.toDatabase[column.type];
  return convert && value !== null ? convert(value as never, column) : value;
}

export function fromDatabase(dialect: Dialect, column: ColumnShape, value: unknown): unknown {
  const convert = dialect.fromDatabase[column.type];
  return convert && value !== null ? convert(value as never, column) : value;
}
