import { LRUCache } from 'lru-cache';
import { LysError } from '../../errors/lys-error.js';

/** From this instant on, a zone's clocks are some seconds ahead of UTC. */
export interface Offset {
  readonly from: Date;
  readonly seconds: number;
}

const DAY = 86_400_000;
// No zone changes its clocks and back within so few days.
const STEP = 4 * DAY;
const known = new LRUCache<string, readonly Offset[]>({ max: 5000 });

/** A zone's rules come from Node, since MariaDB often has none loaded, and SQLite has none at all. */
export class TimeZone {
  readonly #format: Intl.DateTimeFormat;
  readonly name: string;

  constructor(timeZone: string) {
    try {
      this.#format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    } catch {
      throw LysError.at('timeZone', 'must name a time zone, such as Europe/Paris');
    }
    this.name = this.#format.resolvedOptions().timeZone;
  }

  /** In order, for all of these years. */
  offsetsIn(years: readonly number[]): Offset[] {
    const offsets = years.toSorted((a, b) => a - b).flatMap((year) => this.#ofYear(year));
    return offsets.filter(({ seconds }, index) => seconds !== offsets[index - 1]?.seconds);
  }

  #ofYear(year: number): readonly Offset[] {
    const key = `${this.name} ${year}`;
    const cached = known.get(key);
    if (cached) return cached;
    const [start, end] = [Date.UTC(year, 0), Date.UTC(year + 1, 0) - 1000];
    const offsets = [{ from: new Date(start), seconds: this.#at(start) }];
    for (let time = start; time < end; time += STEP) {
      const seconds = offsets.at(-1)?.seconds;
      let [before, after] = [time, Math.min(time + STEP, end)];
      if (this.#at(after) === seconds) continue;
      while (after - before > 1000) {
        const middle = before + Math.floor((after - before) / 2000) * 1000;
        if (this.#at(middle) === seconds) before = middle;
        else after = middle;
      }
      offsets.push({ from: new Date(after), seconds: this.#at(after) });
    }
    known.set(key, offsets);
    return offsets;
  }

  #at(time: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT(?:(.)(\d+):(\d+)(?::(\d+))?)?/.exec(this.#format.format(time)) ?? [];
    return (sign === '+' || !sign ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  }
}
