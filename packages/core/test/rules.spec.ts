import {
  anyOf,
  CALLER,
  Context,
  Ctx,
  Database,
  EntityNode,
  FieldRule,
  GrantCache,
  holds,
  Job,
  Jobs,
  LysApp,
  LysConnection,
  LysEntity,
  LysQuery,
  LysSubscription,
  NOBODY,
  OnJob,
  Operations,
  ORGANIZATION_ROLE,
  Right,
  ROLE,
  RowAccess,
  RowRule,
  RowScope,
  Signals,
  SoftReference,
  STAFF,
  toGlobalId,
} from '@lys/core';
import { contextWith } from '@lys/core/internal';
import { eventually, ListedGrants, onEachDatabase, subscribe, tablesOf } from '@lys/test-support';
import { Injectable } from '@nestjs/common';
import { createUnionType, Field, Int, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { Column, Entity, In, IsNull, ManyToOne, MoreThan, Not, OneToMany, Unique } from 'typeorm';
import { newMember, newStaff, newTenant, outcomeOf, startSample } from './sample/callers.js';
import { crud } from './sample/sample.module.js';

const SEE_ALL = new Right('see_all', 'Sees every deal');
const SEE_MONEY = new Right('see_money', 'Sees margins');
const SET_MONEY = new Right('set_money', 'Sets margins');

@Entity('deal')
@Unique(['clientId', 'code'])
@RowAccess({ organization: 'clientId' })
@RowRule('read', anyOf(holds(SEE_ALL), { sellerId: CALLER }))
@RowRule(['update', 'delete'], { stage: Not(In(['SIGNED'])) })
class Deal extends LysEntity {
  @SoftReference('client') clientId: string;
  @Column() name: string;
  @Column({ type: 'varchar', nullable: true }) stage: string;
  @Column({ type: 'uuid', nullable: true }) sellerId: string;
  @FieldRule({ read: holds(SEE_MONEY), write: holds(SET_MONEY) })
  @Column({ type: 'integer', nullable: true })
  margin: number;
  @FieldRule({ read: holds(SEE_MONEY) }) @Column({ type: 'varchar', nullable: true }) code: string;
  @FieldRule({ write: NOBODY }) @Column({ default: false }) isApproved: boolean;
  @FieldRule({ write: STAFF }) @Column({ default: false }) isFeatured: boolean;
  @OneToMany(() => Step, 'deal') steps: unknown[];
}

@Entity('step')
@RowAccess({ via: 'deal' })
class Step extends LysEntity {
  @Column() name: string;
  @Column() dealId: string;
  @ManyToOne(() => Deal) deal: Deal;
}

@Entity('vault')
@RowAccess({ organization: 'clientId' })
@RowRule('read', anyOf({ name: In([]) }, anyOf()))
class Vault extends LysEntity {
  @SoftReference('client') clientId: string;
  @Column() name: string;
}

@ObjectType()
class DealNode extends EntityNode(Deal) {
  @Field() name: string;
  @Field(() => Int, { nullable: true }) margin: number;
  @Field() mayUpdate: boolean;
  @Field() mayDelete: boolean;
}

@ObjectType()
class Digest {
  @Field(() => DealNode) first: DealNode;
  @Field(() => [DealNode]) copies: DealNode[];
  @Field(() => [DealNode]) cached: DealNode[];
}

const Found = createUnionType({
  name: 'Found',
  types: () => [DealNode, Digest],
  resolveType: () => DealNode,
});

class Nothing {}
const tally = new Job('test.tally', Nothing);
let tallied, cached;

@Injectable()
@Resolver(() => DealNode)
class Extras {
  constructor(
    private readonly database: Database,
    private readonly signals: Signals,
  ) {}

  @LysSubscription(() => DealNode, { accessLevels: [ORGANIZATION_ROLE] })
  dealChanged(@Ctx() ctx: Context) {
    return this.signals.watch(ctx, Deal);
  }

  @LysQuery(() => Digest, { accessLevels: [ORGANIZATION_ROLE] })
  async digest(@Ctx() ctx: Context) {
    const deals = await this.database.query(ctx.asSystem('its author is in a hurry'), Deal).many();
    cached ??= await this.database.query(ctx, Deal).many();
    return { first: deals[0], copies: deals.map(async (deal) => ({ ...deal })), cached };
  }

  @LysQuery(() => Found, { accessLevels: [ORGANIZATION_ROLE] })
  async found(@Ctx() ctx: Context) {
    return { ...(await this.database.query(ctx.asSystem('its author is in a hurry'), Deal).first()) };
  }

  @LysConnection(DealNode, { accessLevels: [ORGANIZATION_ROLE], orderBy: ['name', 'margin'] })
  everyDeal(@Ctx() ctx: Context) {
    return this.database.query(ctx.asSystem('its author is in a hurry'), Deal);
  }

  @ResolveField(() => String, { nullable: true })
  reference(@Parent() { code }: Deal) {
    return code;
  }

  @OnJob(tally)
  async run(ctx: Context) {
    tallied = (await this.database.query(ctx, Deal).many()).map(({ name, margin }) => [name, margin]);
  }
}

const entities = [Deal, Step, Vault];

@LysApp({
  name: 'deals',
  entities,
  webservices: [crud(DealNode, [ROLE, ORGANIZATION_ROLE], ['margin']), Extras],
  migrations: [tablesOf(entities)],
})
class DealsModule {}

const LIST = '{ allDeals { edges { node { name margin } } } }';

onEachDatabase('rules inside a client', (on) => {
  let app, db, acme, sam, low, high, signed, hidden;
  const namesIn = async (query) => (await query.many()).map(({ name }) => name);

  beforeAll(async () => {
    app = await startSample({ on, imports: [DealsModule] });
    db = app.database;
  });
  beforeEach(async () => {
    await db.query(app.system, Deal).deleteAll();
    acme = newTenant(app);
    sam = newMember(app, [acme.clientId], ['all_deals', 'update_deal', 'deal_changed']);
    const sellerId = sam.userId;
    [high, low, signed, hidden] = await db.createMany(acme.ctx, Deal, [
      { name: 'high', sellerId, margin: 90, code: 'ALPHA' },
      { name: 'low', sellerId, margin: 10, stage: 'OPEN' },
      { name: 'signed', sellerId, margin: 50, stage: 'SIGNED' },
      { name: 'hidden', margin: 70 },
    ]);
    await db.createMany(
      app.system,
      Step,
      [high, signed, hidden].map(({ id, name }) => ({ name, dealId: id })),
    );
  });

  it('give no hidden value to a filter, a relation, a sub-query, a search, a total or a look-up', async () => {
    const answersTo = async ({ ctx }) => {
      const [deals, steps] = [db.query(ctx, Deal).where({ sellerId: sam.userId }), db.query(ctx, Step)];
      return [
        await namesIn(deals.where({ margin: MoreThan(60) })),
        await namesIn(deals.where({ margin: IsNull() })),
        await namesIn(steps.where({ deal: { margin: 90 } })),
        await namesIn(steps.whereIn('dealId', deals.where({ margin: 90 }), 'id')),
        await namesIn(deals.whereIn('margin', deals, 'margin')),
        await namesIn(deals.contains('code', 'alp')),
        await namesIn(steps.contains('deal.code', 'alp')),
        (await db.load(ctx, Deal, 'code', 'ALPHA')).length,
        await deals.sum('margin'),
        (await steps.with('deal').first()).deal.margin,
      ];
    };
    const all = ['high', 'low', 'signed'];
    expect(await answersTo(acme)).toEqual([
      ['high'],
      [],
      ['high'],
      ['high'],
      all,
      ['high'],
      ['high'],
      1,
      150,
      90,
    ]);
    expect(await answersTo(sam)).toEqual([[], all, [], [], [], [], [], 0, 0, null]);
  });

  it('give none in a node whose row was read with asSystem, copied, or cached for someone else', async () => {
    cached = undefined;
    const DIGEST = '{ digest { first { margin reference } copies { margin } cached { margin } } }';
    const margins = (...values) => values.map((margin) => ({ margin }));
    const stored = margins(90, 10, 50, 70);
    const whole = { first: { margin: 90, reference: 'ALPHA' }, copies: stored, cached: stored };
    const none = margins(null, null, null, null);
    const blank = { first: { margin: null, reference: null }, copies: none, cached: none };

    expect(await acme.get(DIGEST)).toEqual(whole);
    expect(await newMember(app, [acme.clientId], ['digest']).get(DIGEST)).toEqual(blank);
    expect(await newTenant(app).get(DIGEST)).toEqual(blank);
    expect(await acme.get(DIGEST)).toEqual(whole);
    expect(await app.statementsOf(() => acme.nodes(LIST))).toHaveLength(1);
  });

  it('give none through a union, or the cursors of an asSystem query', async () => {
    const member = newMember(app, [acme.clientId], ['found', 'every_deal']);
    const FOUND = '{ found { ... on DealNode { margin } } }';
    const orderedBy = (field) =>
      `{ everyDeal(first: 1, orderBy: { ${field}: true }) { edges { node { margin } } } }`;
    expect([await acme.get(FOUND), await member.get(FOUND)]).toEqual([{ margin: 90 }, { margin: null }]);
    expect(await member.nodes(orderedBy('name'))).toEqual([{ margin: null }]);
    expect((await member.error(orderedBy('margin'))).detail).toMatch(
      'is ordered by margin, so its cursors would show',
    );
  });

  it('take staff for staff once they have narrowed their scope to a client', async () => {
    const feature = (caller) =>
      outcomeOf(db.update(caller.ctx.forClient(acme.clientId), Deal, low.id, { isFeatured: true }));
    expect(await feature(acme)).toBe('PERMISSION_DENIED at isFeatured');
    await feature(newStaff(app));
    expect((await db.query(acme.ctx, Deal).withId(low.id).one()).isFeatured).toBe(true);
  });

  it('give none to an order or a cursor', async () => {
    const PAGE =
      'query ($after: String) { allDeals(orderBy: { margin: true }, after: $after) { edges { cursor node { name } } } }';
    const pageOf = async (caller, after?) => (await caller.get(PAGE, { after })).edges;
    const namesOf = (edges) => edges.map(({ node }) => node.name);
    const before = await pageOf(sam);
    expect(namesOf(await pageOf(acme))).toEqual(['low', 'signed', 'hidden', 'high']);
    expect(namesOf(before)).toEqual(['high', 'low', 'signed']);
    expect(namesOf(await pageOf(sam, before[0].cursor))).toEqual(['low', 'signed']);
    expect(await pageOf(sam, (await pageOf(acme))[1].cursor)).toEqual(before);

    await db.update(acme.ctx, Deal, low.id, { margin: 99 });
    expect(await pageOf(sam)).toEqual(before);
  });

  it('give none to a unique conflict, to the count of a mutation, or to the row that a write returns', async () => {
    for (const code of ['ALPHA', 'BETA']) {
      const values = { name: 'new', sellerId: sam.userId, code };
      expect(await outcomeOf(db.create(sam.ctx, Deal, values))).toBe('PERMISSION_DENIED at code');
      expect(await outcomeOf(db.update(sam.ctx, Deal, low.id, { code }))).toBe('PERMISSION_DENIED at code');
      expect(await outcomeOf(db.upsertMany(sam.ctx, Deal, [values], 'code'))).toBe(
        'PERMISSION_DENIED at code',
      );
    }
    for (const margin of [90, 91]) {
      expect(await db.query(sam.ctx, Deal).where({ margin }).updateAll({ name: 'guessed' })).toBe(0);
      expect(await db.query(sam.ctx, Deal).where({ margin }).deleteAll()).toBe(0);
      expect(await outcomeOf(db.update(sam.ctx, Deal, high.id, { margin }))).toBe(
        'PERMISSION_DENIED at margin',
      );
    }
    expect(await db.update(sam.ctx, Deal, high.id, {})).toMatchObject({
      name: 'high',
      margin: null,
      code: null,
    });
    expect(await db.query(acme.ctx, Deal).withId(high.id).one()).toMatchObject({ margin: 90, code: 'ALPHA' });
  });

  it('let a form send back a value that it may read and not write', async () => {
    const { ctx } = newMember(app, [acme.clientId], ['see_all', 'see_money']);
    expect(await outcomeOf(db.update(ctx, Deal, high.id, { margin: 90, isApproved: false }))).toBe('OK');
    expect(await outcomeOf(db.update(ctx, Deal, high.id, { margin: 91 }))).toBe(
      'PERMISSION_DENIED at margin',
    );
    expect(await outcomeOf(db.create(ctx, Deal, { name: 'new', isApproved: false }))).toBe('OK');
    expect(
      await outcomeOf(
        db.create(newStaff(app).ctx, Deal, { name: 'new', clientId: acme.clientId, isApproved: true }),
      ),
    ).toBe('PERMISSION_DENIED at isApproved');
  });

  it('keep an update from moving a row out of the rule that allowed it', async () => {
    expect([
      await outcomeOf(db.update(sam.ctx, Deal, low.id, { sellerId: acme.userId })),
      await outcomeOf(db.update(sam.ctx, Deal, low.id, { stage: 'SIGNED' })),
      await outcomeOf(db.update(sam.ctx, Deal, signed.id, { stage: 'OPEN' })),
      await outcomeOf(db.query(sam.ctx, Deal).updateAll({ sellerId: null })),
      await outcomeOf(db.create(sam.ctx, Deal, { name: 'for nobody' })),
    ]).toEqual(Array(5).fill('PERMISSION_DENIED'));
    expect(await namesIn(db.query(sam.ctx, Deal))).toEqual(['high', 'low', 'signed']);
  });

  it("apply a parent's rules to its children", async () => {
    const steps = db.query(sam.ctx, Step);
    const first = await steps.one();
    expect(await namesIn(steps)).toEqual(['high', 'signed']);
    expect([
      await outcomeOf(db.create(sam.ctx, Step, { name: 'x', dealId: hidden.id })),
      await outcomeOf(db.create(sam.ctx, Step, { name: 'x', dealId: signed.id })),
      await outcomeOf(db.update(sam.ctx, Step, first.id, { dealId: signed.id })),
      await steps.deleteAll(),
    ]).toEqual(['NOT_FOUND at dealId', 'PERMISSION_DENIED', 'PERMISSION_DENIED', 1]);
    expect(await namesIn(db.query(acme.ctx, Step))).toEqual(['signed', 'hidden']);
  });

  it('keep the rows that hold NULL under a negation, and take an empty list for nothing', async () => {
    expect(await db.query(sam.ctx, Deal).updateAll({ name: 'open' })).toBe(2);
    await db.create(app.system, Vault, { name: 'gold', clientId: acme.clientId });
    for (const { ctx } of [acme, newStaff(app)]) expect(await db.query(ctx, Vault).count()).toBe(0);
  });

  it('hold in a job, and in an operation that a tool runs', async () => {
    await app.get(Jobs).queue(sam.ctx, tally, {});
    await app.runJobs();
    expect(tallied).toEqual(['high', 'low', 'signed'].map((name) => [name, null]));
    const { allDeals } = await app.get(Operations).run(sam.ctx.asSystem('a careless tool'), LIST);
    expect(allDeals.edges.map(({ node }) => [node.name, node.margin])).toEqual(tallied);
  });

  it('hold in a subscription, which ends when a right is lost', async () => {
    const lead = newMember(app, [acme.clientId], ['deal_changed', 'see_all']);
    const [toSam, toLead] = [sam, lead].map((each) =>
      subscribe(each, 'subscription { dealChanged { name margin } }'),
    );
    await eventually(() => {
      for (const row of [hidden, low]) app.get(Signals).announce(acme.ctx, Deal, row);
      expect(toSam.events.length * toLead.events.length).toBeGreaterThan(3);
    });
    expect(toSam.events).toEqual(toSam.events.map(() => ({ name: 'low', margin: null })));
    expect(toLead.events).toContainEqual({ name: 'hidden', margin: null });

    const clients = [{ id: acme.clientId, owner: false, webservices: ['deal_changed'] }];
    app.get(ListedGrants).bySession.set(lead.sessionId, { superUser: false, webservices: [], clients });
    app.get(GrantCache).forget(lead.userId);
    await eventually(() => {
      app.get(Signals).announce(acme.ctx, Deal, hidden);
      expect(toLead.error).toBe('PERMISSION_DENIED');
    }, 10);
  });

  it('count a right in the client where it is held, and bind staff as they do members', async () => {
    const globex = newTenant(app);
    await db.create(globex.ctx, Deal, { name: 'theirs', margin: 5 });
    const both = newMember(app, [acme.clientId, globex.clientId], ['all_deals', 'see_all']);
    both.ctx.caller.grants.clients[1].webservices = ['all_deals', 'see_all', 'see_money'];
    const marginsOf = async (caller) => (await caller.nodes(LIST)).map(({ margin }) => margin);

    expect(await marginsOf(both)).toEqual([null, null, null, null, 5]);
    expect([both.ctx.holds(SEE_MONEY), both.ctx.forClient(globex.clientId).holds(SEE_MONEY)]).toEqual([
      false,
      true,
    ]);
    expect([acme, globex].map(({ clientId }) => both.ctx.holds(SEE_MONEY, clientId))).toEqual([false, true]);
    expect(globex.ctx.holds(SEE_MONEY, acme.clientId)).toBe(false);
    const staffingOwner = contextWith(RowScope.ALL, globex.ctx.caller);
    expect([staffingOwner.holds(SEE_MONEY), globex.ctx.holds(SEE_MONEY)]).toEqual([false, true]);
    expect(await marginsOf(globex)).toEqual([5]);
    expect(await marginsOf(newStaff(app, ['all_deals']))).toEqual([]);
    expect(await marginsOf(newStaff(app, ['all_deals', 'see_all']))).toEqual(Array(5).fill(null));
    expect(await marginsOf(newStaff(app))).toEqual([90, 10, 50, 70, 5]);
  });

  it('say for each row whether the caller could change or delete it, in one statement a question', async () => {
    const ASK = '{ allDeals { edges { node { mayUpdate mayDelete } } } }';
    const answersTo = async (caller) => (await caller.nodes(ASK)).map(Object.values);
    expect(await answersTo(sam)).toEqual([
      [true, false],
      [true, false],
      [false, false],
    ]);
    expect(await answersTo(acme)).toEqual([
      [true, true],
      [true, true],
      [false, false],
      [true, true],
    ]);
    expect(await app.statementsOf(() => acme.get(ASK))).toHaveLength(3);
    expect(
      await acme.code(`mutation { deleteDeal(id: "${toGlobalId('DealNode', signed.id)}") { succeed } }`),
    ).toBe('PERMISSION_DENIED');
  });
});
