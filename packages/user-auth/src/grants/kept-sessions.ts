import { Clock, Database, LysLogger, type SessionReference } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { ShownProof } from '../session/proof-demands.js';
import { UserAuthSettings } from '../user-auth-settings.js';
import { GrantChanges } from './grant-changes.js';
import type { Share } from './grant-contributor.js';

/** It bounds the harm of a change that no trigger saw. */
const KEPT_MS = 300_000;
const WATCHED_KNOWN_MS = 60_000;
const MAX_ALIKE = 10_000;

/** What a session's grants are made from. */
export interface SessionFacts extends ShownProof {
  readonly expiresAt: number;
  readonly superUser: boolean;
  /** In the order of the contributors. */
  readonly shares: readonly (Share | undefined)[];
}

/** What many sessions have in common, such as the members of one client with the same roles. */
type Common = Omit<SessionFacts, 'provedAt' | 'expiresAt'>;

interface Kept {
  readonly common: Common;
  readonly provedAt: number;
  readonly until: number;
  readonly version: number;
  /** The user's comes first. */
  readonly ids: readonly string[];
}

/** On PostgreSQL, keeps what was read for a session until the database says that some of it has changed. */
@Injectable()
export class KeptSessions {
  readonly #sessions: LRUCache<string, Kept> | undefined;
  readonly #common = new LRUCache<string, Common>({ maxSize: MAX_ALIKE, sizeCalculation: () => 1 });
  readonly #reported = new Set<string>();
  #watched: { readonly at: number; readonly tables: readonly string[] } | undefined;

  constructor(
    private readonly changes: GrantChanges,
    private readonly clock: Clock,
    private readonly logger: LysLogger,
    database: Database,
    { sessions: { keptInMemory } }: UserAuthSettings,
  ) {
    // With `max`, the cache would take the room for all of them at once.
    if (database.type === 'postgres' && keptInMemory > 0)
      this.#sessions = new LRUCache({ maxSize: keptInMemory, sizeCalculation: () => 1 });
  }

  /**
   * What `read` gives, or gave when nothing has changed since. `sources` has the tables of the session itself, and
   * then those of each share. A kept answer lacks each share whose tables are unknown or not watched.
   */
  async of(
    { userId, sessionId, clientId = '' }: SessionReference,
    sources: readonly (readonly string[] | undefined)[],
    read: () => Promise<SessionFacts | undefined>,
  ): Promise<SessionFacts | undefined> {
    const [sessions, { changes }] = [this.#sessions, this];
    if (!sessions || !sources[0]) return read();
    await changes.catchUp();

    const [key, now] = [sessionId + clientId, this.clock.now()];
    const kept = sessions.get(key);
    if (kept?.ids[0] === userId && this.#holds(kept, now)) return factsOf(kept);

    const { version } = changes;
    if (!this.#watched || Math.abs(now - this.#watched.at) > WATCHED_KNOWN_MS)
      this.#watched = { at: now, tables: await changes.watchedTables() };
    const facts = await read();
    const [isWatched, ...watchedShares] = sources.map((tables) => this.#areWatched(tables));
    if (facts && isWatched) {
      const shares = facts.shares.map((share, index) => (watchedShares[index] ? share : undefined));
      sessions.set(key, this.#toKeep({ ...facts, shares }, userId, version, now));
    } else sessions.delete(key);
    return facts;
  }

  /** A clock that is set back must not make it last longer. */
  #holds({ until, version, ids }: Kept, now: number): boolean {
    return now < until && until <= now + KEPT_MS && !this.changes.haveChanged(version, ids);
  }

  #toKeep(
    { provedAt, expiresAt, shares, ...rest }: SessionFacts,
    userId: string,
    version: number,
    now: number,
  ): Kept {
    return {
      common: this.#inCommon({
        ...rest,
        shares: shares.map((share) => share && { ...share, dependsOn: undefined }),
      }),
      provedAt,
      until: Math.min(expiresAt, now + KEPT_MS),
      version,
      // A slice has no room to grow, which would double its size.
      ids: [...new Set([userId, ...shares.flatMap((share) => share?.dependsOn ?? [])])].slice(),
    };
  }

  #areWatched(tables: readonly string[] | undefined): boolean {
    const missing = tables?.filter((table) => !this.#watched?.tables.includes(table));
    for (const table of missing?.filter((each) => !this.#reported.has(each)) ?? []) {
      this.#reported.add(table);
      this.logger.warn(
        'Grants are read again every five seconds, since no trigger of watchGrants is on one of their tables',
        { table },
      );
    }
    return missing?.length === 0;
  }

  /** A copy, which nobody can change for the others. */
  #inCommon(facts: Common): Common {
    const text = JSON.stringify(facts);
    let common = this.#common.get(text);
    if (!common)
      this.#common.set(
        text,
        (common = JSON.parse(text, (_key, value: unknown) => Object.freeze(value)) as Common),
      );
    return common;
  }
}

function factsOf({ common, provedAt, until }: Kept): SessionFacts {
  const { method, secondFactor, confinedTo, superUser, shares } = common;
  return { method, secondFactor, confinedTo, superUser, shares, provedAt, expiresAt: until };
}
