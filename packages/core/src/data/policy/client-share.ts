import { listedOn } from '../model/declarations.js';
import type { ColumnModel, EntityModel, Link } from '../model/entity-model.js';
import { KEPT_ON_PURGE } from './decorators.js';
import { inClient, isShared, isSet, ofParent, ofUser } from './homes.js';
import { lineage, type Ownership } from './ownership.js';
import { all, among, any, NEVER, not, type Predicate, related } from './predicate.js';

// Which rows are one client's or one user's, for an export and a purge.

/** Why the entity's rows outlive their client, if it or one of its parents says that they do. */
export function whyKept({ policy }: EntityModel): string | undefined {
  return lineage(policy.ownership).flatMap(({ model }) => listedOn<string>(model, KEPT_ON_PURGE))[0];
}

/** The rows whose home is the client. */
export function homedIn({ policy }: EntityModel, clientId: string): Predicate {
  return inClient(policy.ownership, (column) => among(column, [clientId]));
}

/** The rows that a user owns, wherever they are, and the children of those whose home is the user. */
export function ownedBy({ policy: { ownership } }: EntityModel, userId: string): Predicate {
  const isTheirs = (column: ColumnModel): Predicate => among(column, [userId]);
  return any(ownership.owner ? isTheirs(ownership.owner) : NEVER, ofUser(ownership, isTheirs));
}

/** Whether clearing the column would change whose the row is. */
export function placesRow({ policy: { placement } }: EntityModel, column: ColumnModel): boolean {
  return [placement.client, placement.madeIn, placement.parent?.from].includes(column);
}

export const namesClient = ({ reference }: ColumnModel): boolean => reference?.entityName === 'client';

export function linkOf(from: ColumnModel): Link | undefined {
  const target = from.reference?.target;
  return target && { from, target, to: target.id };
}

/** The rows that go with a client: its own, those made in it, and those of no client that cannot do without these. */
export function goingWith(model: EntityModel, clientId: string, trail: EntityModel[] = []): Predicate {
  const own = model.policy.ownership;
  const itself = any(homedIn(model, clientId), madeIn(own, clientId));
  // An account is its user's, whatever a host has added to it.
  if (trail.includes(model) || model.name === 'user' || own.client === model.id) return itself;

  const needs = [...model.columns.values()].map((column) => {
    const link = linkOf(column);
    if (namesClient(column) && (own.unplaced || !column.nullable)) return among(column, [clientId]);
    return link && !column.nullable
      ? related(link, goingWith(link.target, clientId, [...trail, model]))
      : NEVER;
  });
  // A link is nothing without either of its ends.
  if (model.madeFor?.as === 'links') return any(...needs);
  return any(itself, all(hasNoClient(own), not(isShared(own)), any(...needs)));
}

function madeIn(own: Ownership, clientId: string): Predicate {
  return own.madeIn ? among(own.madeIn, [clientId]) : ofParent(own, (above) => madeIn(above, clientId));
}

function hasNoClient(own: Ownership): Predicate {
  const chain = lineage(own);
  // The general test would ask each parent, to learn what the columns already say.
  const alwaysHasOne = chain.some(
    ({ client }, depth) =>
      client?.nullable === false && chain.slice(0, depth).every(({ parent }) => !parent?.from.nullable),
  );
  return alwaysHasOne ? NEVER : not(inClient(own, isSet));
}
