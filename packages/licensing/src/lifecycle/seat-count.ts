import { isDeepStrictEqual } from 'node:util';
import { discounted, extraSeats, forRestOf, line, restOf } from './bill.js';
import type { Day } from './calendar.js';
import { amend, hasContract, isInTrial, type PaidStanding, type Standing } from './standing.js';

/** Whether the number of seats bears on what it pays, now or after a change that is pending. */
export function countsSeats(standing: Standing): standing is PaidStanding {
  return (
    hasContract(standing) && !!(standing.contract.terms.perSeat ?? standing.contract.pending?.terms?.perSeat)
  );
}

/**
 * Takes in how many seats are held. Those beyond what the period has been charged for go onto the next bill, for
 * the rest of the period. So a seat that is freed can be given again at no cost, until the period ends.
 */
export function withSeats(standing: PaidStanding, held: number, today: Day): PaidStanding {
  const { terms, discount, period, carried = [], seats = { held, charged: held } } = standing.contract;
  const counted = amend(standing, { seats: { held, charged: Math.max(held, seats.charged) } });
  const added = extraSeats(terms, held) - extraSeats(terms, seats.charged);
  const each = forRestOf(period, discounted(terms.perSeat?.amount ?? 0, discount), today);
  if (added <= 0 || each <= 0 || isInTrial(standing)) return counted;

  // One line has all the seats of a day.
  const seat = line('ADDED_SEATS', each, restOf(period, today));
  const twin = carried.find((other) => isDeepStrictEqual({ ...other, quantity: 1 }, seat));
  const merged = { ...seat, quantity: added + (twin?.quantity ?? 0) };
  return amend(counted, { carried: [...carried.filter((other) => other !== twin), merged] });
}
