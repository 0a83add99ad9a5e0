import { DecimalColumn, LysApp, LysEntity, RowAccess, toGlobalId } from '@lys/core';
import { onEachDatabase } from '@lys/test-support';
import fc from 'fast-check';
import { Column, Entity, In, MoreThan } from 'typeorm';
import { create, get, newTenant, NODE, startSample, update } from './sample/callers.js';
import { Project } from './sample/entities.js';
import { SampleModule } from './sample/sample.module.js';

@Entity('specimen')
@RowAccess('shared')
class Specimen extends LysEntity {
  @Column({ type: 'text' }) text!: string;
  @Column() integer!: number;
  @Column({ type: 'bigint' }) bigint!: number;
  @Column({ type: 'float' }) float!: number;
  @Column() boolean!: boolean;
  @DecimalColumn(18, 4) decimal!: string;
  @Column({ type: 'date' }) date!: string;
  @Column() timestamp!: Date;
  @Column({ type: 'json' }) json!: unknown;
  @Column({ type: 'varchar', enum: ['small', 'large'], default: 'small' }) size!: string;
}

const TYPES = ['text', 'integer', 'bigint', 'float', 'boolean', 'decimal', 'date', 'timestamp', 'json'];
const columns = {
  ...Object.fromEntries(TYPES.map((type) => [type, { type, precision: 18, scale: 4 }])),
  size: { type: 'string' },
};

@LysApp({
  name: 'specimens',
  entities: [Specimen],
  migrations: [{ name: '0001', up: (schema) => schema.createTable('specimen', { columns }) }],
})
class SpecimenModule {}

const text = fc.string({ unit: 'binary' }).map((value) => value.replaceAll('\0', ''));
const instant = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
const specimen = fc.record(
  {
    text,
    integer: fc.integer(),
    bigint: fc.maxSafeInteger(),
    float: fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
    boolean: fc.boolean(),
    decimal: fc
      .tuple(
        fc.constantFrom('', '-'),
        fc.integer({ min: 0, max: 10 ** 14 - 1 }),
        fc.integer({ min: 1, max: 9999 }),
      )
      .map(([sign, whole, part]) => `${sign}${whole}.${String(part).padStart(4, '0')}`),
    date: instant.map((date) => date.toISOString().slice(0, 10)),
    timestamp: instant,
    json: fc.oneof(
      text,
      fc.array(fc.integer()),
      fc.record({ b: text, a: fc.constant(null) }, { noNullPrototype: true }),
    ),
  },
  { noNullPrototype: true },
);

onEachDatabase('values', (on) => {
  let app, db, acme;
  const search = async (wanted) =>
    (
      await acme.nodes(
        'query ($wanted: String) { allProjects(search: $wanted) { edges { node { name } } } }',
        { wanted },
      )
    ).map(({ name }) => name);
  const add = async (...list) => {
    for (const name of list) await db.create(acme.ctx, Project, { name });
  };

  beforeAll(async () => {
    app = await startSample({ on, imports: [SampleModule, SpecimenModule] });
    db = app.database;
  });
  beforeEach(() => {
    acme = newTenant(app);
  });

  it('come back as they went in, for every type of column', async () => {
    const property = fc.asyncProperty(specimen, async (values) => {
      const created = await db.create(app.system, Specimen, values);
      const { json, ...comparable } = values;
      const read = await db.query(app.system, Specimen).withId(created.id).where(comparable).one();
      expect(read).toEqual(created);
      expect(read).toMatchObject({ ...comparable, json, size: 'small' });
    });
    await fc.assert(property, { seed: 7, numRuns: 100 });
  });

  it('are all checked at once', async () => {
    const values = {
      text: 1,
      integer: 2 ** 31,
      bigint: 2 ** 53,
      float: NaN,
      boolean: 1,
      decimal: '1e3',
      date: '2026-02-30',
      timestamp: new Date(NaN),
      json: { a: '\0' },
      size: 'huge',
    };
    const error = await db.create(app.system, Specimen, values).catch((reason) => reason);
    expect(error.fields.map(({ path }) => path)).toEqual(Object.keys(values));
  });

  it('get a UUIDv7 key, and an updatedAt that follows the clock', async () => {
    const created = await db.create(acme.ctx, Project, { name: 'x', code: 'kept' });
    app.clock.advance(10);
    await db.update(acme.ctx, Project, created.id.toUpperCase(), { name: 'y', code: undefined });
    const read = await db.query(acme.ctx, Project).one();
    expect(read).toMatchObject({
      id: expect.stringMatching(/^.{14}7/),
      name: 'y',
      code: 'kept',
      createdAt: created.createdAt,
    });
    expect(read.updatedAt - read.createdAt).toBeGreaterThanOrEqual(10_000);
  });

  it('are searched with no wildcard', async () => {
    const symbols = [...'%_\\*?[]^$.|(){}+-\'" \n'];
    await add('abc', ...symbols.map((symbol) => `a${symbol}c`));
    for (const symbol of symbols) expect(await search(`a${symbol}c`)).toEqual([`a${symbol}c`]);
  });

  it('are searched whatever their case, in any script, and accents count', async () => {
    await add('éclair', 'ÉCLAIR', 'eclair', 'ΟΔΟΣ', 'οδος', 'Привет', '😀 東京', '😁');
    expect(await search('ÉcLaIr')).toEqual(['éclair', 'ÉCLAIR']);
    expect(await search(' ECL ')).toEqual(['eclair']);
    expect(await search('οδοσ')).toEqual(['ΟΔΟΣ', 'οδος']);
    expect(await search('пРИ')).toEqual(['Привет']);
    expect(await search('😀')).toEqual(['😀 東京']);
    expect(await search('')).toHaveLength(8);
  });

  it('are equal only when they are the same text', async () => {
    for (const code of ['a', 'A', 'à', 'a ']) await db.create(acme.ctx, Project, { name: 'x', code });
    expect(await db.query(acme.ctx, Project).where({ code: 'a' }).count()).toBe(1);
  });

  it.each([
    ['a NUL', 'a\0b'],
    ['a lone surrogate', 'a\ud800b'],
    ['too many characters', 'x'.repeat(201)],
  ])('are refused with %s, in a column and in a search', async (_what, name) => {
    expect(await acme.error(create('Project'), { inputs: { name } })).toMatchObject({
      code: 'INVALID_INPUT',
      fields: [{ path: 'name' }],
    });
    const code = await acme.code(
      'query ($name: String) { allProjects(search: $name) { edges { cursor } } }',
      { name },
    );
    expect(code).toBe(name.length > 200 ? 'SEARCH_TOO_LONG' : 'INVALID_INPUT');
  });

  it('can be compared with a list of 10,000, and no more', async () => {
    await add('7');
    const among = (length) =>
      db
        .query(acme.ctx, Project)
        .where({ name: In(Array.from({ length }, (_, n) => String(n))) })
        .orderBy('dueOn')
        .many();
    expect(await among(10_000)).toHaveLength(1);
    await expect(among(10_001)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  });

  it('have their length counted in characters', async () => {
    const name = '😀'.repeat(20);
    const { id } = await acme.get(create('Project'), { inputs: { name } });
    expect(await acme.get(get('Project', 'name'), { id })).toEqual({ name });
    expect(await acme.code(update('Project'), { id, inputs: { name: `${name} ` } })).toBe('INVALID_INPUT');
    expect(await acme.error(update('Project'), { id, inputs: { name: null } })).toMatchObject({
      detail: 'name is required',
    });
  });

  it('that are decimals stay exact, and sort and compare as numbers', async () => {
    for (const price of ['100', 9.5, '-0.05', '99999999.99', '0.10', '020.000'])
      await acme.get(create('Project'), { inputs: { name: 'x', price } });
    const sorted = await acme.nodes('{ allProjects(orderBy: { price: true }) { edges { node { price } } } }');
    expect(sorted.map(({ price }) => price)).toEqual([
      '-0.05',
      '0.10',
      '9.50',
      '20.00',
      '100.00',
      '99999999.99',
    ]);
    expect(
      await db
        .query(acme.ctx, Project)
        .where({ price: MoreThan('9.5') })
        .count(),
    ).toBe(3);
    expect(await db.query(acme.ctx, Project).sum('price')).toBe('100000129.54');
    expect(await db.query(newTenant(app).ctx, Project).sum('price')).toBe('0.00');
  });

  it.each(['19.999', 19.999, '100000000', '1e3', 1e21, '1,50', '', 'NaN', true, { a: 1 }])(
    'refuse the decimal %j',
    async (price) => {
      const inputs = { name: 'x', price };
      const inline = `mutation { createProject(inputs: { name: "x", price: ${JSON.stringify(price).replace('"a"', 'a')} }) { id } }`;
      for (const { status, errors } of [
        await acme.send(create('Project'), { inputs }),
        await acme.send(inline),
      ]) {
        expect([status, errors[0].message]).toEqual([200, 'INVALID_INPUT']);
        expect(errors[0].extensions.fields).toMatchObject([{ path: 'price' }]);
      }
      expect(await db.query(acme.ctx, Project).count()).toBe(0);
    },
  );

  it.each(['2026-02-30', '0000-01-01', '21/12/2026', '2026-12-21T00:00:00Z'])(
    'refuse the date %s',
    async (dueOn) => {
      expect(await acme.error(create('Project'), { inputs: { name: 'x', dueOn } })).toMatchObject({
        code: 'INVALID_INPUT',
        fields: [{ path: 'dueOn' }],
      });
    },
  );

  it.each([
    '',
    'nonsense',
    '019b0000-0000-7000-8000-000000000001',
    toGlobalId('ProjectNode', '12'),
    toGlobalId('ProjectNode', "' OR 1=1\0"),
  ])('refuse the id %j', async (id) => {
    expect(await acme.code(get('Project'), { id })).toBe('NOT_UUID');
    expect(await acme.code(NODE, { id })).toBe('NOT_UUID');
    expect(await acme.error(create('Task'), { inputs: { name: 'x', projectId: id } })).toMatchObject({
      code: 'NOT_UUID',
      fields: [{ path: 'projectId' }],
    });
  });
});
