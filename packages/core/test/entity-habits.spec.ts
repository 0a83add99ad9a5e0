import { randomUUID } from 'node:crypto';
import { ANYONE, CALLER, LysApp, LysEntity, noneOf, RowAccess, RowRule, SoftReference } from '@lys/core';
import { onEachDatabase, tablesOf } from '@lys/test-support';
import * as orm from 'typeorm';
import { Author, Book, ENTITIES, Reader, Review, Topic } from './library/entities.js';
import { LibraryModule, newLibrary, startLibrary } from './library/library.module.js';
import { newMember, newStaff, outcomeOf } from './sample/callers.js';

const { Column, DeleteDateColumn, Entity, JoinTable, ManyToMany, ManyToOne, MoreThan } = orm;
const EVENTS = ['Insert', 'Update', 'SoftRemove', 'Recover', 'Remove'].flatMap((each) => [
  `Before${each}`,
  `After${each}`,
]);
let heard = [];

@Entity('circle')
@RowAccess({ organization: 'clientId' })
class Circle extends LysEntity {
  @SoftReference('client') clientId!: string;
  @SoftReference('user', { external: true }) userId!: string;
  @Column({ default: false }) isClosed!: boolean;
  @DeleteDateColumn() deletedAt!: Date | null;
}

@Entity('memo')
@RowAccess({ organization: 'clientId' })
@RowRule('read', { circles: { userId: CALLER } })
@RowRule(['create', 'update'], noneOf({ circles: { isClosed: true } }))
@RowRule('delete', ANYONE)
class Memo extends LysEntity {
  @SoftReference('client') clientId!: string;
  @ManyToMany(() => Circle) @JoinTable() circles!: Circle[];
  @ManyToMany(() => Memo) @JoinTable() answers!: Memo[];
}

@Entity('loan')
@RowAccess({ organization: 'clientId' })
class Loan extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column({ default: '' }) note!: string;
  @ManyToOne(() => Book, { onDelete: 'CASCADE' }) book!: Book;
  @DeleteDateColumn() deletedAt!: Date | null;
}
for (const event of EVENTS) {
  Loan.prototype[event] = function () {
    heard.push(`${event} ${this.note}${this.id ? '' : ', new'}${this.deletedAt ? ', deleted' : ''}`);
    if (this.note === `fail ${event}`) throw new Error('The listener failed.');
  };
  orm[event]()(Loan.prototype, event);
}

const MORE = [Circle, Memo, Loan];
@LysApp({ name: 'more', requires: [LibraryModule], entities: MORE, migrations: [tablesOf(MORE, ENTITIES)] })
class MoreModule {}

onEachDatabase("TypeORM's habits", (on) => {
  let app, db, owner, member, add, ctx;
  beforeAll(
    async () => void (db = (app = await startLibrary({ on, imports: [LibraryModule, MoreModule] })).database),
  );
  beforeEach(() => {
    ({ owner, member, add } = newLibrary(app));
    [ctx, heard] = [owner.ctx, []];
  });
  const topicsOf = async (book, reader = ctx) =>
    (await db.related(reader, Book, book, 'topics')).map(({ name }) => name);
  const addTopics = (...names) =>
    db.createMany(
      ctx,
      Topic,
      names.map((name) => ({ name, isSecret: name === 'secret' })),
    );

  describe('a many-to-many relation', () => {
    it('is written by ids, by rows and by link, and is read from both sides', async () => {
      const [a, b, c] = await addTopics('a', 'b', 'c');
      const book = await add(Book, { title: 'x', topicIds: [a.id, b.id, a.id], formatCodes: ['PAPER'] });
      expect(await topicsOf(book)).toEqual(['a', 'b']);
      await db.update(ctx, Book, book.id, { topics: [b, c] });
      await db.link(ctx, Book, book.id, 'topics', { add: [a.id, b.id], remove: [c.id] });
      expect(await topicsOf(book)).toEqual(['a', 'b']);
      await db.update(ctx, Topic, c.id, { bookIds: [book.id] });
      expect(
        await db
          .query(ctx, Topic)
          .where({ books: { title: 'x' } })
          .count(),
      ).toBe(3);
      expect(await owner.nodes('{ allBooks { edges { node { formats { code } } } } }')).toEqual([
        { formats: [{ code: 'PAPER' }] },
      ]);
      expect(await db.query(ctx, Book).with('topics').one()).toMatchObject({
        version: 4,
        topics: { length: 3 },
      });
    });

    it('keeps the links to rows that the writer cannot see, and takes none of those rows', async () => {
      const [open, secret] = await addTopics('open', 'secret');
      const book = await add(Book, { title: 'x', topicIds: [open.id, secret.id] });
      expect(await topicsOf(book, member.ctx)).toEqual(['open']);
      await db.update(member.ctx, Book, book.id, { topicIds: [] });
      await db.link(member.ctx, Book, book.id, 'topics', { remove: [secret.id] });
      expect(await topicsOf(book)).toEqual(['secret']);
      expect(await db.links(member.ctx, Book, 'topics').count()).toBe(0);
      for (const id of [secret.id, randomUUID()])
        expect(await outcomeOf(db.update(member.ctx, Book, book.id, { topicIds: [id] }))).toBe(
          'NOT_FOUND at topicIds',
        );
    });

    it('joins no two clients, even for staff, and leaves nothing of a refused write', async () => {
      const theirs = await newLibrary(app).add(Topic, { name: 'theirs' });
      const book = await add(Book, { title: 'x', topicIds: (await addTopics('ours')).map(({ id }) => id) });
      const staff = newStaff(app).ctx;
      expect([
        await outcomeOf(add(Book, { title: 'y', topicIds: [theirs.id] })),
        await outcomeOf(db.update(staff, Book, book.id, { title: 'z', topicIds: [theirs.id] })),
        await outcomeOf(db.update(staff, Topic, theirs.id, { bookIds: [book.id] })),
        await outcomeOf(db.update(staff, Book, book.id, { clientId: theirs.clientId })),
        await outcomeOf(
          db.transaction(ctx, (ctx) =>
            db.create(ctx, Book, { title: 'y', topicIds: [theirs.id] }).catch(() => 'caught'),
          ),
        ),
      ]).toEqual([
        'NOT_FOUND at topicIds',
        'INVALID_INPUT at topicIds',
        'INVALID_INPUT at bookIds',
        'INVALID_INPUT at clientId',
        'NOT_FOUND at topicIds',
      ]);
      expect(await db.query(ctx, Book).many()).toMatchObject([{ title: 'x', version: 1 }]);
    });

    it("follows the update rule of the row that owns it, from either side and through the join table's query", async () => {
      const [a, b] = await addTopics('a', 'b');
      const book = await add(Book, { title: 'x', isLocked: true, topicIds: [a.id] });
      expect([
        await outcomeOf(db.link(ctx, Book, book.id, 'topics', { add: [b.id] })),
        await outcomeOf(db.update(ctx, Topic, a.id, { bookIds: [] })),
        await db.links(ctx, Book, 'topics').deleteAll(),
        await topicsOf(book),
      ]).toEqual(['PERMISSION_DENIED', 'NOT_FOUND at bookIds', 0, ['a']]);
    });

    it('can carry a rule, which sees the links as they are written, and no row in the trash', async () => {
      const other = newMember(app, [owner.clientId]);
      const [mine, theirs, closed] = await db.createMany(
        app.system,
        Circle,
        [member, other, member].map(({ userId }, at) => ({
          clientId: owner.clientId,
          userId,
          isClosed: at === 2,
        })),
      );
      const write = (...circles) => outcomeOf(db.create(member.ctx, Memo, { circles }));
      expect([await write(theirs), await write(mine, closed), await write(mine)]).toEqual([
        'PERMISSION_DENIED',
        'PERMISSION_DENIED',
        'OK',
      ]);
      const memo = await db.query(member.ctx, Memo).one();
      expect(await outcomeOf(db.update(member.ctx, Memo, memo.id, { circles: [theirs] }))).toBe(
        'PERMISSION_DENIED',
      );
      await db.update(member.ctx, Memo, memo.id, { answers: [memo] });
      expect(await db.query(member.ctx, Memo).with('answers').one()).toMatchObject({
        answers: [{ id: memo.id }],
      });
      await db.delete(ctx, Circle, mine.id);
      expect(await db.query(member.ctx, Memo).withDeleted().count()).toBe(0);
    });
  });

  describe('a row in the trash', () => {
    it('shows nowhere, and neither do its children, until it is restored', async () => {
      const [author, [topic]] = [await add(Author, { name: 'Ann' }), await addTopics('t')];
      const book = await add(Book, { title: 'x', genre: 'COMIC', authorId: author.id, topicIds: [topic.id] });
      await add(Review, { bookId: book.id });
      await add(Loan, { bookId: book.id });
      const traces = async () => [
        ...(await Promise.all(
          [Book, Review, Loan].map((entity) =>
            db
              .query(app.system, entity)
              .where(entity === Book ? { id: book.id } : { bookId: book.id })
              .count(),
          ),
        )),
        await db.query(ctx, Author).where({ books: {} }).count(),
        (await db.related(ctx, Topic, topic, 'books')).length,
        (await owner.nodes('{ allAuthors { edges { node { comicCount } } } }'))[0].comicCount,
        (await db.report(ctx)`SELECT COUNT(*) AS n FROM ${db.query(ctx, Book)} b`)[0].n,
      ];
      await db.delete(ctx, Book, book.id);
      expect(await traces()).toEqual(Array(7).fill(0));
      expect([
        await outcomeOf(add(Review, { bookId: book.id })),
        await outcomeOf(db.create(app.system.withDeleted, Review, { bookId: book.id })),
        await outcomeOf(db.update(ctx, Book, book.id, { title: 'y' })),
        await outcomeOf(db.delete(ctx, Book, book.id)),
      ]).toEqual(['NOT_FOUND at bookId', 'NOT_FOUND at bookId', 'NOT_FOUND', 'NOT_FOUND']);
      expect(
        await owner.nodes('{ deletedBooks { edges { node { title reviewCount topics { name } } } } }'),
      ).toEqual([{ title: 'x', reviewCount: 1, topics: [{ name: 't' }] }]);

      expect(await db.restore(ctx, Book, book.id)).toMatchObject({ deletedAt: null, version: 3 });
      expect(await traces()).toEqual(Array(7).fill(1));
      await db.delete(ctx, Author, author.id);
      expect(await db.related(ctx, Book, book, 'author')).toBeNull();
    });

    it('gives its unique value up, and is not restored over its successor', async () => {
      const first = await add(Book, { title: 'first', isbn: '1' });
      await db.delete(ctx, Book, first.id);
      await db.upsertMany(
        ctx,
        Book,
        [
          { title: 'second', isbn: '1' },
          { title: 'third', isbn: '1' },
        ],
        'isbn',
      );
      expect([
        await outcomeOf(add(Book, { title: 'x', isbn: '1' })),
        await outcomeOf(db.restore(ctx, Book, first.id)),
      ]).toEqual(['CONFLICT at isbn', 'CONFLICT at isbn']);
      expect((await db.query(ctx, Book).withDeleted().many()).map(({ title }) => title)).toEqual([
        'first',
        'third',
      ]);
    });

    it('is restored and purged only by those who may delete it, and never by an update', async () => {
      const [book, locked] = [
        await add(Book, { title: 'x' }),
        await add(Book, { title: 'y', isLocked: true }),
      ];
      const loan = await add(Loan, { bookId: book.id });
      await db.delete(ctx, Loan, loan.id);
      for (const { id } of [book, locked]) await db.delete(app.system, Book, id);
      const stranger = newLibrary(app).owner.ctx;
      expect([
        await outcomeOf(db.restore(stranger, Book, book.id)),
        await outcomeOf(db.purge(stranger, Book, book.id)),
        await outcomeOf(db.restore(ctx, Book, locked.id)),
        await outcomeOf(db.purge(ctx, Book, locked.id)),
        await outcomeOf(db.restore(ctx, Loan, loan.id)),
        await outcomeOf(db.query(ctx, Book).withDeleted().updateAll({ deletedAt: null })),
        await outcomeOf(add(Book, { title: 'z', deletedAt: new Date() })),
        await outcomeOf(db.purge(ctx, Book, book.id)),
      ]).toEqual([
        'NOT_FOUND',
        'NOT_FOUND',
        'PERMISSION_DENIED',
        'PERMISSION_DENIED',
        'NOT_FOUND',
        'INVALID_INPUT at deletedAt',
        'INVALID_INPUT at deletedAt',
        'OK',
      ]);
      expect([
        await db.query(ctx, Book).withDeleted().count(),
        await db.query(ctx, Loan).withDeleted().count(),
      ]).toEqual([1, 0]);
    });
  });

  it('lets one of several edits of the same version through, and tells the others', async () => {
    const { id, version } = await add(Book, { title: 'x' });
    const edits = ['a', 'b', 'c'].map((title, at) =>
      outcomeOf(db.update(ctx, Book, id, { title, version, ...(at === 0 && { topicIds: [] }) })),
    );
    expect((await Promise.all(edits)).sort()).toEqual(['CONFLICT at version', 'CONFLICT at version', 'OK']);
    expect(await outcomeOf(db.query(ctx, Book).updateAll({ title: 'd', version }))).toBe(
      'CONFLICT at version',
    );
    expect(await db.update(ctx, Book, id, { title: 'e' })).toMatchObject({ version: 3 });
    const last = await add(Book, { title: 'x', version: 2 ** 31 - 1 });
    expect(await db.update(ctx, Book, last.id, { title: 'y' })).toMatchObject({ version: 1 });
  });

  it('transforms a value on its way in and out, in conditions, cursors and totals too', async () => {
    await db.createMany(
      ctx,
      Reader,
      [19.9, 5, null].map((deposit) => ({ name: 'r', deposit })),
    );
    const readers = db.query(ctx, Reader);
    expect((await db.report(ctx)`SELECT MAX(deposit) AS cents FROM ${readers} r`)[0].cents).toBe(1990);
    expect(await readers.where({ deposit: MoreThan(10) }).many()).toMatchObject([{ deposit: 19.9 }]);
    const { rows, cursorOf } = await readers.orderBy('deposit').page({ first: 1 });
    expect((await readers.orderBy('deposit').page({ after: cursorOf(rows[0]) })).rows).toMatchObject([
      { deposit: 19.9 },
      { deposit: null },
    ]);
    expect(
      await owner.get(
        '{ carelessReaders(filter: { deposit: { lt: 20.5 } }) { aggregates { sum { deposit } } } }',
      ),
    ).toEqual({ aggregates: [{ sum: { deposit: 24.9 } }] });
  });

  it('keeps an embedded object in columns of its own, each under the rule of the whole', async () => {
    const { id } = await add(Reader, {
      name: 'Ann',
      address: { city: 'Lyon', postalCode: '69 001' },
      home: { city: 'Nice' },
    });
    expect(await db.update(member.ctx, Reader, id, { address: { city: 'Paris' } })).toMatchObject({
      address: { city: 'Paris', postalCode: '69001' },
      home: { city: null },
      greeting: 'Ann of null',
    });
    expect(await outcomeOf(db.update(member.ctx, Reader, id, { home: null }))).toBe(
      'PERMISSION_DENIED at home.city',
    );
    expect(await outcomeOf(add(Reader, { name: 'x', address: { town: 'y' } }))).toBe(
      'INVALID_INPUT at address.town',
    );
    const inNice = (reader) =>
      db
        .query(reader, Reader)
        .where({ home: { city: 'Nice' } })
        .count();
    expect([await inNice(ctx), await inNice(member.ctx)]).toEqual([1, 0]);
    expect(await db.report(ctx)`SELECT address_city, private_city FROM ${db.query(ctx, Reader)} r`).toEqual([
      { address_city: 'Paris', private_city: 'Nice' },
    ]);
    expect(
      await member.nodes(
        '{ carelessReaders(filter: { address: { city: { eq: "Paris" } } }) { edges { node { greeting home { city } } } } }',
      ),
    ).toEqual([{ greeting: 'Ann of null', home: { city: null } }]);
  });

  it('reads a column with select: false only when it is asked for', async () => {
    const created = await add(Reader, { name: 'Ann', pin: '1234' });
    const readers = db.query(ctx, Reader);
    const rows = [
      created,
      await db.update(ctx, Reader, created.id, { name: 'Bo' }),
      await readers.one(),
      await readers.addSelect('pinHash').one(),
    ];
    expect(rows.map(({ pinHash }) => pinHash)).toEqual([undefined, undefined, undefined, 'hash of 1234']);
  });

  describe('a listener', () => {
    it('sees the stored row, and sets what the caller could not', async () => {
      await add(Reader, { name: 'Ann', card: '1', home: { city: 'Nice' } });
      expect(await db.query(member.ctx, Reader).updateAll({ name: 'Bo' })).toBe(1);
      await db.upsertMany(ctx, Reader, [{ name: 'Cy', card: '2' }], 'card');
      expect((await db.query(ctx, Reader).many()).map(({ slug }) => slug)).toEqual(['bo-4', 'cy-0']);
      for (const [values, outcome] of [
        [{ slug: 'mine' }, 'PERMISSION_DENIED at slug'],
        [{ derive: 1 }, 'INVALID_INPUT at derive'],
        [{ pni: '1234' }, 'INVALID_INPUT at pni'],
        [{ address: 'Lyon' }, 'INVALID_INPUT at address'],
        [{ slug: null }, 'OK'],
      ])
        expect(await outcomeOf(add(Reader, { name: 'x', ...values }))).toBe(outcome);
    });

    it('may derive again a value that a form sends back unchanged', async () => {
      const { id, slug } = await add(Reader, { name: 'Ann' });
      expect(await db.update(ctx, Reader, id, { name: 'Bo', slug })).toMatchObject({ slug: 'bo-0' });
    });

    it('runs around each kind of write, and undoes the one that it fails', async () => {
      const { id } = await add(Loan, { note: 'a' });
      await db.update(ctx, Loan, id, { note: 'b' });
      for (const method of ['delete', 'restore', 'purge']) await db[method](ctx, Loan, id);
      expect(heard).toEqual([
        ...['BeforeInsert a, new', 'AfterInsert a', 'BeforeUpdate b', 'AfterUpdate b', 'BeforeSoftRemove b'],
        ...[
          'AfterSoftRemove b, deleted',
          'BeforeRecover b, deleted',
          'AfterRecover b',
          'BeforeRemove b',
          'AfterRemove b',
        ],
      ]);
      await expect(add(Loan, { note: 'fail AfterInsert' })).rejects.toThrow('The listener failed');
      expect(await db.query(ctx, Loan).count()).toBe(0);
    });
  });

  it('holds a check, exactly, and names its columns', async () => {
    const tries = [
      [{ paid: '0.10', owed: '0.20', billed: '0.30' }, 'OK'],
      [{ paid: '0.10', owed: '0.20', billed: '0.31' }, 'INVALID_INPUT at paid'],
      [{ owed: '100.50', billed: '100.50' }, 'OK'],
      [{ owed: '100.51', billed: '100.51' }, 'INVALID_INPUT at paid'],
      [{ name: 'éééééé' }, 'OK'],
      [{ name: "it's \\" }, 'INVALID_INPUT at name'],
    ];
    for (const [values, outcome] of tries)
      expect([values, await outcomeOf(add(Reader, { name: 'x', ...values }))]).toEqual([values, outcome]);
    await expect(db.query(ctx, Reader).updateAll({ name: 'too long' })).rejects.toThrow(
      'name must meet the check short_names',
    );
  });

  it('holds a partial unique index for the rows that meet its condition, and for no others', async () => {
    const addCard = (isActive) => outcomeOf(add(Reader, { name: 'x', card: '7', isActive }));
    expect([await addCard(false), await addCard(false), await addCard(true), await addCard(true)]).toEqual([
      'OK',
      'OK',
      'OK',
      'CONFLICT at card',
    ]);
    await db.upsertMany(ctx, Reader, [{ name: 'y', card: '7' }], 'card');
    expect((await db.query(ctx, Reader).many()).map(({ name }) => name)).toEqual(['x', 'x', 'y']);
  });
});
