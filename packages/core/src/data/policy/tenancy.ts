import type { Viewer } from '../../access/viewer.js';
import type { Link } from '../model/entity-model.js';
import { livingRelated } from './alive.js';
import { type IdTest, leftOpen, ofParent, sharedItself, within } from './homes.js';
import type { Enrolment, Ownership } from './ownership.js';
import {
  all,
  ALWAYS,
  among,
  any,
  byViewer,
  isNull,
  NEVER,
  not,
  type Predicate,
  related,
  truth,
} from './predicate.js';

// Which rows a scope has. Rules inside a client are added to these with AND, so they can only narrow.

const amongIds =
  (words: string, idsOf: (viewer: Viewer) => readonly string[]): IdTest =>
  (column) =>
    byViewer(`${column.property} is ${words}`, (viewer) => among(column, idsOf(viewer)));

export const ALL_ROWS = byViewer('the scope is all rows', ({ scope }) => truth(scope.all));
export const inScope = amongIds('a client of the scope', ({ scope }) => scope.clientIds);
export const isMemberOf = amongIds('a client of the caller', ({ memberOf }) => memberOf);
export const isWritableIn = amongIds('a client that the caller writes in', ({ writesIn }) => writesIn);
const isOwner = amongIds('the owner of the scope', ({ ownerIds }) => ownerIds);

/** The row is the scope's own: neither shared, nor merely enrolled, nor left behind in a former client. */
export function held(own: Ownership, isCurrent: IdTest): Predicate {
  const { client, owner } = own;
  const parentIsHeld = ofParent(own, (above) => held(above, isCurrent));
  return any(
    client ? inScope(client) : NEVER,
    owner ? all(isOwner(owner), within(own, isCurrent)) : NEVER,
    all(any(leftOpen(own), client ? isCurrent(client) : NEVER), parentIsHeld),
  );
}

/** The scope reads the row in full: its children too, and other rows may refer to it. */
export function reached(own: Ownership): Predicate {
  const { client, owner } = own;
  const parentIsHeld = ofParent(own, (above) => held(above, isMemberOf));
  return any(
    sharedItself(own),
    client ? inScope(client) : NEVER,
    owner ? all(isOwner(owner), within(own, isMemberOf)) : NEVER,
    all(leftOpen(own), ofParent(own, reached)),
    client ? all(isMemberOf(client), parentIsHeld) : NEVER,
    enrolled(own, inScope),
  );
}

/** `reached`, and the rows that an owner has left behind. */
export function seen(own: Ownership): Predicate {
  const { owner, declared } = own;
  if (!owner || declared.ownerReadsAfterLeaving === false) return reached(own);
  // Without its owner, `reached` has no term that this one implies.
  return any(
    reached({ ...own, owner: undefined }),
    byViewer(`${owner.property} is the owner of the scope`, ({ ownerIds, isConfined, memberOf }) =>
      all(among(owner, ownerIds), isConfined ? within(own, (column) => among(column, memberOf)) : ALWAYS),
    ),
  );
}

/** The row is not one that the caller made while they acted in another of their clients. */
export function madeHere({ madeIn, owner }: Ownership): Predicate {
  if (!madeIn || !owner) return ALWAYS;
  return byViewer(
    `${madeIn.property} is not another client of the caller`,
    ({ isConfined, isWithheld, actsIn, userId }) => {
      if (!isConfined && !isWithheld) return ALWAYS;
      const isAnothers = not(among(owner, [userId]));
      // A row that names no client may still quote one, as those from before clients were noted do.
      return isWithheld ? isAnothers : any(isNull(madeIn), among(madeIn, actsIn), isAnothers);
    },
    true,
  );
}

/** A client whose id passes the test has enrolled the row. */
export function enrolled({ enrolledBy }: Ownership, test: IdTest): Predicate {
  const memberships = enrolledBy.filter(({ declared }) => declared.isMembership);
  const hasNoClient = not(any(...memberships.map((each) => related(linkTo(each), ALWAYS))));
  const lasts = (enrolment: Enrolment): Predicate => {
    if (memberships.length === 0 || memberships.includes(enrolment)) return ALWAYS;
    if (enrolment.crossing.has(enrolment.enrols.from)) return ALWAYS;
    // A row that the user owns is that of a member, whose membership says the same while it lasts.
    return enrolment.owner === enrolment.enrols.from ? NEVER : hasNoClient;
  };
  return any(...enrolledBy.map((each) => all(livingRelated(linkTo(each), test(each.client)), lasts(each))));
}

function linkTo({ model, enrols }: Enrolment): Link {
  return { from: enrols.to, target: model, to: enrols.from };
}
