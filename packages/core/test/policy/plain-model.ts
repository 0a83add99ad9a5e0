import { otherOf } from './declarations.js';

/**
 * The access documentation, on plain objects. A caller has `id`, `all` (the scope is all rows), `superUser`,
 * `clients` (those of the scope), `memberOf`, `writesIn` and `rights` (by client, or `everywhere`). One
 * who has `confinedTo` acts in that client alone, and one who `isKey` has nothing for being its owner.
 */
export class PlainModel {
  rows = [];
  /** By user, the clients that they belong to now. */
  memberships = new Map();

  constructor(readonly declared) {}

  find = (id) => this.rows.find((row) => row.id === id);
  accessOf = (row) => this.declared[row.level].access;
  /** The parent that says whose the row is. */
  above = (row) => (this.accessOf(row).via ? this.find(row.parentId) : undefined);

  related(row, relation) {
    if (relation === 'children') return this.rows.filter(({ parentId }) => parentId === row.id);
    return [this.find(row[`${relation}Id`])].filter(Boolean);
  }

  home(row) {
    const { shared, sharedWhenNull } = this.accessOf(row);
    if (row.clientId) return { client: row.clientId };
    if (shared || sharedWhenNull) return { shared: true };
    const inherited = this.above(row) ? this.home(this.above(row)) : {};
    if (Object.keys(inherited).length > 0) return inherited;
    return row.userId ? { user: row.userId } : {};
  }

  /** The row is the caller's own or their client's, and in a client that still counts. */
  holds(caller, row, current) {
    const { shared, client } = this.home(row);
    if (shared || (client && !current.includes(client))) return false;
    if (caller.clients.includes(row.clientId) || this.owns(caller, row)) return true;
    return !!this.above(row) && this.holds(caller, this.above(row), current);
  }

  owns = (caller, row) => row.userId === caller.id && !caller.isKey;
  reaches = (caller, row) =>
    caller.all || !!this.home(row).shared || this.holds(caller, row, caller.memberOf);
  writes = (caller, row) => caller.all || this.holds(caller, row, caller.writesIn);
  sees = (caller, row) =>
    this.reaches(caller, row) ||
    (this.owns(caller, row) &&
      this.accessOf(row).ownerReadsAfterLeaving !== false &&
      [undefined, caller.confinedTo ?? this.home(row).client].includes(this.home(row).client));

  meets(caller, row, condition) {
    if (!condition) return true;
    const { is, value, terms = [] } = condition;
    const met = terms.filter((term) => this.meets(caller, row, term)).length;
    return {
      any: () => met > 0,
      all: () => met === terms.length,
      none: () => met === 0,
      equal: () => row.grade === value,
      not: () => row.grade !== value,
      'not in': () => row.grade !== value,
      below: () => row.grade !== null && row.grade < value,
      null: () => row.grade === null,
      assignee: () => row.assigneeId === caller.id,
      staff: () => caller.all,
      holds: () => this.hasRight(caller, row, condition.right),
      related: () =>
        this.related(row, condition.relation).some((each) => this.meets(caller, each, condition.term)),
      readable: () => this.related(row, 'other').some((each) => this.mayRead(caller, each)),
    }[is]();
  }

  hasRight({ superUser, rights, memberOf }, row, right) {
    const { client } = this.home(row);
    const has = (place) => !!rights[place]?.includes(right);
    return (
      superUser || has('everywhere') || (client ? has(client) : memberOf.length > 0 && memberOf.every(has))
    );
  }

  passes = (caller, row, operation) => this.meets(caller, row, this.declared[row.level].rules[operation]);
  passesRead = (caller, row) =>
    this.passes(caller, row, 'read') && (!this.above(row) || this.passesRead(caller, this.above(row)));

  parentMayChange(caller, row) {
    const parent = this.accessOf(row).changesParent !== false && this.above(row);
    return !parent || (this.passes(caller, parent, 'update') && this.parentMayChange(caller, parent));
  }

  mayRead = (caller, row) => this.sees(caller, row) && this.passesRead(caller, row);
  /** Of a stored row, or of one as it will be. */
  may = (caller, row, operation) =>
    this.writes(caller, row) &&
    this.passesRead(caller, row) &&
    this.passes(caller, row, operation) &&
    this.parentMayChange(caller, row);

  secretOf = (caller, row) =>
    this.meets(caller, row, this.declared[row.level].secret.read) ? row.secret : null;

  maySetSecret(caller, row, value) {
    const { read, write } = this.declared[row.level].secret;
    return this.meets(caller, row, read) && (value === row.secret || this.meets(caller, row, write));
  }

  /** The rows that a relation shows from a row that the caller reads. */
  through(caller, row, relation) {
    const { inherits, crosses } = this.declared[row.level];
    const from = this.home(row);
    const isLent = (target) => {
      const to = this.home(target);
      if (from.shared) return relation === 'children' ? !to.client && !to.user : !to.client;
      if (from.client && !caller.memberOf.includes(from.client)) return false;
      return (relation === 'other' && crosses) || !to.client || caller.memberOf.includes(to.client);
    };
    return this.related(row, relation).filter(
      (target) =>
        this.passesRead(caller, target) &&
        (this.sees(caller, target) || (inherits[relation] && isLent(target))),
    );
  }

  /** Whether a reference between two homes joins no two clients. */
  fits(from, to, writerId) {
    const belongs = (user, client) => user === writerId || this.memberships.get(user).includes(client);
    if (from.client) return to.client ? to.client === from.client : !to.user || belongs(to.user, from.client);
    return !to.client || (!from.shared && (!from.user || belongs(from.user, to.client)));
  }

  /** Each reference of a row that must not cross, with the home that it leads to. */
  referencesOf(row) {
    const relations = ['parent', ...(this.declared[row.level].crosses ? [] : ['other'])];
    return [
      ...relations.flatMap((name) =>
        this.related(row, name).map((target) => [`${name}Id`, this.home(target), target]),
      ),
      ...(row.userId ? [['userId', { user: row.userId }]] : []),
    ];
  }

  mayName(caller, row, property) {
    const id = row[property];
    if (!id || !['clientId', 'userId', 'parentId', 'otherId'].includes(property)) return true;
    if (property === 'clientId') return caller.all || caller.writesIn.includes(id);
    if (property === 'userId')
      return (
        caller.all ||
        id === caller.id ||
        this.memberships.get(id).some((each) => caller.clients.includes(each))
      );
    const target = this.find(id);
    const isParent = property === 'parentId' && this.accessOf(row).via;
    return (
      (isParent ? this.writes(caller, target) : this.reaches(caller, target)) &&
      this.passesRead(caller, target)
    );
  }

  mayCreate(caller, row) {
    return (
      Object.keys(row).every((property) => this.mayName(caller, row, property)) &&
      this.referencesOf(row).every(([, to]) => this.fits(this.home(row), to, caller.id)) &&
      this.may(caller, row, 'create') &&
      (row.secret === null || this.maySetSecretOfNew(caller, row))
    );
  }

  maySetSecretOfNew(caller, row) {
    const { read, write } = this.declared[row.level].secret;
    return this.meets(caller, row, read) && this.meets(caller, row, write);
  }

  mayUpdate(caller, row, values) {
    const after = { ...row, ...values };
    const changed = Object.keys(values).filter((property) => values[property] !== row[property]);
    return (
      this.may(caller, row, 'update') &&
      this.may(caller, after, 'update') &&
      changed.every((property) => this.mayName(caller, after, property)) &&
      (!('secret' in values) || this.maySetSecret(caller, row, values.secret)) &&
      !this.wouldCross(caller, row, after, changed)
    );
  }

  /** Only the references that are new, or that have one end which moves, are looked at. */
  wouldCross(caller, row, after, changed) {
    const homes = () => new Map(this.rows.map((each) => [each.id, JSON.stringify(this.home(each))]));
    const [stored, before] = [this.rows, homes()];
    this.rows = stored.map((each) => (each === row ? after : each));
    const now = homes();
    // The children of a row that becomes nobody's fall to their owners unchecked, as when an owner leaves a client.
    const isOrphaned = now.get(row.id) === '{}';
    const moves = (each) => !!each && !isOrphaned && before.get(each.id) !== now.get(each.id);
    const crosses = this.rows.some((each) =>
      this.referencesOf(each).some(
        ([property, to, target]) =>
          (moves(each) || moves(target) || (each === after && changed.includes(property))) &&
          !this.fits(this.home(each), to, caller.id),
      ),
    );
    // A new reference must fit where its row is now, even if that row is about to move along.
    const isEarly = this.referencesOf(after).some(
      ([property, , target]) =>
        target &&
        changed.includes(property) &&
        !this.fits(this.home(after), JSON.parse(before.get(target.id)), caller.id),
    );
    this.rows = stored;
    return crosses || isEarly;
  }

  /** A row, with those that the database's cascade takes along. */
  withDescendants = (row) => [row, ...this.related(row, 'children').flatMap(this.withDescendants)];

  candidatesFor(level, property) {
    return this.rows.filter((row) => row.level === (property === 'parentId' ? level - 1 : otherOf(level)));
  }
}
