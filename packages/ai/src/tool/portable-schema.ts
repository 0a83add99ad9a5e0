import type { JsonSchema } from '@lys/core';

// Providers check a pattern with another language's engine, which lacks these escapes, named groups and lookarounds.
const UNPORTABLE = /\\[pPu]\{|\\k<|\(\?[<=!]/;

const isUnportable = (key: string, value: unknown): boolean =>
  key === 'pattern'
    ? typeof value === 'string' && UNPORTABLE.test(value)
    : key === 'patternProperties' && Object.keys(value ?? {}).some((name) => UNPORTABLE.test(name));

const portables = new WeakMap<JsonSchema, JsonSchema>();

/** A schema as a model is shown it. Arguments are still checked against the whole one. */
export function portableSchema(schema: JsonSchema): JsonSchema {
  let portable = portables.get(schema);
  if (!portable) {
    const json = JSON.stringify(schema, (key, value: unknown) =>
      isUnportable(key, value) ? undefined : value,
    );
    portables.set(schema, (portable = JSON.parse(json) as JsonSchema));
  }
  return portable;
}
