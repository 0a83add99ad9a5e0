import { LysError } from '../errors/lys-error.js';
import type { Limits } from './options.js';

export function tooComplex(what: string, limits: Limits, limit: keyof Limits): LysError {
  return new LysError('QUERY_TOO_COMPLEX', `${what}: the limit is ${limits[limit]} (limits.${limit}).`);
}
