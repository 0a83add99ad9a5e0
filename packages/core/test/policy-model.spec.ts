import { randomUUID } from 'node:crypto';
import { Context, Database, LysApp, LysError, RowScope, WriteAudit } from '@lys/core';
import { onEachDatabase, TestApp } from '@lys/test-support';
import fc from 'fast-check';
import { EntityModels } from '../src/data/entity-models.js';
import { evaluate } from '../src/data/policy/evaluate.js';
import { selectWhere } from '../src/data/query/look-ups.js';
import { Store } from '../src/data/store.js';
import { declarations, entitiesOf, LEVELS, Member, Person, RIGHTS, tables } from './policy/declarations.js';
import { PlainModel } from './policy/plain-model.js';

const RUNS = Number(process.env.TEST_POLICY_RUNS ?? 40);
const SEED = Number(process.env.TEST_POLICY_SEED ?? 7);
const STEPS = 60;
const CLIENTS = [randomUUID(), randomUUID(), randomUUID()];
const COLUMNS = ['clientId', 'userId', 'parentId', 'otherId', 'assigneeId', 'grade', 'secret'];
const idsOf = (rows) => rows.map(({ id }) => id).sort();

@LysApp({ name: 'tables', migrations: [tables] })
class TablesModule {}

/** One set of declarations, in a database and in the plain model. `dice` is an endless stream of numbers. */
class World {
  users = [];

  constructor(
    app,
    declared,
    private readonly dice,
  ) {
    const { connections, clock, limits } = app.get(Store);
    this.entities = entitiesOf(declared);
    this.store = new Store(
      connections,
      new EntityModels([WriteAudit, Person, Member, ...this.entities]),
      clock,
      limits,
    );
    [this.db, this.system, this.model] = [new Database(this.store), app.system, new PlainModel(declared)];
  }

  roll = (sides) => this.dice.next().value % sides;
  pick = (items) => items[this.roll(items.length || 1)];

  async populate() {
    const { db, system, model } = this;
    for (const entity of [...this.entities.toReversed(), Member, Person])
      await db.query(system, entity).deleteAll();
    this.users = (await db.createMany(system, Person, [{}, {}, {}, {}])).map(({ id }) => id);
    for (const user of this.users) await this.moveUser(user);
    for (const level of LEVELS) {
      for (let tries = 0; tries < 14 && model.rows.filter((row) => row.level === level).length < 6; tries++) {
        const row = this.newRow(level);
        if (model.referencesOf(row).every(([, to]) => model.fits(model.home(row), to)))
          await this.add(system, row);
      }
    }
  }

  async moveUser(personId) {
    const clients = [
      ...new Set(Array.from({ length: this.pick([0, 1, 1, 2, 2, 3]) }, () => this.pick(CLIENTS))),
    ];
    await this.db.query(this.system, Member).where({ personId }).deleteAll();
    await this.db.createMany(
      this.system,
      Member,
      clients.map((clientId) => ({ clientId, personId })),
    );
    this.model.memberships.set(personId, clients);
  }

  /** Most values are ones that the caller could use, or hardly any write would get as far as the rules. */
  valueFor(level, property, caller?) {
    const isLikely = caller && this.roll(4) > 0;
    if (this.roll(property === 'otherId' ? 2 : 5) === 0) return null;
    if (property === 'clientId')
      return this.pick(isLikely && caller.memberOf.length > 0 ? caller.memberOf : CLIENTS);
    if (property === 'userId' || property === 'assigneeId')
      return isLikely ? caller.id : this.pick(this.users);
    if (!property.endsWith('Id')) return this.roll(3);
    const rows = this.model.candidatesFor(level, property);
    return this.pick(isLikely ? rows.filter((row) => this.model.sees(caller, row)) : rows)?.id ?? null;
  }

  columnsOf(level) {
    const { organization, owner } = this.model.declared[level].access;
    return COLUMNS.filter(
      (name) =>
        !!(
          { clientId: organization, userId: owner, parentId: level > 0, otherId: true }[name] ??
          !['clientId', 'userId'].includes(name)
        ),
    );
  }

  newRow(level, caller?) {
    return {
      id: 'new',
      level,
      ...Object.fromEntries(this.columnsOf(level).map((name) => [name, this.valueFor(level, name, caller)])),
    };
  }

  async add(ctx, { id: _id, level, ...values }) {
    const { id } = await this.db.create(ctx, this.entities[level], values);
    this.model.rows.push({ id, level, ...values });
  }

  newCaller() {
    const id = this.pick(this.users);
    const theirs = this.model.memberships.get(id);
    const kind = this.pick([
      'member',
      'member',
      'member',
      'in one',
      'in one',
      'key',
      'narrowed',
      'staff',
      'super user',
    ]);
    const confinedTo = ['in one', 'key'].includes(kind) ? this.pick(theirs) : undefined;
    const [memberOf, isKey] = [confinedTo ? [confinedTo] : theirs, !!confinedTo && kind === 'key'];
    const someRights = () => [0, 1].filter(() => this.roll(3) > 0);
    const rights = Object.fromEntries(
      [...memberOf, ...(kind === 'staff' ? ['everywhere'] : [])].map((place) => [place, someRights()]),
    );
    const codesIn = (place) => (rights[place] ?? []).map((index) => RIGHTS[index].code);
    const [all, superUser] = [['staff', 'super user'].includes(kind), kind === 'super user'];
    let clients = all ? [] : memberOf.filter(() => this.roll(4) > 0);
    const grants = {
      superUser,
      confinedTo,
      delegated: isKey,
      webservices: codesIn('everywhere'),
      clients: memberOf.map((client) => ({ id: client, owner: false, webservices: codesIn(client) })),
    };
    let ctx = new Context({
      caller: { kind: 'user', userId: id, sessionId: id, grants },
      scope: all ? RowScope.ALL : RowScope.ownedBy(id).plus(RowScope.ofClients(clients)),
      requestId: 'test',
    });
    const isNarrowed = kind === 'narrowed' && clients.length > 0;
    if (isNarrowed) [ctx, clients] = [ctx.forClient(clients[0]), [clients[0]]];
    return {
      ctx,
      id,
      kind,
      confinedTo,
      isKey,
      all,
      superUser,
      clients,
      memberOf,
      writesIn: isNarrowed ? clients : memberOf,
      rights,
    };
  }
}

const allowed = (write) =>
  write.then(
    () => true,
    (error) => (error instanceof LysError && error.getStatus() < 500 ? false : Promise.reject(error)),
  );

/** Each gives what happened, and what the model expects. */
const OPERATIONS = {
  async list({ db, model, entities }, caller, level) {
    const query = db.query(caller.ctx, entities[level]);
    const rows = model.rows.filter((row) => row.level === level && model.mayRead(caller, row));
    const shown = rows.map((row) => [row.id, model.secretOf(caller, row)]);
    const ordered = shown.toSorted(([a, x], [b, y]) => (x ?? 9) - (y ?? 9) || (a < b ? -1 : 1));
    return [
      [
        (await query.orderBy('secret').many()).map(({ id, secret }) => [id, secret]),
        await query.where({ secret: 1 }).count(),
        await query.sum('secret'),
      ],
      [
        ordered,
        shown.filter(([, secret]) => secret === 1).length,
        shown.reduce((sum, [, secret]) => sum + secret, 0),
      ],
    ];
  },

  async follow(world, caller, level) {
    const { db, model, entities } = world;
    const relation = world.pick([
      'other',
      level > 0 ? 'parent' : 'children',
      level < 3 ? 'children' : 'parent',
    ]);
    const query = db.query(caller.ctx, entities[level]);
    const rows = model.rows.filter((row) => row.level === level && model.mayRead(caller, row));
    const through = (row) => model.through(caller, row, relation);
    return [
      [
        relation,
        (await query.with(relation).many()).map((row) => idsOf([row[relation] ?? []].flat())),
        idsOf(await query.where({ [relation]: { grade: 1 } }).many()),
      ],
      [
        relation,
        rows.map((row) => idsOf(through(row))),
        idsOf(rows.filter((row) => through(row).some(({ grade }) => grade === 1))),
      ],
    ];
  },

  async create(world, caller, level) {
    const row = world.newRow(level, caller);
    const expected = world.model.mayCreate(caller, row);
    return [await allowed(world.add(caller.ctx, row)), expected, row];
  },

  async update(world, caller, level, row) {
    const names = [world.pick(world.columnsOf(level)), world.pick(world.columnsOf(level))];
    const values = Object.fromEntries(names.map((name) => [name, world.valueFor(level, name, caller)]));
    const expected = world.model.mayUpdate(caller, row, values);
    const actual = await allowed(world.db.update(caller.ctx, world.entities[level], row.id, values));
    const before = { ...row };
    if (actual) Object.assign(row, values);
    return [actual, expected, { before, values }];
  },

  async updateAll(world, caller, level) {
    const { db, model, entities } = world;
    const values = { grade: world.valueFor(level, 'grade') };
    const rows = model.rows.filter((row) => row.level === level && model.may(caller, row, 'update'));
    const expected = rows.every((row) => model.mayUpdate(caller, row, values)) && rows.length;
    const write = db.query(caller.ctx, entities[level]).updateAll(values);
    const actual = (await allowed(write)) && (await write);
    if (actual) for (const row of rows) Object.assign(row, values);
    return [actual, expected, values];
  },

  async delete({ db, model, entities, system }, caller, level, row) {
    const expected = model.may(caller, row, 'delete');
    const asked = await db.may(caller.ctx, 'delete', entities[level], row);
    const actual = await allowed(db.delete(caller.ctx, entities[level], row.id));
    const gone = idsOf(actual ? model.withDescendants(row) : []);
    model.rows = model.rows.filter(({ id }) => !gone.includes(id));
    for (const each of model.rows.filter(({ otherId }) => gone.includes(otherId)))
      await db.update(system, entities[each.level], each.id, { otherId: (each.otherId = null) });
    expect(asked).toBe(actual);
    return [actual, expected, row];
  },

  async move(world, caller) {
    await world.moveUser(caller.id);
    return [];
  },

  /** The same tree, as SQL and evaluated on rows that are all in memory. */
  async evaluate(world, { ctx }, level) {
    const { db, store, system, entities } = world;
    const stored = new Map();
    for (const model of store.models.all.slice(1))
      stored.set(model, await db.query(system, model.entity).many());
    const meeting = async (rows, term) => {
      const verdicts = await Promise.all(rows.map((row) => evaluate(term, row, lookUp)));
      return rows.filter((_row, index) => verdicts[index]);
    };
    const lookUp = async ({ link, term }, key) =>
      (
        await meeting(
          stored.get(link.target).filter((row) => row[link.to.property] === key),
          term,
        )
      ).length > 0;
    const model = store.models.of(entities[level]);
    const tree = model.policy.rows(world.pick(['read', 'update', 'delete']), ctx.viewer);
    const selected = await selectWhere(
      store,
      ctx,
      model,
      (sql, source) => sql.column(source, model.id),
      tree,
    );
    return [selected.flat().sort(), idsOf(await meeting(stored.get(model), tree))];
  },
};
const VERBS = [...Object.keys(OPERATIONS), 'create', 'create', 'update', 'update', 'update', 'update'];

onEachDatabase('random declarations, callers, moves and operations', (on) => {
  it('agree with a plain model, leave no reference that crosses, and read alike as SQL and as a tree', async () => {
    const app = await TestApp.start({ on, imports: [TablesModule] });
    const outcomes = {};
    const property = fc.asyncProperty(
      declarations,
      fc.infiniteStream(fc.noBias(fc.nat())),
      async (declared, dice) => {
        const world = new World(app, declared, dice);
        const { db, model, entities, system } = world;
        await world.populate();
        for (let step = 0; step < STEPS; step++) {
          const [caller, verb, level] = [world.newCaller(), world.pick(VERBS), world.pick(LEVELS)];
          const rows = model.rows.filter((row) => row.level === level);
          const row = world.pick(world.roll(4) > 0 ? rows.filter((each) => model.sees(caller, each)) : rows);
          if (!row && ['update', 'delete'].includes(verb)) continue;
          const [actual, expected, about] = await OPERATIONS[verb](world, caller, level, row);
          const story = { verb, level, about, caller: { ...caller, ctx: undefined } };
          expect({ ...story, outcome: actual }).toEqual({ ...story, outcome: expected });
          if (typeof actual === 'boolean')
            outcomes[`${verb} ${actual}`] = (outcomes[`${verb} ${actual}`] ?? 0) + 1;
        }

        for (const level of LEVELS) {
          const rows = model.rows
            .filter((row) => row.level === level)
            .map(({ level: _level, ...row }) => row);
          expect(await db.query(system, entities[level]).many()).toMatchObject(rows);
        }
        for (const row of model.rows) {
          const from = model.home(row);
          for (const [, to] of model.referencesOf(row))
            if (to.client && (from.client || from.shared)) expect(from).toEqual(to);
        }
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
    for (const verb of ['create', 'update', 'delete'])
      expect(Math.min(outcomes[`${verb} true`], outcomes[`${verb} false`])).toBeGreaterThan(RUNS / 2);
  }, 600_000);
});
