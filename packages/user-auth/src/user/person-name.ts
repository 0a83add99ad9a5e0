import { LysError } from '@lys/core';

const MAX_LENGTH = 100;
// Letters and their marks in any script, and what joins them: spaces, apostrophes, hyphens, dots, joiners.
const NAME = /^(?=.*\p{L})(?:[\p{L}\p{M}\p{Zs}\p{Pd}'’‘`´.,·・＝׳״་]|\u200c|\u200d)+$/u;

/** The name to store. A blank one is null, and `undefined` stays so. */
export function checkName(name: string | null | undefined, path: string): string | null | undefined {
  const trimmed = name?.trim().normalize('NFC');
  if (!trimmed) return name === undefined ? undefined : null;
  if ([...trimmed.slice(0, 2 * MAX_LENGTH + 1)].length > MAX_LENGTH || !NAME.test(trimmed)) {
    throw LysError.at(
      path,
      `must be up to ${MAX_LENGTH} letters, with spaces, apostrophes, hyphens or dots`,
      'INVALID_NAME',
    );
  }
  return trimmed;
}
