export type Parser = (text: string) => unknown;

const [DATE, TIMESTAMPTZ] = [1082, 1184];
const IN_UTC = /^[1-9]\d{3}-.{14}(\.\d{1,3})?\+00$/;

/** pg's parsers, but a date stays text, which pg would turn into local midnight, and a time in UTC is read quickly. */
export function parserFor(type: number, pgs: Parser): Parser {
  if (type === DATE) return String;
  return type === TIMESTAMPTZ ? (text) => (IN_UTC.test(text) ? timeOf(text) : pgs(text)) : pgs;
}

// 2030-01-31 12:00:00.5+00
function timeOf(text: string): Date {
  const pair = (at: number): number => (text.charCodeAt(at) - 48) * 10 + text.charCodeAt(at + 1) - 48;
  let milliseconds = 0;
  for (let at = 20, unit = 100; at < text.length - 3; at++, unit /= 10)
    milliseconds += (text.charCodeAt(at) - 48) * unit;
  return new Date(
    Date.UTC(pair(0) * 100 + pair(2), pair(5) - 1, pair(8), pair(11), pair(14), pair(17), milliseconds),
  );
}

/** A bound value as PostgreSQL reads it. The data layer binds only scalars and lists of them. */
export function textOf(value: unknown): string | null {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return null;
  if (Array.isArray(value))
    return `{${value
      .map(
        (item) =>
          textOf(item)
            ?.replace(/["\\]/g, '\\$&')
            .replace(/^[^]*$/, '"$&"') ?? 'NULL',
      )
      .join()}}`;
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint')
    return String(value);
  throw new TypeError(`A ${typeof value} cannot be bound.`);
}
