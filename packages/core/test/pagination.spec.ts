import { onEachDatabase } from '@lys/test-support';
import fc from 'fast-check';
import { newTenant, startSample } from './sample/callers.js';
import { Project } from './sample/entities.js';

const LIST = `query ($first: Int, $after: String, $last: Int, $before: String, $limit: Int, $orderBy: AllProjectsOrderBy) {
  allProjects(first: $first, after: $after, last: $last, before: $before, limit: $limit, orderBy: $orderBy) {
    edges { cursor node { code } }
    pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
  }
}`;

// Few distinct values, so that ties and NULLs fall on the edges of pages.
const row = fc.record({
  name: fc.constantFrom('a', 'a ', 'a\t', 'B', 'é', '\uffff', '😀', ''),
  price: fc.constantFrom(null, '-1.00', '9.00', '10.00'),
  dueOn: fc.constantFrom(null, '2026-01-31', '2026-10-01'),
  startedAt: fc.constantFrom(
    null,
    new Date('2026-01-01T00:00:00.001Z'),
    new Date('2026-01-01T00:00:00.002Z'),
  ),
});

function compare(a, b, field) {
  if (a[field] === null || b[field] === null) return Number(a[field] === null) - Number(b[field] === null);
  if (field === 'price' || field === 'startedAt') return a[field] - b[field];
  return Buffer.compare(Buffer.from(a[field]), Buffer.from(b[field]));
}

const codes = ({ edges }) => edges.map(({ node }) => node.code);

onEachDatabase('pagination', (on) => {
  let app;

  async function tenantWith(rows) {
    const tenant = newTenant(app);
    const created = [];
    await app.database.transaction(tenant.ctx, async (ctx) => {
      for (const values of rows)
        created.push(
          await app.database.create(ctx, Project, { name: 'x', code: `#${created.length}`, ...values }),
        );
    });
    return { tenant, created };
  }

  beforeAll(async () => {
    app = await startSample({ on });
  });

  it('visits every row once, forwards, backwards and between two cursors, with ties and NULLs', async () => {
    const inputs = [
      fc.array(row, { minLength: 6, maxLength: 12 }),
      fc.constantFrom('name', 'price', 'dueOn', 'startedAt'),
      fc.boolean(),
      fc.integer({ min: 1, max: 4 }),
      fc.nat(),
      fc.nat(),
    ];
    const property = fc.asyncProperty(...inputs, async (rows, field, ascending, size, from, to) => {
      const { tenant, created } = await tenantWith(rows);
      const sorted = created
        .sort((a, b) => compare(a, b, field) || compare(a, b, 'id'))
        .map(({ code }) => code);
      const expected = ascending ? sorted : sorted.reverse();
      const page = (variables) => tenant.get(LIST, { orderBy: { [field]: ascending }, ...variables });

      const forwards = [];
      for (let pageInfo = { hasNextPage: true }; pageInfo.hasNextPage;) {
        const next = await page({ first: size, after: pageInfo.endCursor });
        expect(next.pageInfo.hasPreviousPage).toBe(forwards.length > 0);
        forwards.push(...next.edges);
        pageInfo = next.pageInfo;
      }
      const backwards = [];
      for (let pageInfo = { hasPreviousPage: true }; pageInfo.hasPreviousPage;) {
        const previous = await page({ last: size, before: pageInfo.startCursor });
        backwards.unshift(...previous.edges);
        pageInfo = previous.pageInfo;
      }
      expect(codes({ edges: forwards })).toEqual(expected);
      expect(backwards).toEqual(forwards);

      const [start, end] = [from % rows.length, to % rows.length];
      const between = { after: forwards[start].cursor, before: forwards[end].cursor };
      expect(codes(await page({ first: size, ...between }))).toEqual(
        expected.slice(start + 1, end).slice(0, size),
      );
      expect(codes(await page({ last: size, ...between }))).toEqual(
        expected.slice(start + 1, end).slice(-size),
      );
    });
    await fc.assert(property, { seed: 11, numRuns: 50, endOnFailure: true });
  });

  it('gives 50 rows by default, 250 at most, and lets limit cap the page', async () => {
    const { tenant } = await tenantWith(Array(251).fill({}));
    const sizeOf = async (variables) => (await tenant.get(LIST, variables)).edges.length;
    const requests = [
      {},
      { first: null },
      { first: 250 },
      { limit: 7 },
      { first: 9, limit: 3 },
      { last: 2 },
      { first: 0 },
    ];
    expect(await Promise.all(requests.map(sizeOf))).toEqual([50, 50, 250, 7, 3, 2, 0]);
    for (const variables of [
      { first: 251 },
      { last: -1 },
      { limit: 251 },
      { first: 1, last: 1 },
      { orderBy: { name: true, price: false } },
    ]) {
      expect(await tenant.code(LIST, variables)).toBe('INVALID_INPUT');
    }
  });

  it('goes on from a cursor whose row has been deleted', async () => {
    const { tenant, created } = await tenantWith([{}, {}, {}]);
    const { pageInfo } = await tenant.get(LIST, { first: 2 });
    await app.database.delete(tenant.ctx, Project, created[1].id);
    expect(codes(await tenant.get(LIST, { after: pageInfo.endCursor }))).toEqual(['#2']);
  });

  it('refuses a cursor that is malformed, or made for another order or list', async () => {
    const { tenant, created } = await tenantWith([{}]);
    const { endCursor } = (await tenant.get(LIST, { orderBy: { name: true } })).pageInfo;
    for (const orderBy of [{ name: false }, { code: true }, undefined]) {
      expect(await tenant.error(LIST, { after: endCursor, orderBy })).toMatchObject({
        code: 'INVALID_CURSOR',
        detail: 'after was made for another list or order',
      });
    }
    expect(
      await tenant.code(`{ allTasks(after: "${endCursor}", orderBy: { name: true }) { edges { cursor } } }`),
    ).toBe('INVALID_CURSOR');

    const forged = [
      null,
      {},
      ['project+name', null, created[0].id],
      ['project+name', '\0', created[0].id],
      ['project+name', {}, created[0].id],
      ['project+name', 'x', '1'],
    ];
    for (const before of [
      '!',
      'AAAA',
      endCursor.slice(0, -4),
      ...forged.map((value) => Buffer.from(JSON.stringify(value)).toString('base64url')),
    ]) {
      expect(await tenant.code(LIST, { before, orderBy: { name: true } })).toBe('INVALID_CURSOR');
    }
  });

  it('counts only when totalCount is selected, and loads each level of relations with one statement', async () => {
    const { tenant } = await tenantWith(
      Array.from({ length: 30 }, (_, index) => ({ labelId: index % 2 ? 'RED' : 'BLUE' })),
    );
    const statements = async (selection) =>
      (await app.statementsOf(() => tenant.get(`{ allProjects(orderBy: { dueOn: true }) { ${selection} } }`)))
        .length;
    expect(await statements('edges { node { name } } pageInfo { hasNextPage }')).toBe(1);
    expect(await statements('pageInfo { totalCount again: totalCount }')).toBe(2);
    expect(await statements('edges { node { label { code } tasks { name } } }')).toBe(3);
  });
});
