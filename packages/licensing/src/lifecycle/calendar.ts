/** A day in UTC, `YYYY-MM-DD`. Days compare as text. */
export type Day = string;

/** From `start`, and up to but without `end`. */
export interface Period {
  readonly start: Day;
  readonly end: Day;
}

const DAY_MS = 86_400_000;

export const dayOf = (time: Date | number): Day => new Date(time).toISOString().slice(0, 10);

export const midnightOf = (day: Day): Date => new Date(day);

export const addDays = (day: Day, days: number): Day => dayOf(Date.parse(day) + days * DAY_MS);

export const daysBetween = (from: Day, to: Day): number => (Date.parse(to) - Date.parse(from)) / DAY_MS;

export const laterOf = (one: Day, other: Day): Day => (one > other ? one : other);

export const earlierOf = (one: Day, other: Day): Day => (one < other ? one : other);

const monthOf = (day: Day): number => Number(day.slice(0, 4)) * 12 + Number(day.slice(5, 7)) - 1;

/**
 * Some months after `from`, on the anchor's day of the month, or on the last day of a shorter month.
 * Going by the anchor is what brings 31 January back to the 31st after February.
 */
export function addMonths(from: Day, months: number, anchor: Day = from): Day {
  const month = monthOf(from) + months;
  const last = new Date(Date.UTC(Math.floor(month / 12), (month % 12) + 1, 0));
  return dayOf(last.setUTCDate(Math.min(Number(anchor.slice(8)), last.getUTCDate())));
}

/** The period that holds a day, among those of `months` months that begin at the anchor. */
export function periodAround(anchor: Day, months: number, day: Day): Period {
  const latest = addMonths(anchor, Math.floor((monthOf(day) - monthOf(anchor)) / months) * months);
  const start = latest <= day ? latest : addMonths(latest, -months, anchor);
  return { start, end: addMonths(start, months, anchor) };
}
