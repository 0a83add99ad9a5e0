import { amend, hasContract, isInArrears, onFreePlan, type Standing } from './standing.js';

/** A closed client keeps what it has paid for, in case it is restored. Nothing renews, whatever its commitment. */
export function windDown(standing: Standing, freeVersionId: string): Standing {
  if (!hasContract(standing)) return standing;
  if (isInArrears(standing)) return onFreePlan(freeVersionId);
  return amend(standing, {
    pending: { planVersionId: freeVersionId, terms: null, on: standing.contract.period.end },
  });
}
