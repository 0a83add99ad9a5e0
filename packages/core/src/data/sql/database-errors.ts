import type { DatabaseSettings } from '../../config/database-settings.js';
import { LysError, TooSlowError } from '../../errors/lys-error.js';
import type { Fault } from './dialects/dialect.js';

export function databaseUnavailable(cause: unknown): LysError {
  return new LysError('SERVICE_UNAVAILABLE', 'The database is not available. Try again shortly.', { cause });
}

/** What a caller is told of a driver's error. One that is no known fault stays as it is. */
export function explained(fault: Fault | undefined, cause: unknown, settings: DatabaseSettings): unknown {
  const error = (code: string, detail: string): LysError => new LysError(code, detail, { cause });
  switch (fault) {
    case 'unavailable':
      return databaseUnavailable(cause);
    case 'read-only':
    case 'disk-full':
      return error('SERVICE_UNAVAILABLE', 'The database cannot store anything just now. Try again shortly.');
    case 'duplicate':
      return error('CONFLICT', 'Such a row already exists.');
    case 'foreign-key':
      return error('CONFLICT', 'Other rows refer to this one, or it refers to one that is gone.');
    case 'check':
      return error('INVALID_INPUT', 'The values fail a check.');
    case 'contention':
    case 'lock-timeout':
      return error('CONTENTION', 'Another request was changing the same rows. Try again.');
    case 'stale-statement':
      return error('CONTENTION', 'The database was changed during this request. Try again.');
    case 'too-slow':
      return new TooSlowError(
        'SERVICE_UNAVAILABLE',
        `A statement was over the limit of ${settings.statementTimeoutSeconds} seconds (database.statementTimeoutSeconds).`,
        { cause },
      );
    default:
      return cause;
  }
}
