import { onEachDatabase } from '@lys/test-support';
import { APP_INTERCEPTOR } from '@nestjs/core';
import fc from 'fast-check';
import { defaultFieldResolver } from 'graphql';
import { newTenant } from './sample/callers.js';
import { Jar, onlyRed, Shelf, startShop } from './shop/shop.module.js';

const list = (call, fields) => `${call} { edges { node { ${fields} } } }`;
const LABELS = ['plain', 'quote " and \\ slash', 'é 日本 🙂\u2028', `line\n${'long '.repeat(40)}\u007f`];
const FAST = { graphql: { fastPath: true } };

async function stock(app) {
  const acme = newTenant(app);
  const [top, low] = await app.database.createMany(app.system, Shelf, [
    { name: 'top', lock: '1234', clientId: acme.clientId },
    { name: 'low', aisle: 'south', clientId: acme.clientId },
  ]);
  await app.database.createMany(
    acme.ctx,
    Jar,
    LABELS.map((label, index) => ({
      label,
      grams: 40 - index,
      colour: index % 2 ? 'blue' : 'red',
      shelfId: (index < 3 ? top : low).id,
      spareShelfId: index === 0 ? low.id : null,
    })),
  );
  return acme;
}

onEachDatabase('the columns that a list selects', (on) => {
  let app, acme;
  beforeAll(async () => {
    app = await startShop({ on, lys: FAST });
    acme = await stock(app);
  });

  /** The columns that the statements of an operation select. */
  const selected = async (operation) =>
    (await app.statementsOf(() => acme.get(`{ ${operation} }`)))
      .flatMap(({ text }) => text.match(/SELECT .*? FROM/g))
      .flatMap((selectList) => [...selectList.matchAll(/(\w+)["`]\.["`](\w+)/g)])
      .map(([, table, column]) => `${table}.${column}`)
      .sort();

  it('are those that it shows, with the keys of its relations and of its order', async () => {
    expect(await selected(list('allJars(orderBy: { grams: true })', 'label shelf { name }'))).toEqual([
      'jar.grams',
      'jar.id',
      'jar.label',
      'jar.shelf_id',
      'shelf.id',
      'shelf.name',
    ]);
  });

  it.each([
    ['a resolver', 'shout', 'RED'],
    ['a getter', 'caption', 'red, 40 g'],
    ['a field of another name', 'tint', 'red'],
    ['a resolver that loads a relation', 'aisle shelf { name }', 'north'],
    ['the middleware of a relation', 'spareShelf { name }', { name: 'low in south' }],
  ])('are all of them for %s', async (_what, fields, expected) => {
    const [first] = await acme.nodes(`{ ${list('allJars', fields)} }`);
    expect(Object.values(first)[0]).toEqual(expected);
  });

  it('are all of them under an interceptor of the webservice', async () => {
    expect(await acme.nodes(`{ ${list('redJars', 'grams')} }`)).toEqual([{ grams: 40 }, { grams: 38 }]);
  });

  it('give the bytes that whole rows give through Apollo, whatever is selected', async () => {
    const lys = { database: { url: app.databaseUrl }, graphql: { fastPath: false } };
    const reference = newTenant(await startShop({ lys }), acme.clientId);
    const some = (fields) => fc.subarray(fields, { minLength: 1 }).map((chosen) => chosen.join(' '));
    const shelf = some(['id', 'name', 'aisle', 'lock', 'jarCount', 'createdAt', '... on Node { id }']);
    const jar = fc
      .tuple(
        some(['label', 'grams', 'updatedAt', '...Label']),
        shelf,
        fc.constantFrom('', '', '', 'shout', 'caption'),
      )
      .map(
        ([own, above, hosts]) =>
          `${own} ${hosts} shelf { ${above} } again: shelf { name @include(if: true) } ...Label`,
      );
    const page = (call, node) =>
      fc
        .tuple(
          node,
          fc.constantFrom('', 'pageInfo { hasNextPage hasPreviousPage endCursor totalCount }'),
          fc.constantFrom('', 'cursor'),
        )
        .map(([fields, info, cursor]) => `${call} { edges { ${cursor} node { ${fields} } } ${info} }`);
    const nested = fc
      .constantFrom('first: 2', 'last: 1', 'first: 0', 'first: 2, sort: [{ field: GRAMS }]')
      .chain((args) => page(`jars(${args})`, jar));
    const operation = fc.oneof(
      page('allJars(last: 3, orderBy: { grams: false })', jar),
      page('allShelves', nested),
    );

    await fc.assert(
      fc.asyncProperty(operation, async (fields) => {
        const text = `{ ${fields} } fragment Label on JarNode { label }`;
        const [ours, theirs] = [await acme.send(text), await reference.send(text)];
        expect(ours.errors).toBeUndefined();
        expect(JSON.stringify(ours.data)).toBe(JSON.stringify(theirs.data));
      }),
      { seed: 22, numRuns: 60 },
    );
  });
});

describe('a host that sees every list', () => {
  const colourOf = (field) => {
    const resolve = field.resolve ?? defaultFieldResolver;
    field.resolve = (jar, ...rest) => `${resolve(jar, ...rest)} ${jar.colour}`;
  };
  const following = (seen) => ({
    requestDidStart: async () => ({
      executionDidStart: async () => ({
        willResolveField: ({ source, info }) => void (info.fieldName === 'label' && seen.push(source.colour)),
      }),
    }),
  });

  it('gets whole rows in a global interceptor', async () => {
    const acme = await stock(
      await startShop({ lys: FAST, providers: [{ provide: APP_INTERCEPTOR, useValue: onlyRed }] }),
    );
    expect(await acme.nodes(`{ ${list('allJars', 'grams')} }`)).toEqual([{ grams: 40 }, { grams: 38 }]);
  });

  it('gets whole rows in transformSchema', async () => {
    const transformSchema = (schema) => (colourOf(schema.getType('JarNode').getFields().label), schema);
    const acme = await stock(await startShop({ lys: { graphql: { fastPath: true, transformSchema } } }));
    expect(await acme.nodes(`{ ${list('allJars(first: 1)', 'label')} }`)).toEqual([{ label: 'plain red' }]);
  });

  it('gets whole rows in a plugin', async () => {
    const seen = [];
    const acme = await stock(
      await startShop({ lys: { graphql: { fastPath: true, plugins: [following(seen)] } } }),
    );
    await acme.get(`{ ${list('allJars(first: 2)', 'label')} }`);
    expect(seen).toEqual(['red', 'blue']);
  });
});

it('prepares a bounded number of statements, however many choices of columns clients make', async () => {
  const app = await startShop({ lys: FAST });
  const acme = await stock(app);
  const fields = ['label', 'grams', 'createdAt', 'updatedAt', 'shelf { id }'];
  const statements = await app.statementsOf(async () => {
    for (let choice = 0; choice < 32; choice++)
      await acme.get(
        `{ ${list('allJars', `id ${fields.filter((_field, bit) => choice & (1 << bit)).join(' ')}`)} }`,
      );
  });
  expect(
    new Set(statements.map(({ text }) => text).filter((text) => text.includes('FROM "jar"'))).size,
  ).toBeLessThanOrEqual(17);
});
