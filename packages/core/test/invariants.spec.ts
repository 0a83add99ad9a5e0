import {
  CrossesClients,
  Diagnostic,
  Discovery,
  EntityNode,
  InheritVisibility,
  LysApp,
  LysEntity,
  ORGANIZATION_ROLE,
  RowAccess,
  SoftReference,
  toGlobalId,
} from '@lys/core';
import { onEachDatabase, tablesOf } from '@lys/test-support';
import { Field, ObjectType } from '@nestjs/graphql';
import { Column, Entity, ManyToOne, OneToMany, Unique } from 'typeorm';
import { newMember, newStaff, newTenant, outcomeOf, startSample } from './sample/callers.js';
import { crud } from './sample/sample.module.js';

@Entity('person')
@RowAccess({ owner: 'id' })
class Person extends LysEntity {
  @Column({ default: '' }) address: string;
}

@Entity('member')
@RowAccess({ organization: 'clientId', owner: 'personId', enrols: 'person', isMembership: true })
class Member extends LysEntity {
  @SoftReference('client') clientId: string;
  @Column() personId: string;
  @ManyToOne(() => Person) person: Person;
}

@Entity('badge')
@RowAccess({ organization: 'clientId', enrols: 'person' })
class Badge extends LysEntity {
  @SoftReference('client') clientId: string;
  @Column() personId: string;
  @ManyToOne(() => Person) person: Person;
}

@Entity('supplier')
@RowAccess({ organization: 'clientId', owner: 'authorId', sharedWhenNull: true })
class Supplier extends LysEntity {
  @Column({ default: '' }) name: string;
  @SoftReference('client', { nullable: true }) clientId: string;
  @SoftReference('person', { nullable: true }) authorId: string;
  @OneToMany(() => Purchase, 'supplier') @InheritVisibility() purchases: unknown[];
}

@Entity('purchase')
@Unique(['clientId', 'name'])
@RowAccess({ organization: 'clientId', owner: 'buyerId' })
class Purchase extends LysEntity {
  @Column() name: string;
  @Column({ default: 0 }) amount: number;
  @SoftReference('client') clientId: string;
  @SoftReference('person', { nullable: true }) buyerId: string;
  @Column() supplierId: string;
  @ManyToOne(() => Supplier) supplier: Supplier;
  @SoftReference('supplier', { nullable: true }) @CrossesClients() brokerId: string;
  @OneToMany(() => Line, 'purchase') @InheritVisibility() lines: unknown[];
}

@Entity('line')
@RowAccess({ via: 'purchase' })
class Line extends LysEntity {
  @Column({ default: '' }) name: string;
  @Column() purchaseId: string;
  @ManyToOne(() => Purchase) purchase: Purchase;
}

@ObjectType()
class SupplierNode extends EntityNode(Supplier) {
  @Field() name: string;
}

@ObjectType()
class PurchaseNode extends EntityNode(Purchase) {
  @Field() name: string;
  @Field() supplier: SupplierNode;
}

@ObjectType()
class LineNode extends EntityNode(Line) {
  @Field() name: string;
  @Field() purchase: PurchaseNode;
}

const entities = [Person, Member, Badge, Supplier, Purchase, Line];

@LysApp({
  name: 'buying',
  entities,
  webservices: [PurchaseNode, LineNode].map((node) => crud(node, [ORGANIZATION_ROLE])),
  migrations: [tablesOf(entities)],
})
class BuyingModule {}

onEachDatabase('whatever an entity combines', (on) => {
  let app, db, system, acme, globex, ofAcme, ofGlobex;
  const supplierOf = ({ clientId }) => db.create(system, Supplier, { clientId });
  const purchaseOf = ({ clientId }, { id: supplierId }, more = {}) =>
    db.create(system, Purchase, { name: 'first', clientId, supplierId, ...more });
  const join = async (personId, ...tenants) => {
    await db.query(system, Member).where({ personId }).deleteAll();
    for (const { clientId } of tenants) await db.create(system, Member, { personId, clientId });
    return newMember(
      app,
      tenants.map(({ clientId }) => clientId),
      [],
      personId,
    );
  };
  const hire = async (...tenants) => join((await db.create(system, Person, {})).id, ...tenants);

  beforeAll(async () => {
    app = await startSample({ on, imports: [BuyingModule] });
    ({ database: db, system } = app);
  });
  beforeEach(async () => {
    for (const entity of entities.toReversed()) await db.query(system, entity).deleteAll();
    [acme, globex] = [newTenant(app), newTenant(app)];
    [ofAcme, ofGlobex] = [await supplierOf(acme), await supplierOf(globex)];
  });

  it.each([
    ['staff', () => newStaff(app, ['anything'])],
    ['a super user', () => newStaff(app)],
    ['a member of both', () => hire(acme, globex)],
  ])('%s joins no two clients, by any write', async (_who, make) => {
    const { ctx } = await make();
    const { id } = await purchaseOf(globex, ofGlobex);
    const crossing = { name: 'first', clientId: globex.clientId, buyerId: null, supplierId: ofAcme.id };
    const outcomes = [
      await outcomeOf(db.create(ctx, Purchase, { ...crossing, name: 'second' })),
      await outcomeOf(db.update(ctx, Purchase, id, { supplierId: ofAcme.id })),
      await outcomeOf(db.query(ctx, Purchase).updateAll({ supplierId: ofAcme.id })),
      await outcomeOf(db.upsertMany(ctx, Purchase, [crossing], 'name')),
      await outcomeOf(db.update(ctx, Purchase, id, { clientId: acme.clientId })),
      await outcomeOf(db.update(ctx, Supplier, ofGlobex.id, { clientId: acme.clientId })),
      await outcomeOf(db.update(ctx, Purchase, id, { buyerId: (await hire(acme)).userId })),
    ];
    expect(outcomes).toEqual([
      ...Array(4).fill('INVALID_INPUT at supplierId'),
      ...Array(2).fill('INVALID_INPUT at clientId'),
      'INVALID_INPUT at buyerId',
    ]);
    expect(await db.query(system, Purchase).many()).toMatchObject([
      { clientId: globex.clientId, supplierId: ofGlobex.id },
    ]);

    expect(await outcomeOf(db.update(ctx, Purchase, id, { brokerId: ofAcme.id }))).toBe('OK');
    expect(
      await outcomeOf(db.update(ctx, Purchase, id, { clientId: acme.clientId, supplierId: ofAcme.id })),
    ).toBe('OK');
  });

  it("answers another client's row as a missing one, even where a reference may cross", async () => {
    const { id } = await purchaseOf(globex, ofGlobex);
    for (const property of ['supplierId', 'brokerId']) {
      const refusalOf = (target) =>
        db.update(globex.ctx, Purchase, id, { [property]: target }).catch(({ message }) => message);
      expect(await refusalOf(ofAcme.id)).toBe(await refusalOf(id));
      expect(await refusalOf(id)).toContain(`NOT_FOUND: ${property} names no known supplier`);
    }
  });

  it('leaves a former member their own row to read, and nothing more', async () => {
    const { userId } = await hire(acme);
    const { id } = await purchaseOf(acme, ofAcme, { buyerId: userId });
    const { ctx } = await join(userId, globex);
    const line = await db.create(acme.ctx, Line, { purchaseId: id });

    expect(await db.query(ctx, Purchase).with('lines', 'supplier').many()).toMatchObject([
      { id, lines: [], supplier: null },
    ]);
    expect(await db.query(ctx, Line).count()).toBe(0);
    expect(
      await db
        .query(ctx, Purchase)
        .where({ lines: { name: '' } })
        .count(),
    ).toBe(0);
    const again = { name: 'first', amount: 9, supplierId: ofGlobex.id };
    expect([
      await outcomeOf(db.update(ctx, Purchase, id, { amount: 9 })),
      await outcomeOf(db.update(ctx, Purchase, id, { clientId: globex.clientId, supplierId: ofGlobex.id })),
      await outcomeOf(db.delete(ctx, Purchase, id)),
      await outcomeOf(db.upsertMany(ctx, Purchase, [{ ...again, clientId: acme.clientId }], 'name')),
      await outcomeOf(db.create(ctx, Line, { purchaseId: id })),
      await outcomeOf(db.delete(ctx, Line, line.id)),
    ]).toEqual([
      ...Array(3).fill('PERMISSION_DENIED'),
      'NOT_FOUND at clientId',
      'NOT_FOUND at purchaseId',
      'NOT_FOUND',
    ]);
    await db.upsertMany(ctx, Purchase, [again], 'name');
    expect(await db.query(acme.ctx, Purchase).with('lines').many()).toMatchObject([
      { amount: 0, lines: [{ id: line.id }] },
    ]);
  });

  it('lets a client read whom it has enrolled while they stay, and never write them', async () => {
    const { userId } = await hire(acme);
    await db.create(system, Badge, { clientId: acme.clientId, personId: userId });
    expect(await db.query(acme.ctx, Person).count()).toBe(1);
    expect(await outcomeOf(db.update(acme.ctx, Person, userId, { address: 'mine' }))).toBe(
      'PERMISSION_DENIED',
    );
    expect(await outcomeOf(db.delete(acme.ctx, Person, userId))).toBe('PERMISSION_DENIED');

    await join(userId, globex);
    expect(await db.query(acme.ctx, Person).count()).toBe(0);
    expect(await db.query(acme.ctx, Badge).with('person').many()).toMatchObject([{ person: null }]);
  });

  it('lets only a scope of all rows share one', async () => {
    const [member, loner] = [await hire(acme), await hire()];
    const { id } = await db.create(member.ctx, Supplier, {});
    expect([
      await outcomeOf(db.create(member.ctx, Supplier, { clientId: null })),
      await outcomeOf(db.update(member.ctx, Supplier, id, { clientId: null })),
      await outcomeOf(db.create(loner.ctx, Supplier, {})),
      await db.query(member.ctx, Supplier).updateAll({ clientId: null }),
    ]).toEqual([...Array(3).fill('PERMISSION_DENIED'), 0]);
    expect(await db.query(globex.ctx, Supplier).count()).toBe(1);

    await db.update(newStaff(app).ctx, Supplier, id, { clientId: null });
    expect(await db.query(globex.ctx, Supplier).count()).toBe(2);
    expect(await outcomeOf(db.update(member.ctx, Supplier, id, { name: 'still mine?' }))).toBe(
      'PERMISSION_DENIED',
    );
  });

  it("shows each client its own children of a shared parent, and no other's", async () => {
    const shared = await supplierOf({ clientId: null });
    const [ours] = [await purchaseOf(acme, shared), await purchaseOf(globex, shared, { name: 'theirs' })];
    const query = db.query(acme.ctx, Supplier).withId(shared.id);
    expect((await query.with('purchases').one()).purchases).toMatchObject([{ id: ours.id }]);
    expect(await query.where({ purchases: { name: 'theirs' } }).count()).toBe(0);
  });

  it('writes in one client after forClient', async () => {
    const { ctx, userId } = await hire(acme, globex);
    const { id } = await purchaseOf(globex, ofGlobex, { buyerId: userId });
    const narrowed = ctx.forClient(acme.clientId);
    expect([
      await outcomeOf(db.create(narrowed, Supplier, { clientId: globex.clientId })),
      await outcomeOf(db.update(narrowed, Purchase, id, { amount: 1 })),
      await outcomeOf(db.create(narrowed, Line, { purchaseId: id })),
      (await db.create(narrowed, Supplier, {})).clientId,
    ]).toEqual(['NOT_FOUND at clientId', 'PERMISSION_DENIED', 'NOT_FOUND at purchaseId', acme.clientId]);
  });

  it('keeps a list whole beside a stored row that crosses, and names that row to the doctor', async () => {
    const doctor = app
      .get(Discovery)
      .all(Diagnostic)
      .find(({ subject }) => subject === 'references');
    const sound = await purchaseOf(globex, ofGlobex, { name: 'sound', brokerId: ofAcme.id });
    expect(await doctor.examine(system)).toMatchObject({ level: 'ok' });
    const crossing = await purchaseOf(globex, ofAcme, { name: 'crossing' });
    await db.createMany(
      system,
      Line,
      [sound, crossing].map(({ id, name }) => ({ name, purchaseId: id })),
    );

    for (let time = 0; time < 3; time++) {
      const names = async (list, fields) =>
        (await globex.nodes(`{ ${list} { edges { node { name ${fields} } } } }`)).map(({ name }) => name);
      expect(await names('allPurchases', 'supplier { name }')).toEqual(['sound']);
      expect(await names('allLines', 'purchase { ... on PurchaseNode { supplier { name } } }')).toEqual([
        'sound',
      ]);
      expect(await names('allPurchases', 'supplier @skip(if: true) { name }')).toEqual(['sound', 'crossing']);
    }
    expect(
      await globex.code(
        `{ purchase(id: "${toGlobalId('PurchaseNode', crossing.id)}") { supplier { name } } }`,
      ),
    ).toBe('NOT_FOUND');
    expect(app.logs.filter(({ field }) => field === 'PurchaseNode.supplier')).toHaveLength(1);
    expect(await doctor.examine(system)).toEqual({
      level: 'warning',
      text: expect.stringContaining(`row: Purchase.supplierId in ${crossing.id}. Correct`),
    });
    expect(await outcomeOf(db.update(globex.ctx, Purchase, crossing.id, { supplierId: ofGlobex.id }))).toBe(
      'OK',
    );
  });

  it('costs a member of one client no statement beyond the look-up of what a write names', async () => {
    const { ctx } = await hire(acme);
    const verbsOf = async (work) =>
      (await app.statementsOf(work))
        .map(({ text }) => text.split(' ')[0])
        .filter((verb) => /SELECT|INSERT|UPDATE|DELETE/.test(verb));
    let id;
    expect(
      await verbsOf(
        async () => ({ id } = await db.create(ctx, Purchase, { name: 'a', supplierId: ofAcme.id })),
      ),
    ).toEqual(db.type === 'postgres' ? ['INSERT'] : ['SELECT', 'INSERT']);
    expect(await verbsOf(() => db.update(ctx, Purchase, id, { amount: 2, supplierId: ofAcme.id }))).toEqual([
      'SELECT',
      'UPDATE',
    ]);
    await acme.get('{ __typename }');
    expect(
      await verbsOf(() => acme.get('{ allPurchases { edges { node { supplier { name } } } } }')),
    ).toEqual(db.type === 'postgres' ? ['SELECT'] : ['SELECT', 'SELECT']);
    expect(await verbsOf(() => db.delete(ctx, Purchase, id))).toEqual(['DELETE']);
  });
});
