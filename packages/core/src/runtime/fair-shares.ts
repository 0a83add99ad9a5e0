import { LysError } from '../errors/lys-error.js';
import { isWithinShare, noteActive } from './active-tenants.js';

/** One use of a shared resource. The same object enters and leaves. */
export interface Claim {
  readonly tenant: string;
  /** A tenant's requests take turns among themselves too. */
  readonly request?: object | string;
  /** A client waits for it, so it is refused at once when the wait would be long. */
  readonly isInteractive?: boolean;
  /** It waits apart from the request's other claims, which may pass it. */
  readonly isHeavy?: boolean;
  /** Its `signal` ends the wait. It is read only then, since making one is not free. */
  readonly abortable?: { readonly signal: AbortSignal };
}

/** How long an interactive claim may wait, or any with `isForAll`, and what it then fails with. */
interface Timeout {
  readonly seconds: number;
  readonly error: () => Error;
  readonly isForAll?: boolean;
}

export interface FairSharesOptions<C> {
  readonly capacity: number;
  readonly timeout?: Timeout;
  /** Replaces `isWithinShare`. `held` are the tenant's claims. It must admit a tenant that has none. */
  readonly admits?: (claim: C, held: readonly C[], free: number) => boolean;
}

interface Waiter<C> {
  readonly claim: C;
  readonly since: number;
  readonly resolve: () => void;
}

/** The waiters of one request. */
class Line<C> extends Set<Waiter<C>> {
  movedAt = -Infinity;
}

/** A tenant's lines by request, in the order of their turns. */
type Lines<C> = Map<unknown, Line<C>>;

interface Tenant<C> {
  readonly name: string;
  readonly held: C[];
  waiting?: { readonly light: Lines<C>; readonly heavy: Lines<C>; count: number };
}

// Fewer waiters of one tenant, or fewer tenants, are a pause, such as for one long transaction, and not an overload.
const MIN_BACKLOG = 20;

export function overloaded(): LysError {
  return new LysError('SERVICE_UNAVAILABLE', 'Too much work is waiting. Try again shortly.');
}

const firstOf = <T>(items: Iterable<T>): T | undefined => items[Symbol.iterator]().next().value as T;

const earlier = <C>(one?: Waiter<C>, other?: Waiter<C>): Waiter<C> | undefined =>
  !one || (other && other.since < one.since) ? other : one;

/** How long the waiter whose turn is next has waited. */
function msWaited<C>(lines: Lines<C> | undefined): number {
  const next = firstOf(firstOf(lines?.values() ?? []) ?? []);
  return next ? performance.now() - next.since : 0;
}

const hasBegun = <C extends Claim>({ held, waiting }: Tenant<C>, request: C['request']): boolean =>
  !!waiting?.light.has(request) ||
  !!waiting?.heavy.has(request) ||
  held.some((claim) => claim.request === request);

/** Lets a limited number of claims in. No tenant takes them all, and those who wait are served in turns. */
export class FairShares<C extends Claim = Claim> {
  readonly #tenants = new Map<string, Tenant<C>>();
  /** The tenants that wait, in the order of their turns. */
  readonly #rotation = new Set<Tenant<C>>();
  #free: number;

  constructor(private readonly options: FairSharesOptions<C>) {
    this.#free = options.capacity;
  }

  /** Undefined if the claim is in at once. Unless it rejects, `leave` must follow. */
  enter(claim: C): Promise<void> | undefined {
    noteActive(claim.tenant);
    let tenant = this.#tenants.get(claim.tenant);
    if (!tenant) this.#tenants.set(claim.tenant, (tenant = { name: claim.tenant, held: [] }));
    if (!this.#admits(tenant, claim)) return this.#wait(tenant, claim);
    this.#take(tenant, claim);
    return undefined;
  }

  leave(claim: C): void {
    const tenant = this.#tenants.get(claim.tenant);
    const index = tenant?.held.indexOf(claim) ?? -1;
    if (!tenant || index < 0) return;
    tenant.held.splice(index, 1);
    this.#free += 1;
    this.#forgetIfIdle(tenant);
    // A tenant that has been served goes to the end, where this loop meets it again.
    for (const next of this.#rotation) {
      if (this.#free === 0) return;
      if (this.#serve(next) && this.#rotation.delete(next)) this.#rotation.add(next);
    }
  }

  #admits({ name, held }: Tenant<C>, claim: C): boolean {
    const free = this.#free;
    return free > 0 && (this.options.admits?.(claim, held, free) ?? isWithinShare(name, held.length, free));
  }

  #take(tenant: Tenant<C>, claim: C): void {
    tenant.held.push(claim);
    this.#free -= 1;
  }

  #serve(tenant: Tenant<C>): boolean {
    const { light, heavy } = tenant.waiting ?? {};
    const waiter = earlier(light && this.#nextIn(tenant, light), heavy && this.#nextIn(tenant, heavy));
    if (!waiter) return false;
    const lines = (waiter.claim.isHeavy ? heavy : light) as Lines<C>;
    const line = lines.get(waiter.claim.request) as Line<C>;
    if (waiter.claim.isInteractive) line.movedAt = performance.now();
    lines.delete(waiter.claim.request);
    lines.set(waiter.claim.request, line);
    this.#take(tenant, waiter.claim);
    waiter.resolve();
    return true;
  }

  #nextIn(tenant: Tenant<C>, lines: Lines<C>): Waiter<C> | undefined {
    for (const line of lines.values()) {
      const waiter = firstOf(line) as Waiter<C>;
      if (this.#admits(tenant, waiter.claim)) return waiter;
    }
    return undefined;
  }

  #wait(tenant: Tenant<C>, claim: C): Promise<void> {
    const signal = claim.abortable?.signal;
    if (signal?.aborted || this.#isBacklogged(tenant, claim)) {
      this.#forgetIfIdle(tenant);
      return Promise.reject(signal?.aborted ? (signal.reason as Error) : overloaded());
    }
    return new Promise((resolve, reject) => {
      const { timeout } = this.options;
      const end = (error?: Error): void => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', onAbort);
        leaveLine();
        return error ? reject(error) : resolve();
      };
      const onAbort = (): void => end(signal?.reason as Error);
      const since = performance.now();
      const [line, leaveLine] = this.#joinLine(tenant, { claim, since, resolve: end });
      let timer: NodeJS.Timeout | undefined;
      // A request that waits behind its own claims is being served, so its time runs from its last turn.
      const watch = (limit: Timeout): void => {
        const left = Math.max(since, line.movedAt) + limit.seconds * 1000 - performance.now();
        if (left > 0) timer = setTimeout(watch, left, limit);
        else end(limit.error());
      };
      signal?.addEventListener('abort', onAbort);
      if (timeout && (claim.isInteractive || timeout.isForAll)) watch(timeout);
    });
  }

  #joinLine(tenant: Tenant<C>, waiter: Waiter<C>): [line: Line<C>, leave: () => void] {
    const { request, isHeavy } = waiter.claim;
    tenant.waiting ??= { light: new Map(), heavy: new Map(), count: 0 };
    const { waiting } = tenant;
    const lines: Lines<C> = isHeavy ? waiting.heavy : waiting.light;
    const line = lines.get(request) ?? new Line<C>();
    lines.set(request, line.add(waiter));
    this.#rotation.add(tenant);
    waiting.count += 1;
    const leave = (): void => {
      if (line.delete(waiter) && line.size === 0) lines.delete(request);
      if (--waiting.count > 0) return;
      tenant.waiting = undefined;
      this.#rotation.delete(tenant);
      this.#forgetIfIdle(tenant);
    };
    return [line, leave];
  }

  /** Whether those whom a new request would wait behind have used a quarter of their time already. */
  #isBacklogged(tenant: Tenant<C>, { isInteractive, isHeavy, request }: C): boolean {
    const { timeout } = this.options;
    if (!timeout || !isInteractive) return false;
    const lateMs = (timeout.seconds * 1000) / 4;
    return this.#isBehindLateWaiters(tenant, isHeavy, lateMs) && !hasBegun(tenant, request);
  }

  #isBehindLateWaiters({ waiting: own }: Tenant<C>, isHeavy: boolean | undefined, lateMs: number): boolean {
    if (own && own.count >= MIN_BACKLOG && msWaited(isHeavy ? own.heavy : own.light) > lateMs) return true;
    if (this.#rotation.size < MIN_BACKLOG) return false;
    // A tenant that holds nothing waits only because everything is taken.
    for (const { held, waiting } of this.#rotation)
      if (held.length === 0) return msWaited(waiting?.light) > lateMs;
    return false;
  }

  #forgetIfIdle({ name, held, waiting }: Tenant<C>): void {
    if (held.length === 0 && !waiting) this.#tenants.delete(name);
  }
}
