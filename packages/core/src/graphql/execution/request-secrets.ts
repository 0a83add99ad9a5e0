import { isSecretName } from '../../runtime/redact.js';

export interface SentOperation {
  readonly query?: string;
  readonly variables?: Readonly<Record<string, unknown>>;
}

// Hiding a shorter text would shred ordinary words, and so many would make redacting slow.
const MIN_LENGTH = 4;
const MAX_SECRETS = 50;
const MAX_DEPTH = 10;

/** The passwords and tokens in a request, which an error's message may quote. */
export function secretsOf({ query = '', variables = {} }: SentOperation): string[] {
  const secrets = new Set<string>();
  const collect = (value: unknown, isSecret: boolean, depth = 0): void => {
    if (typeof value === 'string' && isSecret && value.length >= MIN_LENGTH) secrets.add(value);
    if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return;
    for (const [name, item] of Object.entries(value))
      collect(item, isSecret || isSecretName(name), depth + 1);
  };
  collect(variables, false);
  for (const [, name = '', literal, variable = ''] of query.matchAll(
    /\b(\w{1,64})\s{0,9}:\s{0,9}(?:"([^"\n]{0,1000})"|\$(\w+))/g,
  )) {
    collect(literal ?? variables[variable], isSecretName(name));
  }
  return [...secrets].slice(0, MAX_SECRETS);
}
