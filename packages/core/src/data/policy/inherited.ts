import type { RelationModel } from '../model/entity-model.js';
import { inClient, isNobodys, isSet, isShared, within } from './homes.js';
import type { Ownerships } from './ownership.js';
import { all, ALWAYS, any, leavesOf, NEVER, not, type Predicate, related } from './predicate.js';
import { ALL_ROWS, isMemberOf, seen } from './tenancy.js';

/** From a row that meets `source`, a relation shows the rows that meet `target`. The first that fits applies. */
export interface Route {
  readonly source: Predicate;
  readonly target: Predicate;
}

/** The routes of a relation that has `@InheritVisibility`. The last is open from every row. */
export function inheritedRoutes(relation: RelationModel, ownershipOf: Ownerships): Route[] {
  const [source, target] = [ownershipOf(relation.source), ownershipOf(relation.target)];
  const isForward = relation.to === relation.target.id;
  const crosses = isForward ? source.crossing.has(relation.from) : target.crossing.has(relation.to);
  const hasNoClient = not(inClient(target, isSet));
  const routes: Route[] = [
    {
      // A row that has no owner cannot have been left behind.
      source: source.owner ? within(source, isMemberOf) : not(isShared(source)),
      target: crosses ? ALWAYS : any(hasNoClient, inClient(target, isMemberOf)),
    },
    // What refers to a shared row is each client's or user's own affair.
    { source: isShared(source), target: isForward ? hasNoClient : any(isShared(target), isNobodys(target)) },
  ];

  // Where the related row leads back to the one source, its own statement can ask about that source.
  const leadsBack = !isForward || (relation === source.parent && !source.owner && !source.client);
  const back = { from: relation.to, target: relation.source, to: relation.from };
  const open = [ALL_ROWS, seen(target)];
  const others = routes.filter((route) => {
    const needsLookUp = leavesOf(route.source).some(({ kind }) => kind === 'related');
    if (route.source === ALWAYS) open.push(route.target);
    else if (needsLookUp && leadsBack) open.push(all(route.target, related(back, route.source)));
    else return route.source !== NEVER && route.target !== NEVER;
    return false;
  });
  return [...others, { source: ALWAYS, target: NEVER }].map((route) => ({
    source: route.source,
    target: any(...open, route.target),
  }));
}
