import type { Type } from '@nestjs/common';
import { plainToInstance } from 'class-transformer';
import { LysError } from '../errors/lys-error.js';

type Holder = Record<string, unknown>;

const MAX_DEPTH = 100;

/** An input as an instance of its class. class-transformer drops some keys of a JSON value, or fails on them, so those values pass it by. */
export function buildInstance<T extends object>(
  inputClass: Type<T>,
  input: object,
  argument: string,
  groups?: string[],
): T {
  const hidden = new Map<unknown, object>();
  const hide = (value: unknown, depth: number): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (depth > MAX_DEPTH) throw LysError.at(argument, `must be nested at most ${MAX_DEPTH} deep`);
    const entries = Object.entries(value).map(([key, item]) => [key, item, hide(item, depth + 1)] as const);
    if (depth > 0 && (Object.hasOwn(value, 'constructor') || Object.hasOwn(value, '__proto__'))) {
      const standIn = Symbol();
      hidden.set(standIn, value);
      return standIn;
    }
    if (entries.every(([, item, shown]) => item === shown)) return value;
    return Array.isArray(value)
      ? entries.map(([, , shown]) => shown)
      : Object.fromEntries(entries.map(([key, , shown]) => [key, shown]));
  };
  const reveal = (holder: Holder): void => {
    for (const [key, item] of Object.entries(holder)) {
      if (hidden.has(item)) holder[key] = hidden.get(item);
      else if (typeof item === 'object' && item !== null) reveal(item as Holder);
    }
  };

  const built = plainToInstance(inputClass, hide(input, 0), { groups });
  if (hidden.size > 0) reveal(built as Holder);
  return built;
}
