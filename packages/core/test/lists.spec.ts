import { randomUUID } from 'node:crypto';
import { Histories, toGlobalId } from '@lys/core';
import { onEachDatabase } from '@lys/test-support';
import { Author, Book, Reader, Review, Topic } from './library/entities.js';
import { newLibrary, startLibrary } from './library/library.module.js';
import { newMember, newStaff, outcomeOf } from './sample/callers.js';

onEachDatabase('lists, reports and histories', (on) => {
  let app, db, owner, member, add, ctx;
  beforeAll(
    async () => void (db = (app = await startLibrary({ on, lys: { limits: { groups: 3 } } })).database),
  );
  beforeEach(() => {
    ({ owner, member, add } = newLibrary(app));
    ({ ctx } = owner);
  });
  const addBooks = (...books) =>
    db.createMany(
      ctx,
      Book,
      books.map((each) => (typeof each === 'string' ? { title: each } : { title: 'x', ...each })),
    );
  const titles = async (args, caller = owner, list = 'allBooks') =>
    (await caller.nodes(`{ ${list}(${args}) { edges { node { title } } } }`)).map(({ title }) => title);
  const refusalOf = async (selection) => {
    const { code, detail } = await owner.error(`{ ${selection} }`);
    return `${code}: ${detail}`;
  };

  describe('a connection', () => {
    it('sorts text as a dictionary does, and keeps the order of orderBy', async () => {
      await addBooks('éclair', 'Zebra', 'apple');
      expect([await titles('sort: [{ field: TITLE }]'), await titles('orderBy: { title: true }')]).toEqual([
        ['apple', 'éclair', 'Zebra'],
        ['Zebra', 'apple', 'éclair'],
      ]);
    });

    it('takes and gives references as global ids', async () => {
      const author = await add(Author, { name: 'Ann' });
      await addBooks({ title: 'hers', authorId: author.id }, 'other');
      const authorId = toGlobalId('AuthorNode', author.id);
      expect(await titles(`filter: { authorId: { in: ["${authorId}"] } }`)).toEqual(['hers']);
      expect(
        (await owner.get('{ allBooks { aggregates(groupBy: [AUTHOR_ID]) { key } } }')).aggregates,
      ).toEqual([{ key: { authorId } }, { key: { authorId: null } }]);
    });

    it("applies the caller's rules to a filter, a sort, a cursor and a total, even on an asSystem query", async () => {
      const author = await add(Author, { name: 'Hidden', isSecret: true });
      await addBooks(
        { title: 'dear', price: '77.77', authorId: author.id },
        { title: 'cheap', price: '11.11' },
      );
      const ask = (args) => titles(args, member, 'carelessBooks');
      expect([
        await ask('filter: { price: { gt: "50" } }'),
        await ask('filter: { author: { name: { eq: "Hidden" } } }'),
        await ask('sort: [{ field: PRICE }]'),
      ]).toEqual([[], [], ['dear', 'cheap']]);
      const { edges, aggregates } = await member.get(
        '{ carelessBooks(sort: [{ field: PRICE }, { field: AUTHOR_NAME }]) { edges { cursor } aggregates(groupBy: [PRICE, AUTHOR_NAME]) { key sum { price } max { price } } } }',
      );
      expect(edges.map(({ cursor }) => Buffer.from(cursor, 'base64url').toString()).join()).not.toMatch(
        /77\.77|11\.11|Hidden/,
      );
      expect(aggregates).toEqual([
        { key: { price: null, 'author.name': null }, sum: { price: '0.00' }, max: { price: null } },
      ]);
    });

    it('refuses a filter past its depth or its size before any statement, and names the limit', async () => {
      const statements = await app.statementsOf(async () => {
        for (const [filter, limit] of [
          [`${'{ not: '.repeat(8)}{}${' }'.repeat(8)}`, 'filterDepth'],
          [`{ or: [${'{ pages: { eq: 1 } } '.repeat(101)}] }`, 'filterSize'],
          [`{ pages: { in: [${'1 '.repeat(1000)}] } }`, 'filterSize'],
          [`{ and: [${'{} '.repeat(1100)}] }`, 'filterSize'],
          [`{ title: { contains: "${'a'.repeat(201)}" } }`, 'searchLength'],
        ])
          expect(await refusalOf(`allBooks(filter: ${filter}) { edges { cursor } }`)).toContain(
            `(limits.${limit})`,
          );
      });
      expect(statements).toEqual([]);
    });

    it('refuses what is unclear or not offered, by name', async () => {
      await addBooks(...[1, 2, 3, 4].map((pages) => ({ pages })));
      const cursor = (await owner.get('{ allBooks(sort: [{ field: TITLE }]) { pageInfo { endCursor } } }'))
        .pageInfo.endCursor;
      for (const [selection, refusal] of [
        [
          'allBooks { aggregates(groupBy: [PAGES]) { count } }',
          'QUERY_TOO_COMPLEX: The total has too many groups: the limit is 3 (limits.groups).',
        ],
        [
          'allBooks { aggregates(groupBy: [LENT_AT_DAY], timeZone: "Mars/Base") { count } }',
          'INVALID_INPUT: timeZone must name a time zone',
        ],
        [
          'allBooks { aggregates(groupBy: [LENT_AT_DAY, LENT_AT_YEAR]) { count } }',
          'INVALID_INPUT: groupBy names a field twice',
        ],
        ['allBooks { aggregates { sum { views } } }', 'INVALID_INPUT: sum views is not offered by this list'],
        [
          'deletedBooks { aggregates(groupBy: [GENRE]) { count } }',
          'INVALID_INPUT: groupBy GENRE is not offered',
        ],
        [
          'allBooks(filter: { pages: { eq: null } }) { edges { cursor } }',
          'INVALID_INPUT: filter.pages.eq must not be null',
        ],
        [
          'allBooks(filter: { price: { gt: "1.234" } }) { edges { cursor } }',
          'INVALID_INPUT: filter.price.gt must have at most 2',
        ],
        [
          'allBooks(filter: { title: { eq: "\\u0000" } }) { edges { cursor } }',
          'INVALID_INPUT: filter.title.eq must not hold a NUL',
        ],
        [
          'allBooks(sort: [{ field: TITLE }, { field: TITLE }]) { edges { cursor } }',
          'INVALID_INPUT: sort names a field twice',
        ],
        [
          'allBooks(sort: [{ field: TITLE }], orderBy: { title: true }) { edges { cursor } }',
          'INVALID_INPUT: orderBy cannot be given with sort',
        ],
        [
          `allBooks(orderBy: { title: true }, after: "${cursor}") { edges { cursor } }`,
          'INVALID_CURSOR: after was made for another',
        ],
      ])
        expect(await refusalOf(selection)).toContain(refusal);
    });

    it("gives each parent its own page and count, in one statement each at most, and only the caller's rows", async () => {
      const books = await addBooks('a', 'b', 'c');
      await db.createMany(
        ctx,
        Review,
        books.flatMap(({ id: bookId }, at) =>
          [3, 1, 2].slice(at).map((stars) => ({ bookId, stars, text: `${stars}`, isSecret: stars === 1 })),
        ),
      );
      let rows;
      const statements = await app.statementsOf(async () => {
        rows = await member.nodes(
          '{ allBooks { edges { node { reviewCount reviews(first: 1, sort: [{ field: STARS }]) { edges { node { text } } pageInfo { hasNextPage } } } } } }',
        );
      });
      expect(
        rows.map(({ reviewCount, reviews }) => [
          reviewCount,
          reviews.edges[0].node.text,
          reviews.pageInfo.hasNextPage,
        ]),
      ).toEqual([
        [2, '2', true],
        [1, '2', false],
        [1, '2', false],
      ]);
      expect(statements.length).toBeLessThanOrEqual(3);
    });
  });

  it('orders and groups in code, through relations and by period', async () => {
    const [ann, zoe] = await db.createMany(ctx, Author, [{ name: 'ann' }, { name: 'Zoé' }]);
    const lentAt = new Date('2030-01-31T23:30Z');
    await addBooks(
      { title: 'a', authorId: zoe.id, price: '0.10', lentAt },
      { title: 'b', authorId: ann.id, price: '0.20', lentAt },
      { title: 'c', genre: 'COMIC' },
    );
    const books = db.query(ctx, Book);
    expect(
      (await books.orderBy([{ genre: 'desc' }, { author: { name: 'asc' } }]).many()).map(
        ({ title }) => title,
      ),
    ).toEqual(['c', 'b', 'a']);
    expect(
      await books
        .groupBy('genre', { lentAt: 'month' })
        .aggregate({ count: true, sum: ['price'], max: ['lentAt'], timeZone: 'Europe/Paris' }),
    ).toMatchObject([
      { key: { genre: 'NOVEL', lentAt: '2030-02' }, count: 2, sum: { price: '0.30' }, max: { lentAt } },
      { key: { genre: 'COMIC', lentAt: null }, count: 1, sum: { price: '0.00' } },
    ]);
  });

  describe('a report', () => {
    it("reads only the caller's rows and values, and gives the same figures on each database", async () => {
      const [open, secret] = await db.createMany(ctx, Topic, [
        { name: 'open' },
        { name: 'secret', isSecret: true },
      ]);
      await addBooks(
        { price: '0.10', genre: 'COMIC', topicIds: [open.id, secret.id] },
        { price: '0.20', topicIds: [open.id] },
      );
      await newLibrary(app).add(Book, { title: 'theirs', price: '9.00' });
      const figuresFor = async (reader) => {
        const rows = await db.report(reader)`
          WITH priced (id, price) AS (SELECT id, price FROM ${db.query(reader, Book)} book WHERE title IN (${['w', 'x']})) -- FROM book
          SELECT topic.name AS "topic", COUNT(*) AS books, SUM(price) AS total
          FROM priced, ${db.links(reader, Book, 'topics')} link JOIN ${db.query(reader, Topic)} topic ON topic.id = link.topic_id
          WHERE link.book_id = priced.id AND topic.name <> 'FROM book' GROUP BY topic.name ORDER BY 1`;
        return rows.map(({ topic, books, total }) => [topic, books, Number(total)]);
      };
      expect(await figuresFor(ctx)).toEqual([
        ['open', 2, 0.3],
        ['secret', 1, 0.1],
      ]);
      expect(await figuresFor(member.ctx)).toEqual([['open', 2, 0.1]]);
    });

    it('gives a time as ISO text, and takes a fraction beside a whole number', async () => {
      const lentAt = new Date('2030-03-31T00:59:59.120Z');
      await addBooks({ pages: 90, lentAt, publishedOn: '2030-01-31' });
      expect(
        await db.report(
          ctx,
        )`SELECT MAX(lent_at) AS lent, MAX(published_on) AS published, MAX(pages * ${1.5}) AS more
          FROM ${db.query(ctx, Book)} book WHERE lent_at >= ${lentAt}`,
      ).toEqual([{ lent: lentAt.toISOString(), published: '2030-01-31', more: 135 }]);
    });

    it('refuses a table that is not one of its queries, however it is named, and any write', async () => {
      const run = (text) =>
        db.report(ctx)(
          text.split('?'),
          ...text
            .split('?')
            .slice(1)
            .map(() => db.query(ctx, Book)),
        );
      for (const text of [
        'SELECT * FROM book',
        'SELECT * FROM "book"',
        "SELECT * FROM 'book'",
        'select * from public.book',
        'SELECT * FROM ? b, review',
        'SELECT * FROM ? b JOIN ? c ON b.id = c.id, review',
        'SELECT * FROM ? b LEFT JOIN /* x */ review r ON 1 = 1',
        'SELECT * FROM (? b CROSS JOIN (review))',
        'SELECT (SELECT COUNT(*) FROM lys_migration) FROM ? b',
        'SELECT DISTINCT id FROM ? b UNION SELECT id FROM a_view',
        'SELECT id FROM ? b WHERE id IN (TABLE review)',
        'SELECT 1 WHERE 1 IN review',
        'SELECT * FROM ONLY (book)',
        'WITH book AS (SELECT * FROM book) SELECT * FROM book',
        'WITH x AS (SELECT * FROM review) SELECT * FROM x',
        'WITH a_view (id) AS (SELECT id FROM a_view) SELECT * FROM a_view',
      ])
        await expect(run(text).then(() => text)).rejects.toThrow('none of its queries');
      for (const text of [
        'DELETE FROM book',
        'SELECT 1; DROP TABLE book',
        'WITH x AS (DELETE FROM book RETURNING id) SELECT 1',
        'SELECT * INTO copy FROM ? b',
      ])
        await expect(run(text)).rejects.toThrow('writes nothing');
      expect(
        await run(
          'WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3), m AS (SELECT i FROM n) SELECT COUNT(*) AS c FROM m',
        ),
      ).toEqual([{ c: 3 }]);
      await expect(run('SELECT id FROM ? WHERE 1 = 1')).rejects.toThrow('needs an alias');
      await expect(db.report(ctx)`SELECT id FROM ${Book} b`).rejects.toThrow('database.query(ctx, Book)');
      await expect(db.report(ctx)`SELECT 1 WHERE 1 IN (${[]})`).rejects.toThrow('empty list');
      await expect(run("SELECT '?'")).rejects.toThrow('inside quotes');
      await expect(db.report(ctx)`SELECT pin_hash FROM ${db.query(ctx, Reader)} r`).rejects.toMatchObject({
        message: expect.stringContaining('pin_hash'),
      });
    });
  });

  describe('a search by words', () => {
    const LONG = 'x'.repeat(5000);
    const TITLES = [
      'Éclair au café',
      'e\u0301clair, CAFE\u0301',
      "l'ŒUVRE de Łódź",
      'Straße 42-b',
      'the a of',
      'ΟΔΌΣ Ёлка',
      'ann@acme.example 😀ok',
      'déclairé',
    ];

    it('finds the beginnings of words, whatever their case and accents', async () => {
      const [{ id: bookId }] = await addBooks(...TITLES);
      await db.createMany(ctx, Review, [
        { bookId, text: `Delicious ${LONG}` },
        { bookId, text: 'poisonous', isSecret: true },
      ]);
      await newLibrary(app).add(Book, { title: TITLES[0] });
      const searches = {
        'cafe ÉCL': [0, 1],
        'eclair au': [0],
        clair: [],
        'oeuvre LODZ': [2],
        œuv: [2],
        'strasse b 42': [3],
        straß: [3],
        'the of': [4],
        'οδοσ елка': [5],
        acme: [6],
        ok: [6],
        'éclair delicious': [0],
        poisonous: [],
        [LONG.slice(0, 200)]: [0],
        '%': [],
        "'); --": [],
        'eclair* +cafe:*': [0, 1],
        ' ': [0, 1, 2, 3, 4, 5, 6, 7],
      };
      for (const [text, found] of Object.entries(searches))
        expect([text, await titles(`search: ${JSON.stringify(text)}`, member)]).toEqual([
          text,
          found.map((at) => TITLES[at]),
        ]);
      expect(await titles('search: "poison"')).toEqual([TITLES[0]]);
      expect(
        await outcomeOf(
          db
            .query(ctx, Book)
            .search('title', [...'abcdefghijklmnopq'].join(' '))
            .count(),
        ),
      ).toBe('SEARCH_TOO_LONG at search');
    });

    it('sees what its own transaction wrote, needs no index, and can lead a write', async () => {
      await add(Author, { name: 'Émile Zola' });
      expect(await db.query(ctx, Author).search('name', 'zol emile').count()).toBe(1);
      await db.transaction(ctx, async (ctx) => {
        await db.create(ctx, Book, { title: 'Fresh ink' });
        expect(await db.query(ctx, Book).search('title', 'ink').count()).toBe(1);
      });
      expect(
        await db.query(ctx, Book).search(['title', 'reviews.text'], 'fresh').updateAll({ pages: 1 }),
      ).toBe(1);
    });
  });

  describe('a history', () => {
    const entriesFor = async (reader) =>
      (await app.get(Histories).of(reader, Book).many()).map(({ action, field, before, after }) =>
        field ? [field, before, after] : action,
      );

    it('has each changed value and its author, from every kind of write, and nothing that was rolled back', async () => {
      const { id } = await add(Book, { title: 'a', isbn: '1' });
      await db.update(member.ctx, Book, id, { title: 'b', isbn: '1', views: 5 });
      await db.query(ctx, Book).updateAll({ pages: 3 });
      await db.upsertMany(ctx, Book, [{ title: 'c', isbn: '1' }], 'isbn');
      await db.repository(ctx, Book).increment({ id }, 'pages', 2);
      await outcomeOf(
        db.transaction(
          ctx,
          async (ctx) => (
            await db.update(ctx, Book, id, { title: 'lost' }),
            db.delete(ctx, Book, randomUUID())
          ),
        ),
      );
      await db.delete(ctx, Book, id);
      expect(await entriesFor(ctx)).toEqual([]);
      await db.restore(ctx, Book, id);
      expect(await entriesFor(ctx)).toEqual([
        'CREATE',
        ['title', 'a', 'b'],
        ['pages', null, 3],
        ['title', 'b', 'c'],
        ['pages', 3, 5],
        'DELETE',
        'RESTORE',
      ]);
      const entries = app.get(Histories).of(ctx, Book);
      expect((await entries.where({ userId: member.userId }).many()).map(({ field }) => field)).toEqual([
        'title',
      ]);
      expect([
        await entries.updateAll({ userId: null }),
        await entries.deleteAll(),
        await entriesFor(newLibrary(app).owner.ctx),
      ]).toEqual([0, 0, []]);
      await db.purge(ctx, Book, id);
      expect(await app.get(Histories).of(app.system, Book).withDeleted().where({ rowId: id }).count()).toBe(
        0,
      );
    });

    it('stores no secret, and tells nobody of a field or a linked row that they may not read', async () => {
      const [open, secret] = await db.createMany(ctx, Topic, [
        { name: 'open' },
        { name: 'secret', isSecret: true },
      ]);
      const { id } = await add(Book, { title: 'a' });
      await db.update(ctx, Book, id, {
        price: '9.00',
        accessToken: 'first-token',
        pages: 7,
        topicIds: [open.id, secret.id],
      });
      await db.update(ctx, Book, id, { accessToken: null });
      expect(await app.dump()).not.toContain('first-token');
      const token = ['accessToken', null, null];
      expect(await entriesFor(member.ctx)).toEqual([
        'CREATE',
        ['pages', null, 7],
        token,
        ['topics', null, open.id],
        token,
      ]);
      expect(await entriesFor(ctx)).toEqual(
        expect.arrayContaining([
          ['price', null, '9.00'],
          ['topics', null, secret.id],
        ]),
      );

      // The node has no token, and shows its pages only through middleware.
      const shownTo = async (caller) => {
        const [{ history }] = await caller.nodes(
          '{ allBooks { edges { node { history { edges { node { field } } pageInfo { totalCount } } } } } }',
        );
        return [history.pageInfo.totalCount, ...history.edges.map(({ node }) => node.field)];
      };
      expect([await shownTo(member), await shownTo(owner)]).toEqual([
        [2, 'topics', null],
        [4, 'topics', 'topics', 'price', null],
      ]);
    });
  });

  describe('numbers', () => {
    const take = (caller, series, clientId?, atLeast?) =>
      db.transaction(caller, (ctx) => db.nextNumber(ctx, series, { clientId, atLeast }));

    it('have no gap and no double, under races and rollbacks, in each series of each client', async () => {
      expect([
        await take(ctx, 'loan'),
        await take(ctx, 'fine'),
        await take(newLibrary(app).owner.ctx, 'loan'),
      ]).toEqual([1, 1, 1]);
      const crowded = await startLibrary({ lys: { database: { url: app.databaseUrl, poolSize: 6 } } });
      const tries = Array.from({ length: 12 }, (_, at) =>
        crowded.database
          .transaction(ctx, async (ctx) => {
            const numbers = await Promise.all([1, 2].map(() => crowded.database.nextNumber(ctx, 'loan')));
            if (at % 3 === 0) throw new Error('Rolled back');
            return numbers;
          })
          .catch(() => []),
      );
      expect((await Promise.all(tries)).flat().sort((a, b) => a - b)).toEqual(
        Array.from({ length: 16 }, (_, at) => at + 2),
      );
    });

    it('go on from rows that were numbered elsewhere, and never back', async () => {
      const numbers = [];
      for (const atLeast of [40, undefined, 7, 100])
        numbers.push(await take(ctx, 'ported', undefined, atLeast));
      expect(numbers).toEqual([40, 41, 42, 100]);
    });

    it("need a transaction, and a client that is the caller's", async () => {
      const inTwo = newMember(app, [owner.clientId, randomUUID()]).ctx;
      await expect(db.nextNumber(ctx, 'loan')).rejects.toThrow('needs the transaction');
      expect([
        await outcomeOf(take(ctx, 'loan', randomUUID())),
        await outcomeOf(take(inTwo, 'loan')),
        await outcomeOf(take(newStaff(app).ctx, 'loan')),
      ]).toEqual(['NOT_FOUND at clientId', 'INVALID_INPUT at clientId', 'INVALID_INPUT at clientId']);
      expect([
        await take(inTwo, 'loan', owner.clientId),
        await take(newStaff(app).ctx, 'loan', owner.clientId.toUpperCase()),
      ]).toEqual([1, 2]);
    });
  });
});

it("counts the groups of an operation's totals against its cost, whatever the page's size", async () => {
  const app = await startLibrary({ lys: { limits: { cost: 60 } } });
  const { owner } = newLibrary(app);
  const books = Array.from({ length: 40 }, (_, pages) => ({ title: 'x', pages }));
  await app.database.createMany(owner.ctx, Book, books);
  const totals = 'aggregates(groupBy: [PAGES]) { count }';
  expect(await owner.code(`{ allBooks(first: 250) { ${totals} } }`)).toBe('OK');
  expect(await owner.error(`{ allBooks(first: 0) { a: ${totals} b: ${totals} } }`)).toMatchObject({
    detail: expect.stringMatching(/too many groups.*limits.cost/),
  });
});
