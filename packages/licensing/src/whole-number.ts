import { LysError } from '@lys/core';

export function requireWhole(path: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most)
    throw LysError.at(path, `must be a whole number from ${least} to ${most}`);
}
