import type { Viewer } from '../../access/viewer.js';
import type { ColumnModel, EntityModel, Link } from '../model/entity-model.js';
import {
  type Home,
  type IdTest,
  inClient,
  isNobodys,
  isSet,
  isShared,
  leftOpen,
  ofParent,
  ofUser,
  within,
} from './homes.js';
import { type Enrolment, lineage, type Ownership, type Ownerships } from './ownership.js';
import { all, ALWAYS, among, any, NEVER, not, type Predicate, related, truth } from './predicate.js';
import { enrolled } from './tenancy.js';

/** A reference that must not join two clients. */
export interface CheckedReference extends Link {
  readonly source: EntityModel;
}

/** Rows whose reference would cross. */
export interface Obstacle {
  readonly reference: CheckedReference;
  readonly rows: Predicate;
  /** Whether it is the rows that hold the reference that move. */
  readonly outward: boolean;
}

/**
 * No reference joins two clients. A client's row refers to rows of that client, to shared ones, and to those
 * of a user who is a member or is the writer. A shared row refers to no client's.
 */
export class Crossing {
  readonly references: readonly CheckedReference[];
  readonly #byColumn: ReadonlyMap<ColumnModel, CheckedReference>;
  /** The enrolments of users. With none, as in a service that has no users, anyone may be a member. */
  readonly #memberships: readonly Enrolment[];
  /** The entities of which a user can own a row that lives, through a parent, with another user. */
  readonly #underOtherUsers: ReadonlySet<EntityModel>;

  constructor(
    models: readonly EntityModel[],
    private readonly of: Ownerships,
  ) {
    this.#memberships = models
      .filter((model) => of(model).owner === model.id)
      .flatMap((user) => of(user).enrolledBy);
    const isUnderUser = ({ owner, above }: Ownership): boolean =>
      !!owner && !!above && ofUser(above, isSet) !== NEVER;
    this.#underOtherUsers = new Set(models.filter((model) => lineage(of(model)).some(isUnderUser)));
    this.references = models.flatMap((source) =>
      [...source.columns.values()].flatMap((from) => {
        const target = from.reference?.target;
        return target && this.#mayCross(of(source), from, of(target))
          ? { source, from, target, to: target.id }
          : [];
      }),
    );
    this.#byColumn = new Map(this.references.map((reference) => [reference.from, reference]));
  }

  /** The reference in a column, if it might cross although this viewer reads both of its ends. */
  toCheck(column: ColumnModel, { isSystem, scope, memberOf }: Viewer): CheckedReference | undefined {
    const reference = this.#byColumn.get(column);
    if (!reference || isSystem) return undefined;
    const isLent = (): boolean =>
      lineage(this.of(reference.target)).some(
        (each) => each.enrolledBy.length > 0 && inClient(each, isSet) !== NEVER,
      );
    const isInDoubt =
      scope.all ||
      memberOf.length > 1 ||
      isLent() ||
      [reference.source, reference.target].some((model) => this.#underOtherUsers.has(model));
    return isInDoubt ? reference : undefined;
  }

  /** Whether this viewer might take a row from one home to another in a way that leaves a reference crossing. */
  isMovePossibleFor({ isSystem, scope, memberOf }: Viewer, model: EntityModel): boolean {
    const own = this.of(model);
    // A user's row may still refer to a client that they have left.
    return (
      !isSystem &&
      (scope.all ||
        memberOf.length > 1 ||
        this.#underOtherUsers.has(model) ||
        (inClient(own, isSet) !== NEVER && within(own, () => NEVER) !== NEVER))
    );
  }

  /** The rows that a row with this home may refer to. */
  targetsFor(
    { source, from, target }: CheckedReference,
    home: Home,
    writerId: string | undefined,
  ): Predicate {
    const own = this.of(target);
    if (home.shared) return not(inClient(own, isSet));
    const isEnrolment = from === this.of(source).enrols?.from;
    return any(isShared(own), this.#beside(own, home, writerId), isEnrolment ? this.#unclaimed(own) : NEVER);
  }

  /** What would cross if some rows of a model went to another home, with their children. */
  obstaclesTo(model: EntityModel, rows: Predicate, home: Home, writerId: string | undefined): Obstacle[] {
    const moving = (own: Ownership): Predicate =>
      own.model === model ? rows : all(leftOpen(own), ofParent(own, moving));
    return this.references.flatMap((reference) => {
      const [source, target] = [this.of(reference.source), this.of(reference.target)];
      const staying = (own: Ownership, fits: Predicate): Predicate => all(not(moving(own)), not(fits));
      const outward = related(reference, staying(target, this.targetsFor(reference, home, writerId)));
      const fitsAsSource = any(
        all(isShared(source), truth(!home.clientId)),
        this.#beside(source, home, writerId),
      );
      const inward = home.shared ? NEVER : related(reference, moving(target));
      return [
        { reference, outward: true, rows: all(moving(source), outward) },
        { reference, outward: false, rows: all(inward, staying(source, fitsAsSource)) },
      ].filter((obstacle) => obstacle.rows !== NEVER);
    });
  }

  /** The rows, shared ones aside, that a reference may join to a row with this home. */
  #beside(own: Ownership, { clientId, userId }: Home, writerId: string | undefined): Predicate {
    if (clientId) {
      const isClient: IdTest = (column) => among(column, [clientId]);
      const isMember: IdTest = (column) =>
        any(
          among(column, writerId ? [writerId] : []),
          this.#throughMembership(column, (each) => [each.enrols.from, isClient(each.client)]),
        );
      const lent = (each: Ownership): Predicate =>
        any(enrolled(each, isClient), all(leftOpen(each), ofParent(each, lent)));
      const hasNoClient = not(inClient(own, isSet));
      return any(inClient(own, isClient), isNobodys(own), ofUser(own, isMember), all(hasNoClient, lent(own)));
    }
    if (!userId || userId === writerId) return ALWAYS;
    const hasUser: IdTest = (column) =>
      this.#throughMembership(column, (each) => [each.client, among(each.enrols.from, [userId])]);
    return any(not(inClient(own, isSet)), inClient(own, hasUser));
  }

  #throughMembership(from: ColumnModel, match: (each: Enrolment) => [to: ColumnModel, Predicate]): Predicate {
    if (this.#memberships.length === 0) return isSet(from);
    const flagged = this.#memberships.filter(({ declared }) => declared.isMembership);
    return any(
      ...(flagged.length > 0 ? flagged : this.#memberships).map((each) => {
        const [to, term] = match(each);
        return related({ from, target: each.model, to }, term);
      }),
    );
  }

  /** The rows of users who are members nowhere, whom any client may enrol. */
  #unclaimed(own: Ownership): Predicate {
    const flagged = this.#memberships.filter(({ declared }) => declared.isMembership);
    const hasClient: IdTest = (from) =>
      any(...flagged.map(({ model, enrols }) => related({ from, target: model, to: enrols.from }, ALWAYS)));
    return ofUser(own, (column) => all(isSet(column), not(hasClient(column))));
  }

  #mayCross(source: Ownership, from: ColumnModel, target: Ownership): boolean {
    const { client, owner, parent, enrols, declared, crossing } = source;
    if (
      crossing.has(from) ||
      from === client ||
      from === source.madeIn ||
      (declared.isMembership && from === enrols?.from)
    )
      return false;
    // The parent's home is the row's own, unless the row can name another.
    if (from === parent?.from && !client) return false;
    const hasClient = (own: Ownership): boolean => inClient(own, isSet) !== NEVER;
    const hasUser = (own: Ownership): boolean => ofUser(own, isSet) !== NEVER;
    if (hasClient(source)) return hasClient(target) || hasUser(target);
    return from !== owner && hasClient(target) && (hasUser(source) || isShared(source) !== NEVER);
  }
}
