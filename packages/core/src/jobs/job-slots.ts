import type { JobOptions } from './job.js';
import type { Lane } from './lane.js';

interface Waiting {
  readonly lane: Lane;
  isClaiming: boolean;
  /** A job may have been committed since the claim began. */
  wasWoken: boolean;
}

/** Claims up to `count` jobs of a lane and starts them. It gives the end of each, and none of it rejects. */
export type Take = (lane: Lane, count: number) => Promise<Promise<void>[]>;

/** The places of one kind of job in this process. They go to the highest priority, and to tenants in turns. */
export class JobSlots {
  /** By priority and then by tenant, in the order of their turns. */
  readonly #waiting = new Map<number, Map<string, Waiting>>();
  readonly #held = new Map<string, number>();
  #free: number;
  #isFillDue = false;
  #stopped = false;

  constructor(
    private readonly options: Required<JobOptions>,
    private readonly take: Take,
    private readonly track: (work: Promise<unknown>) => void,
  ) {
    this.#free = options.concurrency;
  }

  /** Notes that a lane has a due job, and says whether there is room for it now. */
  wake(lane: Lane): boolean {
    if (this.#stopped) return false;
    const lanes = this.#waiting.get(lane.priority) ?? new Map<string, Waiting>();
    const waiting = lanes.get(lane.tenant) ?? { lane, isClaiming: false, wasWoken: false };
    waiting.wasWoken = true;
    this.#waiting.set(lane.priority, lanes.set(lane.tenant, waiting));
    this.#fillSoon();
    return this.#roomFor(lane.tenant) > 0;
  }

  stop(): void {
    this.#stopped = true;
  }

  #roomFor(tenant: string): number {
    return Math.min(this.#free, this.options.concurrencyPerClient - (this.#held.get(tenant) ?? 0));
  }

  #hold(tenant: string, count: number): void {
    const held = (this.#held.get(tenant) ?? 0) + count;
    if (held > 0) this.#held.set(tenant, held);
    else this.#held.delete(tenant);
    this.#free -= count;
    if (count <= 0) this.#fillSoon();
  }

  // The places that come free in one turn of the event loop share a claim.
  #fillSoon(): void {
    if (this.#isFillDue) return;
    this.#isFillDue = true;
    this.track(new Promise((resolve) => setImmediate(resolve)).then(() => this.#fill()));
  }

  #fill(): void {
    this.#isFillDue = false;
    for (const [, lanes] of [...this.#waiting].sort(([one], [other]) => other - one)) {
      for (let next = this.#nextOf(lanes); next; next = this.#nextOf(lanes))
        this.track(this.#claim(lanes, next));
      // A lane whose claim is on its way may want more.
      for (const { lane, isClaiming } of lanes.values())
        if (this.#free === 0 || (isClaiming && this.#roomFor(lane.tenant) > 0)) return;
    }
  }

  /** The first of the tenants that have the fewest jobs running. */
  #nextOf(lanes: ReadonlyMap<string, Waiting>): Waiting | undefined {
    if (this.#stopped || this.#free === 0) return undefined;
    let [next, fewest] = [undefined as Waiting | undefined, this.options.concurrencyPerClient];
    for (const [tenant, waiting] of lanes) {
      const held = this.#held.get(tenant) ?? 0;
      if (!waiting.isClaiming && held < fewest) [next, fewest] = [waiting, held];
      if (fewest === 0) break;
    }
    return next;
  }

  async #claim(lanes: Map<string, Waiting>, waiting: Waiting): Promise<void> {
    const { tenant } = waiting.lane;
    const count = Math.min(this.#roomFor(tenant), Math.ceil(this.#free / lanes.size));
    [waiting.isClaiming, waiting.wasWoken] = [true, false];
    this.#hold(tenant, count);
    const ends = await this.take(waiting.lane, count);
    waiting.isClaiming = false;
    lanes.delete(tenant);
    if (ends.length === count || waiting.wasWoken) lanes.set(tenant, waiting);
    this.#hold(tenant, ends.length - count);
    for (const end of ends) this.track(end.then(() => this.#hold(tenant, -1)));
  }
}
