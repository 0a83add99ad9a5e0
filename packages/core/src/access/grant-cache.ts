import { Injectable, type OnModuleInit, Optional } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Clock } from '../runtime/clock.js';
import { Discovery } from '../runtime/discovery.js';
import { BootError } from '../errors/boot-error.js';
import { ANONYMOUS, type Caller, type Grants, NO_SESSION, type SessionReference } from './caller.js';
import { callerIn } from './named-client.js';

/** Says what a session may do. User-auth provides one; an application has at most one. */
export abstract class GrantSource {
  /** Undefined when the session has ended or its user may no longer sign in. */
  abstract grantsOf(session: SessionReference, requestId?: string): Promise<Grants | undefined>;

  /** How the Bearer tokens begin that `sessionOf` is asked about, such as API keys. */
  readonly tokenPrefixes?: readonly string[];

  /** What such a token stands for, for `grantsOf` to be asked about. Undefined if it is unknown. */
  sessionOf?(token: string, requestId?: string): Promise<SessionReference | undefined>;
}

/** Provided only by a test application: the grants of the sessions that it has made up. */
export class StandInGrants extends Map<string, Grants> {}

interface Entry {
  readonly userId: string;
  readonly askedAt: number;
  readonly caller: Promise<Caller>;
}

export const LIFETIME_MS = 5000;

/** Keeps each session's grants for five seconds at most, which bounds how long a revocation takes. */
@Injectable()
export class GrantCache implements OnModuleInit {
  readonly #entries = new LRUCache<string, Entry>({ max: 10_000 });
  readonly #onForget: ((userId: string) => void)[] = [];
  #source: GrantSource | undefined;

  constructor(
    private readonly discovery: Discovery,
    private readonly clock: Clock,
    @Optional() private readonly standIns?: StandInGrants,
  ) {}

  onModuleInit(): void {
    const sources = this.discovery.all(GrantSource);
    if (sources.length > 1) {
      const names = sources.map((source) => source.constructor.name).join(' and ');
      throw new BootError([`${names} are each a GrantSource. Keep one, or replace it with overrideApp.`]);
    }
    this.#source = sources[0];
  }

  /** Makes a change to a user's grants, or to everyone's, count at once on this instance. */
  forget(userId?: string): void {
    for (const [key, entry] of [...this.#entries]) {
      if (userId === undefined || entry.userId === userId) this.#entries.delete(key);
    }
    if (userId) for (const listener of this.#onForget) listener(userId);
  }

  /** @internal */
  get source(): GrantSource | undefined {
    return this.#source;
  }

  /** @internal */
  onForget(listener: (userId: string) => void): void {
    this.#onForget.push(listener);
  }

  /** @internal */
  callerOf({ userId, sessionId, clientId }: SessionReference, requestId: string): Promise<Caller> {
    const now = this.clock.now();
    const whose = sessionId === NO_SESSION ? userId : sessionId;
    const key = clientId ? whose + clientId : whose;
    const known = this.#entries.get(key);
    if (known?.userId === userId && now >= known.askedAt && now - known.askedAt < LIFETIME_MS) {
      return known.caller;
    }
    const caller = this.load({ userId, sessionId, ...(clientId && { clientId }) }, requestId);
    this.#entries.set(key, { userId, askedAt: now, caller });
    caller.catch(() => this.#entries.delete(key));
    return caller;
  }

  private async load(session: SessionReference, requestId: string): Promise<Caller> {
    const grants =
      this.standIns?.get(session.sessionId) ?? (await this.#source?.grantsOf(session, requestId));
    return grants ? callerIn(session, grants) : ANONYMOUS;
  }
}

/** For the test kit. */
export function currentCaller(grants: GrantCache, session: SessionReference): Promise<Caller> {
  grants.forget(session.userId);
  return grants.callerOf(session, 'test');
}
