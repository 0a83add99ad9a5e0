export type Parser = (text: string) => unknown;

const IN_UTC = /^[1-9]\d{3}-.{14}(\.\d{1,3})?\+00$/;
const ANY_TIME = /^(\d+)-(\d+)-(\d+) (\d+):(\d+):([\d.]+)(?:([-+])(\d+):?(\d*):?(\d*))?( BC)?$/;

const BY_TYPE: readonly (readonly [Parser, ...types: number[]])[] = [
  // name, bigint, text, char, varchar, date, numeric and uuid. pg would turn a date into local midnight.
  [String, 19, 20, 25, 1042, 1043, 1082, 1700, 2950],
  [Number, 21, 23, 700, 701],
  [(text) => text === 't', 16],
  [(text) => JSON.parse(text) as unknown, 114, 3802],
  [parseTime, 1114, 1184],
];
const PARSERS = new Map(BY_TYPE.flatMap(([parse, ...types]) => types.map((type) => [type, parse] as const)));

/** For the types that Lys stores. pg's own parsers are global, and a host may have replaced them. */
export const parserFor = (type: number): Parser | undefined => PARSERS.get(type);

export function parseTime(text: string): Date | number {
  return IN_UTC.test(text) ? timeOf(text) : anyTimeOf(text);
}

/** As pg reads it: a time with no zone is local, and an infinite one is a number. */
function anyTimeOf(text: string): Date | number {
  const parts = ANY_TIME.exec(text);
  if (!parts) return Number(text.replace('i', 'I'));
  const at = (index: number): number => Number(parts[index] ?? 0);
  const day = [parts[11] ? 1 - at(1) : at(1), at(2) - 1, at(3)] as const;
  const time = [at(4), at(5), 0, Math.floor(Math.round(at(6) * 1e6) / 1000)] as const;
  const date = new Date(0);
  if (!parts[7]) return (date.setFullYear(...day), date.setHours(...time), date);
  const offset = (parts[7] === '-' ? -1000 : 1000) * (at(8) * 3600 + at(9) * 60 + at(10));
  date.setUTCFullYear(...day);
  return new Date(date.setUTCHours(...time) - offset);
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
  if (Array.isArray(value)) return `{${value.map(elementOf).join()}}`;
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint')
    return String(value);
  throw new TypeError(`A ${typeof value} cannot be bound.`);
}

function elementOf(item: unknown): string {
  const text = textOf(item);
  if (text === null) return 'NULL';
  return `"${/["\\]/.test(text) ? text.replace(/["\\]/g, '\\$&') : text}"`;
}
