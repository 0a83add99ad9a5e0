import { type Caller, type ClientGrant, isDelegated } from './caller.js';
import type { Right } from './right.js';
import type { RowScope } from './row-scope.js';

/** Whose scope `forClient` narrowed: the caller's, theirs if it was all rows, or that of `asSystem`. */
export type NarrowedFrom = 'caller' | 'staff' | 'system';

interface Standpoint {
  readonly caller: Caller;
  readonly scope: RowScope;
  readonly systemReason?: string;
  readonly narrowedFrom?: NarrowedFrom;
  readonly seesDeleted?: boolean;
}

/** All that the row policy knows about a context. */
export class Viewer {
  readonly scope: RowScope;
  readonly userId: string | undefined;
  /** The user whose own rows are in the scope, if any. A key has only its client's. */
  readonly ownerIds: readonly string[];
  /** The user has other clients than the one that they act in. */
  readonly isConfined: boolean;
  /** The session has not shown enough for the user's rights to count. */
  readonly isWithheld: boolean;
  /** `asSystem`, which no check applies to. */
  readonly isSystem: boolean;
  /** Rules inside a client are about people, so system code that narrows itself to a client has none. */
  readonly ignoresRules: boolean;
  readonly isSuperUser: boolean;
  readonly seesDeleted: boolean;
  /** The scope is all rows, or was until `forClient`. */
  readonly isStaff: boolean;
  /** The clients in which the viewer's own rows are still fully theirs. */
  readonly memberOf: readonly string[];
  /** Those of them that a write may touch. */
  readonly writesIn: readonly string[];
  /** The policy's trees, as they read for this viewer. */
  readonly resolved = new Map<object, unknown>();
  readonly #caller: Caller;

  constructor({ caller, scope, systemReason, narrowedFrom, seesDeleted = false }: Standpoint) {
    this.#caller = caller;
    this.scope = scope;
    this.seesDeleted = seesDeleted;
    this.userId = caller.kind === 'user' ? caller.userId : undefined;
    this.ownerIds = scope.ownerId && !isDelegated(caller) ? [scope.ownerId] : [];
    this.isConfined = caller.kind === 'user' && !!caller.grants.confinedTo;
    this.isWithheld = caller.kind === 'user' && !!caller.grants.withheld;
    this.isSystem = !!systemReason;
    this.ignoresRules = this.isSystem || narrowedFrom === 'system';
    this.isSuperUser = caller.kind === 'user' && caller.grants.superUser;
    this.isStaff = scope.all || narrowedFrom === 'staff';
    const others =
      scope.ownerId === this.userId ? this.#grants.filter(({ id }) => !scope.clientIds.includes(id)) : [];
    this.memberOf = others.length > 0 ? [...scope.clientIds, ...others.map(({ id }) => id)] : scope.clientIds;
    this.writesIn = narrowedFrom ? scope.clientIds : this.memberOf;
  }

  get actsIn(): string[] {
    return this.#grants.map(({ id }) => id);
  }

  /** Whether the right holds on every client's rows. */
  holdsEverywhere({ code }: Right): boolean {
    const caller = this.#caller;
    if (caller.kind !== 'user') return caller.kind === 'service';
    return caller.grants.superUser || caller.grants.webservices.includes(code);
  }

  clientsWith({ code }: Right): string[] {
    return this.#grants
      .filter(({ owner, webservices }) => owner || webservices.includes(code))
      .map(({ id }) => id);
  }

  /** On a row that has no client, a right counts if it holds in each of the user's clients. */
  holdsInEachClient(right: Right): boolean {
    return this.#grants.length > 0 && this.clientsWith(right).length === this.#grants.length;
  }

  /** Whether this viewer is still in every client that an earlier one was, with the same rights there. */
  continues(earlier: Viewer, rights: readonly Right[]): boolean {
    const standing = (viewer: Viewer): string =>
      JSON.stringify([
        viewer.isSuperUser,
        rights.map((right) => [
          viewer.holdsEverywhere(right),
          viewer.holdsInEachClient(right),
          viewer.clientsWith(right).sort(),
        ]),
      ]);
    return (
      earlier.memberOf.every((id) => this.scope.all || this.memberOf.includes(id)) &&
      standing(this) === standing(earlier)
    );
  }

  get #grants(): readonly ClientGrant[] {
    return this.#caller.kind === 'user' ? this.#caller.grants.clients : [];
  }
}
