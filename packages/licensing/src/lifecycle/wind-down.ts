import { ended } from './next-period.js';
import type { Circumstances } from './timeline.js';
import { amend, hasContract, isInArrears, type Standing } from './standing.js';

/** A closed client keeps what it has paid for, in case it is restored. Nothing renews, whatever its commitment. */
export function windDown(standing: Standing, { freeVersionId, today }: Circumstances): Standing {
  if (!hasContract(standing)) return standing;
  if (isInArrears(standing)) return ended(standing, freeVersionId, today);
  return amend(standing, {
    pending: { planVersionId: freeVersionId, terms: null, on: standing.contract.period.end },
  });
}
