import { LysError } from './lys-error.js';

/** Ends work whose caller has hung up. It is the caller's doing, so it is not logged as a failure. */
export function clientLeft(): LysError {
  return new LysError('BAD_REQUEST', 'The client left before the answer.');
}
