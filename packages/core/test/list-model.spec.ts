// Random filters, sorts, pages and totals, against the same worked out on plain objects.
import { toGlobalId } from '@lys/core';
import { onEachDatabase } from '@lys/test-support';
import fc from 'fast-check';
import { Author, Book, GENRES, Review, Topic } from './library/entities.js';
import { BOOK_LIST, newLibrary, startLibrary } from './library/library.module.js';

const seed = Number(process.env.TEST_LIST_SEED ?? 15);
const numRuns = Number(process.env.TEST_LIST_RUNS ?? 120);

const TEXTS = [
  'apple',
  'Apple',
  'éclair',
  'eclair',
  'Éclair',
  'Zebra',
  'a b',
  'a-b',
  'ab',
  'a%',
  '10',
  '9',
  'œuf',
  'ostie',
  'Ωμέγα',
  'яблоко',
  '',
];
const TIMES = [
  '2029-12-31T23:30:00.000Z',
  '2030-01-01T00:00:00.000Z',
  '2030-03-31T00:59:59.999Z',
  '2030-03-31T22:00:00.000Z',
  '2030-10-31T22:59:59.999Z',
  '1975-06-30T23:15:00.000Z',
];
const VALUES = {
  title: TEXTS,
  name: TEXTS.slice(0, 6),
  genre: GENRES,
  isLocked: [true, false],
  code: ['PAPER', 'AUDIO'],
  pages: [-1, 0, 9, 10],
  age: [30, 40],
  stars: [1, 2, 3],
  price: ['-0.10', '0.20', '9.99', '10.00'],
  publishedOn: ['2029-12-30', '2029-12-31', '2030-01-06', '2030-02-01'],
  lentAt: TIMES,
  isbn: ['a1', 'B2', 'c3'],
};
const ZONES = [undefined, 'Europe/Paris', 'America/St_Johns', 'Asia/Kathmandu', 'Pacific/Kiritimati'];

const oneOf = (values) => fc.constantFrom(...values);
const orNull = (values) => fc.option(oneOf(values), { freq: 3 });
const sometimes = fc.integer({ min: 0, max: 4 }).map((n) => n === 0);
const some = (entries, most) =>
  fc
    .uniqueArray(fc.oneof(...entries), { maxLength: most, selector: ([name]) => name })
    .map(Object.fromEntries);

function comparisonOf(name) {
  const value = oneOf(VALUES[name]);
  const isText = ['title', 'name', 'isbn'].includes(name);
  const operators = [
    ...['eq', 'neq', ...(['genre', 'isLocked'].includes(name) ? [] : ['gt', 'gte', 'lt', 'lte'])].map(
      (each) => [each, value],
    ),
    ...['in', 'notIn'].map((each) => [each, fc.array(value, { maxLength: 3 })]),
    ...(isText ? ['contains', 'startsWith'] : []).map((each) => [
      each,
      oneOf(['a', 'É', 'e', '%', ' ', '', 'ΩΜ', '.']),
    ]),
    ['isNull', fc.boolean()],
  ];
  return fc.oneof(...operators.map(([operator, operand]) => operand.map((each) => ({ [operator]: each }))));
}

function filterOf(columns, relations = {}, depth = 2) {
  const entry = (name, value) => value.map((each) => [name, each]);
  const inner = depth > 0 && filterOf(columns, relations, depth - 1);
  const list = inner && fc.array(inner, { maxLength: 3 });
  return some(
    [
      ...columns.map((name) => entry(name, comparisonOf(name))),
      ...Object.entries(relations).map(([name, value]) => entry(name, value)),
      ...(inner ? [entry('not', inner), entry('or', list), entry('or', list), entry('and', list)] : []),
    ],
    2,
  );
}

const quantified = (filter) =>
  fc.tuple(oneOf(['some', 'every', 'none']), filter).map(([name, inner]) => ({ [name]: inner }));
const FILTER = filterOf(['title', 'isbn', 'genre', 'pages', 'price', 'publishedOn', 'lentAt', 'isLocked'], {
  author: filterOf(['name', 'age'], {}, 1),
  topics: quantified(filterOf(['name'], {}, 1)),
  reviews: quantified(filterOf(['stars'], {}, 1)),
  formats: quantified(filterOf(['code'], {}, 0)),
});
const QUESTION = fc.record({
  asOwner: fc.boolean(),
  place: oneOf(['allBooks', 'allBooks', 'allAuthors', 'allTopics']),
  filter: fc.oneof(fc.constant({}), FILTER, FILTER),
  sort: fc.uniqueArray(fc.tuple(oneOf([...BOOK_LIST.sort, 'genre', 'title']), oneOf(['ASC', 'DESC'])), {
    maxLength: 4,
    selector: ([path]) => path,
  }),
  size: fc.integer({ min: 1, max: 14 }),
  backward: fc.boolean(),
  ends: fc.tuple(fc.nat(), fc.nat()),
  timeZone: oneOf(ZONES),
  groups: fc.uniqueArray(
    fc.oneof(
      oneOf(['genre', 'pages', 'price', 'isLocked', 'author.name', 'author.age', 'publishedOn']).map(
        (path) => [path],
      ),
      fc.tuple(oneOf(['publishedOn', 'lentAt']), oneOf(['day', 'week', 'month', 'year'])),
    ),
    { maxLength: 2, selector: ([path]) => path },
  ),
});

const dictionary = new Intl.Collator('en');
function compare(name, a, b) {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  if (name === 'genre') return GENRES.indexOf(a) - GENRES.indexOf(b);
  if (['title', 'name', 'isbn', 'code'].includes(name)) return dictionary.compare(a, b);
  return name === 'price' ? a - b : Number(a > b) - Number(a < b);
}

function passes(name, value, [operator, operand]) {
  if (operator === 'isNull') return (value === null) === operand;
  if (['eq', 'in', 'neq', 'notIn'].includes(operator))
    return [operand].flat().includes(value) === ['eq', 'in'].includes(operator);
  if (value === null) return false;
  if (operator === 'contains' || operator === 'startsWith')
    return value.toLowerCase()[operator === 'contains' ? 'includes' : operator](operand.toLowerCase());
  const order = compare(name, value, operand);
  return { gt: order > 0, gte: order >= 0, lt: order < 0, lte: order <= 0 }[operator];
}

function matches(row, filter) {
  return Object.entries(filter).every(([name, test]) => {
    if (name === 'not') return !matches(row, test);
    if (name === 'and' || name === 'or')
      return test[name === 'or' ? 'some' : 'every']((each) => matches(row, each));
    if (name === 'author') return !!row.author && matches(row.author, test);
    if (!Array.isArray(row[name]))
      return Object.entries(test).every((entry) => passes(name, row[name], entry));
    const [[quantifier, inner]] = Object.entries(test);
    return (
      row[name][quantifier === 'every' ? 'every' : 'some']((each) => matches(each, inner)) ===
      (quantifier !== 'none')
    );
  });
}

const valueAt = (row, path) => path.split('.').reduce((holder, step) => holder?.[step] ?? null, row);
const lastOf = (path) => path.split('.').at(-1);
const enumOf = (path) => path.replace(/\.|(?=[A-Z])/g, '_').toUpperCase();

function periodOf(value, period, timeZone = 'UTC') {
  if (!period || value === null) return value;
  const day = value.length > 10 ? new Date(value).toLocaleDateString('sv', { timeZone }) : value;
  const monday = new Date(Date.parse(day) - ((new Date(day).getUTCDay() + 6) % 7) * 86_400_000);
  return period === 'week'
    ? monday.toISOString().slice(0, 10)
    : day.slice(0, { day: 10, month: 7, year: 4 }[period]);
}

function totalsOf(books, groups, timeZone) {
  const byKey = new Map(groups.length > 0 ? [] : [['{}', []]]);
  for (const book of books) {
    const key = JSON.stringify(
      Object.fromEntries(
        groups.map(([path, period]) => [path, periodOf(valueAt(book, path), period, timeZone)]),
      ),
    );
    byKey.set(key, [...(byKey.get(key) ?? []), book]);
  }
  const totals = [...byKey].map(([key, rows]) => {
    const [cents, pages, days] = ['price', 'pages', 'publishedOn'].map((name) =>
      rows
        .map((row) => row[name])
        .filter((each) => each !== null)
        .sort((a, b) => compare(name, a, b)),
    );
    const [sum, pageSum] = [
      cents.reduce((total, price) => total + Math.round(price * 100), 0),
      pages.reduce((a, b) => a + b, 0),
    ];
    const mean =
      cents.length > 0
        ? ((Math.sign(sum) * Math.round(Math.abs(sum * 1e4) / cents.length)) / 1e6).toFixed(6)
        : null;
    return {
      key: JSON.parse(key),
      count: rows.length,
      sum: { price: (sum / 100).toFixed(2), pages: pageSum },
      avg: { price: mean, pages: pages.length > 0 ? pageSum / pages.length : null },
      min: { price: cents[0] ?? null },
      max: { pages: pages.at(-1) ?? null, publishedOn: days.at(-1) ?? null },
    };
  });
  return totals.sort((a, b) =>
    groups.reduce((order, [path]) => order || compare(lastOf(path), a.key[path], b.key[path]), 0),
  );
}

const SHELF = fc.record({
  ...Object.fromEntries(
    ['authors', 'topics'].map((name) => [
      name,
      fc.array(
        fc.record({
          name: oneOf(VALUES.name),
          age: orNull(VALUES.age),
          isSecret: sometimes,
          isDeleted: sometimes,
        }),
        { minLength: 6, maxLength: 6 },
      ),
    ]),
  ),
  books: fc.array(
    fc.record({
      ...Object.fromEntries(
        ['pages', 'price', 'publishedOn', 'lentAt'].map((name) => [name, orNull(VALUES[name])]),
      ),
      title: oneOf(TEXTS),
      genre: oneOf(GENRES),
      isLocked: fc.boolean(),
      isDeleted: sometimes,
      author: orNull([0, 1, 2, 3, 4, 5]),
      topics: fc.subarray([0, 1, 2, 3, 4, 5]),
      formats: fc.subarray(VALUES.code),
      reviews: fc.array(fc.record({ stars: orNull(VALUES.stars), isSecret: sometimes }), { maxLength: 3 }),
    }),
    { minLength: 45, maxLength: 45 },
  ),
});

/** Stores a shelf, and gives what a caller who does, or does not, see secrets would find on it. */
async function store(app, clientId, { authors, topics, books }) {
  const { database: db, system } = app;
  const put = async (entity, { isDeleted, ...values }) =>
    (await db.create(system, entity, { ...values, ...(isDeleted && { deletedAt: new Date() }) })).id;
  for (const author of authors) author.id = await put(Author, { ...author, clientId });
  for (const topic of topics)
    topic.id = await put(Topic, { ...topic, age: undefined, isDeleted: false, clientId });
  for (const [index, book] of books.entries()) {
    const { author, reviews, lentAt, ...values } = Object.assign(book, { isbn: VALUES.isbn[index] ?? null });
    book.id = await put(Book, {
      ...values,
      isDeleted: false,
      clientId,
      lentAt: lentAt && new Date(lentAt),
      topics: book.topics.map((at) => topics[at].id),
    });
    await db.createMany(
      system,
      Review,
      reviews.map((review) => ({ ...review, bookId: book.id })),
    );
    if (author !== null)
      await db.sql(system)`UPDATE book SET author_id = ${authors[author].id} WHERE id = ${book.id}`;
  }
  for (const [entity, rows] of [
    [Topic, topics],
    [Book, books],
  ])
    for (const { id } of rows.filter(({ isDeleted }) => isDeleted)) await db.delete(system, entity, id);

  return (seesSecrets) => {
    const isSeen = (row) => !!row && !row.isDeleted && (seesSecrets || !row.isSecret);
    const seen = books.filter(isSeen).map((book) => ({
      ...book,
      price: seesSecrets || book.genre === 'COMIC' ? book.price : null,
      author: isSeen(authors[book.author])
        ? { ...authors[book.author], ...(!seesSecrets && { age: null }) }
        : null,
      topics: book.topics.map((at) => topics[at]).filter(isSeen),
      formats: book.formats.map((code) => ({ code })),
      reviews: book.reviews.filter(isSeen),
    }));
    return {
      allBooks: [seen],
      allAuthors: authors.filter(isSeen).map(({ id }) => seen.filter(({ author }) => author?.id === id)),
      allTopics: topics
        .filter(isSeen)
        .map(({ id }) => seen.filter((book) => book.topics.some((topic) => topic.id === id))),
    };
  };
}

const PAGE = 'edges { cursor node { id } } pageInfo { hasNextPage hasPreviousPage totalCount }';
const TOTALS =
  'aggregates(groupBy: $groupBy, timeZone: $timeZone) { key count sum { price pages } avg { price pages } min { price } max { pages publishedOn } }';

async function ask(caller, place, variables) {
  const stem = { allBooks: 'AllBooks', allAuthors: 'AuthorNodeBooks', allTopics: 'TopicNodeBooks' }[place];
  const call = `(filter: $filter, sort: $sort, first: $first, last: $last, after: $after, before: $before) { ${PAGE} ${TOTALS} }`;
  const query = `query ($filter: ${stem}Filter, $sort: [${stem}Sort!], $groupBy: [BookNodeGroupBy!], $timeZone: String, $first: Int, $last: Int, $after: String, $before: String) {
    ${place}${place === 'allBooks' ? call : `(first: 6) { edges { node { books${call} } } }`} }`;
  return place === 'allBooks'
    ? [await caller.get(query, variables)]
    : (await caller.nodes(query, variables)).map(({ books }) => books);
}

onEachDatabase('a list', (on) => {
  it('agrees with a plain model, whatever its filter, sort, page and groups', async () => {
    const app = await startLibrary({ on });
    const [{ owner, member }, neighbour] = [newLibrary(app), newLibrary(app)];
    const [shelf, theirs] = fc.sample(SHELF, { seed, numRuns: 2, unbiased: true });
    const seenBy = await store(app, owner.clientId, shelf);
    await store(app, neighbour.owner.clientId, { ...theirs, books: theirs.books.slice(0, 8) });
    const idsOf = (books) => books.map(({ id }) => toGlobalId('BookNode', id));
    const shownIn = ({ edges }) => edges.map(({ node }) => node.id);
    let rowsCompared = 0;

    const property = fc.asyncProperty(
      QUESTION,
      async ({ asOwner, place, filter, sort, size, backward, ends, groups, timeZone }) => {
        const keys = [...sort, ['id', sort.at(-1)?.[1]]];
        const inOrder = (a, b) =>
          keys.reduce(
            (order, [path, direction]) =>
              order ||
              compare(lastOf(path), valueAt(a, path), valueAt(b, path)) * (direction === 'DESC' ? -1 : 1),
            0,
          );
        const expected = seenBy(asOwner)[place].map((books) =>
          books.filter((book) => matches(book, filter)).sort(inOrder),
        );
        const common = {
          filter,
          timeZone,
          sort: sort.map(([path, direction]) => ({ field: enumOf(path), direction })),
          groupBy: groups.map((group) => enumOf(group.join('.'))),
        };
        const get = (paging) => ask(asOwner ? owner : member, place, { ...common, ...paging });

        const whole = await get({ first: 50 });
        expect(whole.map(shownIn)).toEqual(expected.map(idsOf));
        expect(whole.map(({ pageInfo, aggregates }) => [pageInfo.totalCount, aggregates])).toEqual(
          expected.map((books) => [books.length, totalsOf(books, groups, timeZone)]),
        );
        const [[books = []], [{ edges = [] } = {}]] = [expected, whole];
        rowsCompared += books.length;
        if (books.length === 0) return;

        // A cursor of one parent's list is a place in the order, and so in every other's too.
        const [from, to] = ends.map((each) => each % books.length).sort((a, b) => a - b);
        for (const [after, before] of [[], [from], [undefined, to], [from, to]]) {
          const pages = await get({
            [backward ? 'last' : 'first']: size,
            after: edges[after]?.cursor,
            before: edges[before]?.cursor,
            groupBy: [],
          });
          const between = expected.map((rows) =>
            rows.filter(
              (row) =>
                !(books[after] && inOrder(row, books[after]) <= 0) &&
                !(books[before] && inOrder(row, books[before]) >= 0),
            ),
          );
          expect(
            pages.map((page) => [shownIn(page), page.pageInfo[backward ? 'hasPreviousPage' : 'hasNextPage']]),
          ).toEqual(
            between.map((rows) => [
              idsOf(backward ? rows.slice(-size) : rows.slice(0, size)),
              rows.length > size,
            ]),
          );
        }
      },
    );
    await fc.assert(property, { seed, numRuns, endOnFailure: true });
    expect(rowsCompared).toBeGreaterThan(5 * numRuns);
  }, 600_000);
});
