import { FairShares } from '../../runtime/fair-shares.js';

/** In fields that it could resolve. */
const LARGE_COST = 1000;
const LARGE_PER_TURN = 4;

/**
 * Starts only a few large operations in each turn of the event loop, with tenants taking turns. When dozens run
 * side by side, their rows live long enough to be moved to the old generation, which doubles what each costs.
 * It does not bound how many wait for the database, since the turns of an idle process are quick.
 */
export class Pacing {
  readonly #starts = new FairShares({ capacity: LARGE_PER_TURN });

  /** Undefined for a small operation, which never waits. */
  turnOf(tenant: string, cost: number): Promise<void> | undefined {
    return cost < LARGE_COST ? undefined : this.#take({ tenant });
  }

  async #take(claim: { readonly tenant: string }): Promise<void> {
    await this.#starts.enter(claim);
    setImmediate(() => this.#starts.leave(claim));
  }
}
