import {
  anyOf,
  CalendarDate,
  ConnectionField,
  Context,
  CountField,
  Ctx,
  Database,
  Decimal,
  DecimalColumn,
  EntityNode,
  FieldRule,
  holds,
  LysApp,
  LysConnection,
  LysEntity,
  ORGANIZATION_ROLE,
  Right,
  ROLE,
  RowAccess,
  RowRule,
  SoftReference,
} from '@lys/core';
import { onEachDatabase, postgres, tablesOf } from '@lys/test-support';
import { Field, Float, ObjectType, ResolveField, Resolver, Parent } from '@nestjs/graphql';
import fc from 'fast-check';
import pg from 'pg';
import {
  Column,
  DeleteDateColumn,
  Entity,
  Index,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  type Relation,
} from 'typeorm';
import { newMember, newStaff, newTenant, startSample } from './sample/callers.js';

const SEE_SEALED = new Right('see_sealed', 'Sees what is sealed');
const unlessSealed = anyOf({ isSealed: false }, holds(SEE_SEALED));

@Entity('port')
@RowAccess({ organization: 'clientId' })
@RowRule('read', unlessSealed)
class Port extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column() name!: string;
  @Column({ type: 'text', default: '' }) bylaws!: string;
  @Column({ default: false }) isSealed!: boolean;
  @OneToMany(() => Crate, 'origin') sent!: Relation<Crate>[];
  @DeleteDateColumn() deletedAt!: Date | null;
}

@Entity('crate')
@Index(['clientId', 'id'])
@RowAccess({ organization: 'clientId' })
@RowRule('read', unlessSealed)
class Crate extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column() name!: string;
  @Column({ default: false }) isSealed!: boolean;
  @Index() @Column() originId!: string;
  @ManyToOne(() => Port) origin!: Relation<Port>;
  @FieldRule({ read: holds(SEE_SEALED) }) @Column({ type: 'uuid', nullable: true }) goalId!: string | null;
  @ManyToOne(() => Port) goal!: Relation<Port> | null;
  @Column({ type: 'uuid', nullable: true }) outerId!: string | null;
  @ManyToOne(() => Crate) outer!: Relation<Crate> | null;
  @ManyToMany(() => Port) @JoinTable() stops!: Relation<Port>[];
  @OneToMany(() => Piece, 'crate') pieces!: Relation<Piece>[];
  @OneToMany(() => Piece, 'spareFor') spares!: Relation<Piece>[];
  @DeleteDateColumn() deletedAt!: Date | null;
}

@Entity('piece')
@RowAccess({ via: 'crate' })
@RowRule('read', unlessSealed)
class Piece extends LysEntity {
  @Index() @Column() crateId!: string;
  @Column({ type: 'uuid', nullable: true }) spareForId!: string | null;
  @ManyToOne(() => Crate) spareFor!: Relation<Crate> | null;
  @ManyToOne(() => Crate) crate!: Relation<Crate>;
  @Column({ default: false }) isSealed!: boolean;
  @Column({ type: 'text' }) text!: string;
  @Column({ type: 'integer', nullable: true }) rank!: number | null;
  @Column({ type: 'bigint' }) serial!: number;
  @Column({ type: 'float' }) weight!: number;
  @FieldRule({ read: anyOf(holds(SEE_SEALED), { rank: 1 }) })
  @DecimalColumn(18, 4, { nullable: true })
  worth!: string | null;
  @Column({ type: 'date' }) madeOn!: string;
  @Column({ type: 'timestamp', nullable: true }) packedAt!: Date | null;
  @Column({ type: 'json' }) marks!: unknown;
}

@ObjectType()
class PortNode extends EntityNode(Port) {
  @Field() name!: string;
  @Field() bylaws!: string;
  @CountField('sent') sentCount!: number;
}

@ObjectType()
class PieceNode extends EntityNode(Piece) {
  @Field() text!: string;
  @Field(() => Float) serial!: number;
  @Field(() => Float) weight!: number;
  @Field(() => Decimal, { nullable: true }) worth?: string;
  @Field(() => CalendarDate) madeOn!: string;
  @Field({ nullable: true }) packedAt?: Date;
  @Field(() => CrateNode) crate!: unknown;
}

@ObjectType()
class CrateNode extends EntityNode(Crate) {
  @Field() name!: string;
  @Field() origin!: PortNode;
  @Field({ nullable: true }) goal?: PortNode;
  @Field(() => CrateNode, { nullable: true }) outer?: unknown;
  @ConnectionField(() => PortNode) stops!: unknown;
  @CountField('stops') stopCount!: number;
  @ConnectionField(() => PieceNode, { sort: ['rank', 'worth', 'packedAt'], filter: ['rank'] })
  pieces!: unknown;
  @CountField('spares') spareCount!: number;
  @CountField('pieces') pieceCount!: number;
  @CountField('pieces', { where: { rank: 1 } }) firstCount!: number;
}

const accessLevels = [ROLE, ORGANIZATION_ROLE];

@Resolver(() => PieceNode)
class CargoWebservices {
  constructor(private readonly database: Database) {}

  @LysConnection(CrateNode, { accessLevels, orderBy: ['name'], filter: ['name'], sort: ['deletedAt'] })
  allCrates(@Ctx() ctx: Context) {
    return this.database.query(ctx, Crate);
  }

  @LysConnection(CrateNode, { accessLevels })
  cratesAndTrash(@Ctx() ctx: Context) {
    return this.database.query(ctx, Crate).withDeleted();
  }

  @LysConnection(CrateNode, { accessLevels })
  carelessCrates(@Ctx() ctx: Context) {
    return this.database.query(ctx.asSystem('its author was careless'), Crate);
  }

  @LysConnection(PortNode, { accessLevels })
  allPorts(@Ctx() ctx: Context) {
    return this.database.query(ctx, Port);
  }

  @LysConnection(PieceNode, { accessLevels })
  allPieces(@Ctx() ctx: Context) {
    return this.database.query(ctx, Piece);
  }

  @ResolveField(() => String)
  whole(@Parent() piece: Piece) {
    return JSON.stringify([piece instanceof Piece, piece.packedAt instanceof Date, piece]);
  }
}

@LysApp({
  name: 'cargo',
  entities: [Port, Crate, Piece],
  webservices: [CargoWebservices],
  migrations: [tablesOf([Port, Crate, Piece])],
})
class CargoModule {}

const CODES = ['all_crates', 'crates_and_trash', 'careless_crates', 'all_pieces'];
const list = (call, fields) => `${call} { edges { node { ${fields} } } }`;
const piece = fc.record({
  isSealed: fc.boolean(),
  text: fc.string({ unit: 'binary' }).map((text) => `${text.replaceAll('\0', '')}"\\{,}`),
  rank: fc.constantFrom(null, 1, 2),
  serial: fc.maxSafeInteger(),
  weight: fc.double({ noNaN: true, noDefaultInfinity: true }),
  worth: fc.constantFrom(null, '99999999999999.9999', '-0.1000'),
  madeOn: fc.constantFrom('1000-01-01', '2030-02-28'),
  packedAt: fc.option(fc.date({ min: new Date('1000'), max: new Date('9999'), noInvalidDate: true })),
  marks: fc.constantFrom('text', [1.5, null], { a: { b: 'c' } }),
});

/** A client with a crate of each kind: plain, sealed, from a sealed port, from a deleted one, and in the trash. */
async function stock(app, seed) {
  const { ctx, clientId } = newTenant(app);
  const db = app.database;
  const ports = await db.createMany(ctx, Port, [
    { name: 'open' },
    { name: 'shut', isSealed: true },
    { name: 'gone' },
  ]);
  const crates = [];
  for (const [at, origin] of [0, 0, 1, 2, 0].entries())
    crates.push(
      await db.create(ctx, Crate, {
        name: `${seed}.${at}`,
        isSealed: at === 1,
        originId: ports[origin].id,
        goalId: ports[at % 3].id,
        outerId: crates[at - 1]?.id ?? null,
        stops: ports.slice(at % 3).map(({ id }) => ({ id })),
      }),
    );
  const pieces = fc.sample(piece, { seed, numRuns: 24 });
  await db.createMany(
    ctx,
    Piece,
    pieces.map((each, at) => ({ ...each, crateId: crates[(at * at) % 5 || (at % 3) + 1].id })),
  );
  await db.createMany(
    ctx,
    Piece,
    pieces.slice(0, 6).map((each) => ({ ...each, crateId: crates[0].id })),
  );
  await db.query(ctx, Port).withId(ports[2].id).deleteAll();
  await db.query(ctx, Crate).withId(crates[4].id).deleteAll();
  return clientId;
}

onEachDatabase(
  'a list that reads its relations in its own statement',
  (on) => {
    let app, reference, acme, other, owner;
    const start = (fastPath, options) =>
      startSample({ imports: [CargoModule], ...options, lys: { ...options.lys, graphql: { fastPath } } });
    const count = async (operation) => (await app.statementsOf(() => owner.get(`{ ${operation} }`))).length;
    beforeAll(async () => {
      app = await start(true, { on });
      reference = await start(false, { lys: { database: { url: app.databaseUrl } } });
      [acme, other] = [await stock(app, 1), await stock(app, 2)];
      owner = newTenant(app, acme);
    });

    it('takes one statement for to-one relations, counts and inner pages', async () => {
      const pages = `${list('pieces(last: 2, sort: [{ field: RANK }])', 'text')} ${list('stops', 'name')}`;
      expect(await count(list('allCrates', `origin { name } pieceCount stopCount ${pages}`))).toBe(1);
    });

    it.each([
      ['a key with no index', list('allCrates', 'spareCount')],
      ['a long text that rows may share', list('allCrates', 'origin { bylaws }')],
      ['a hidden key', list('allCrates', 'goal { name }')],
      ['a relation to its own table', list('allCrates', 'outer { name }')],
      ['a filtered list', list('allCrates(filter: { name: { eq: "1.0" } })', 'pieceCount')],
      ['a filtered inner page', list('allCrates', list('pieces(filter: { rank: { eq: 1 } })', 'text'))],
    ])('leaves %s to a statement of its own', async (_what, operation) => {
      expect(await count(operation)).toBe(2);
    });

    it('reads nothing for a field that is skipped', async () => {
      const [{ text }] = await app.statementsOf(() =>
        owner.get(`{ ${list('allCrates', 'name pieceCount @skip(if: true)')} }`),
      );
      expect(text).not.toContain('piece');
    });

    it('shows no child of a row that only a careless query gave', async () => {
      const fields = `name pieceCount stopCount ${list('pieces', 'id')} ${list('stops', 'id')}`;
      const crates = await newMember(app, [acme], CODES).nodes(`{ ${list('carelessCrates', fields)} }`);
      const withChildren = crates.filter(
        (each) => each.pieceCount + each.stopCount + each.pieces.edges.length + each.stops.edges.length > 0,
      );
      expect([crates.length, withChildren.map(({ name }) => name)]).toEqual([8, ['1.0', '1.2', '1.3']]);
    });

    describe('has a plan that', () => {
      /** With `seeks`, the tables are read as large ones would be. */
      async function planOf(operation, seeks = false) {
        const [{ text, values }] = await app.statementsOf(() => owner.get(`{ ${operation} }`));
        const client = new pg.Client({
          connectionString: app.databaseUrl,
          options: `-c enable_seqscan=${!seeks}`,
        });
        await client.connect();
        const { rows } = await client
          .query(`EXPLAIN (ANALYZE, VERBOSE, FORMAT JSON) ${text}`, values)
          .finally(() => client.end());
        const stepsOf = (step) => [step, ...(step.Plans ?? []).flatMap(stepsOf)];
        return stepsOf(rows[0]['QUERY PLAN'][0].Plan);
      }

      it('asks only about the rows of the page, in an order that no index serves', async () => {
        const steps = await planOf(list('allCrates(first: 1, orderBy: { name: false })', 'pieceCount'));
        expect(steps.find((step) => step['Subplan Name'])['Actual Loops']).toBe(2);
      });

      it('makes JSON only of the rows that an inner page keeps', async () => {
        const steps = await planOf(
          list('allCrates', list('pieces(first: 1, sort: [{ field: RANK }])', 'text')),
        );
        const making = steps.filter(({ Output = [] }) => Output.join().includes('json_build_array'));
        expect(making.map((step) => step['Actual Rows'])).toEqual([1]);
      });

      it("finds children by their key, and not in the index of the client's rows", async () => {
        const steps = await planOf(list('allPorts', 'sentCount'), true);
        expect(steps.filter((step) => step['Relation Name'] === 'crate').map(({ Filter }) => Filter)).toEqual(
          [expect.stringMatching(/client_id = [^)]*\) IS TRUE/)],
        );
      });
    });

    it.each([
      ['an owner', (of) => newTenant(of, acme)],
      ['a member whom rules restrict', (of) => newMember(of, [acme], CODES)],
      ['a member of two clients', (of) => newMember(of, [acme, other], [...CODES, 'see_sealed'])],
      ['staff', (of) => newStaff(of, CODES)],
    ])('gives %s the bytes that separate statements give through Apollo', async (_who, callerOf) => {
      const some = (...fields) => fc.subarray(fields, { minLength: 1 }).map((chosen) => chosen.join(' '));
      const pieces = fc
        .tuple(
          fc.constantFrom('first: 2', 'last: 3', 'first: 0', 'first: -1', 'after: "x"', 'limit: 9'),
          fc.constantFrom('', ...['RANK', 'WORTH', 'PACKED_AT'].map((by) => `sort: [{ field: ${by} }]`)),
          some('id text serial weight', 'worth madeOn packedAt', 'whole', 'crate { origin { name } }'),
          fc.constantFrom('', 'pageInfo { hasNextPage hasPreviousPage endCursor totalCount }'),
        )
        .map(
          ([size, sort, node, info]) =>
            `pieces(${size} ${sort}) { edges { cursor node { ${node} } } ${info} }`,
        );
      const crate = fc
        .tuple(
          some(
            'origin { id name }',
            'goal { name } outer { pieceCount }',
            'pieceCount firstCount',
            '...Stops',
          ),
          pieces,
        )
        .map((parts) => `name ${parts.join(' ')} again: ${list('pieces(first: 1)', 'id')} ...Stops`);
      const root = fc.constantFrom(
        'allCrates',
        'allCrates(last: 3, sort: [{ field: DELETED_AT }])',
        'cratesAndTrash',
        'carelessCrates',
      );
      const operation = fc.oneof(
        { weight: 5, arbitrary: fc.tuple(root, crate).map(([call, fields]) => list(call, fields)) },
        { weight: 1, arbitrary: crate.map((fields) => list('allPieces', `crate { ${fields} }`)) },
      );
      const [ours, theirs] = [callerOf(app), callerOf(reference)];
      const shown = ({ data, errors = [] }) => JSON.stringify([data, errors.map(({ message }) => message)]);
      let joined = 0;
      await fc.assert(
        fc.asyncProperty(operation, async (fields) => {
          const text = `{ ${fields} } fragment Stops on CrateNode { stopCount ${list('stops(first: 2)', 'name')} }`;
          let answer;
          const [first] = await app.statementsOf(async () => (answer = await ours.send(text)));
          joined += Number(first.text.includes('array_to_json'));
          expect(shown(answer)).toBe(shown(await theirs.send(text)));
        }),
        { seed: 22, numRuns: 22 },
      );
      expect(joined).toBe(22);
    });

    it('stops joining once clients have made a hundred choices, and still answers', async () => {
      const fields = ['id', 'text', 'serial', 'weight'];
      const counts = ['pieceCount', 'stopCount', 'firstCount'];
      const chosen = (all, bits) => all.filter((_each, bit) => bits & (1 << bit)).join(' ');
      const statements = [];
      for (let choice = 0; choice < 256; choice++) {
        const pieces = list(
          `pieces(${choice & 128 ? 'first' : 'last'}: 1)`,
          `madeOn ${chosen(fields, choice)}`,
        );
        const operation = `{ ${list('allCrates', `${chosen(counts, choice >> 4)} ${pieces}`)} }`;
        statements.push(...(await app.statementsOf(() => owner.get(operation))));
      }
      const texts = new Set(statements.map(({ text }) => text));
      expect([...texts].filter((text) => text.includes('array_to_json')).length).toBeLessThanOrEqual(100);
      expect(statements.length).toBeGreaterThan(256);
    });
  },
  [postgres],
);
