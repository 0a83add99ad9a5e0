// One service, run on TypeORM's own repositories and on Lys's. TypeORM runs on PostgreSQL, where NULL sorts last.
import { LysApp, LysEntity, RowAccess, SoftReference } from '@lys/core';
import { describeWith, onEachDatabase, postgres, tablesOf, whenFileEnds } from '@lys/test-support';
import * as orm from 'typeorm';
import { Author, Book, Reader, Topic } from './library/entities.js';
import { newLibrary, startLibrary } from './library/library.module.js';
import { newTenant, outcomeOf, startSample } from './sample/callers.js';

const { Any, Between, Column, Entity, ILike, In, IsNull, LessThan, Like, MoreThan, Not, Or, Raw } = orm;

class Size {
  @Column({ type: 'integer', nullable: true }) width!: number | null;
}

/** The same entities on each base: Lys's, and the one that a TypeORM application has. */
function entitiesOn(Base) {
  @Entity('maker')
  @RowAccess({ organization: 'clientId' })
  class Maker extends Base {
    @SoftReference('client', { nullable: true }) clientId!: string;
    @Column() name!: string;
    @orm.OneToMany(() => Part, 'maker') parts!: unknown[];
    @orm.AfterLoad() count() {
      this.partCount = this.parts?.length;
    }
  }
  @Entity('mark')
  @RowAccess({ organization: 'clientId' })
  class Mark extends Base {
    @SoftReference('client', { nullable: true }) clientId!: string;
    @Column() name!: string;
    @orm.ManyToMany(() => Login, 'marks', { onDelete: 'RESTRICT' }) logins!: unknown[];
  }
  @Entity('login')
  @RowAccess({ organization: 'clientId' })
  @orm.Unique(['clientId', 'name'])
  class Login extends Base {
    @SoftReference('client', { nullable: true }) clientId!: string;
    @Column('character varying') name!: string;
    @Column({ default: '', select: false }) password!: string;
    @Column({ default: '' }) origin!: string;
    @Column({ type: 'enum', enum: ['LOW', 'MEDIUM', 'HIGH'], default: 'LOW' }) trust!: string;
    @orm.ManyToOne(() => Maker) maker!: unknown;
    @orm.ManyToMany(() => Mark, 'logins') @orm.JoinTable() marks!: unknown[];
    @orm.BeforeInsert() hash() {
      this.password &&= `hash(${this.password}${this.salt ?? ''})`;
      this.salt = undefined;
    }
    @orm.BeforeInsert() @orm.BeforeUpdate() describe() {
      this.origin = `${this.maker?.name}, ${this.marks?.length}`;
    }
  }
  @Entity('part')
  @RowAccess({ organization: 'clientId' })
  class Part extends Base {
    @SoftReference('client', { nullable: true }) clientId!: string;
    @Column() name!: string;
    @Column({ type: 'integer', nullable: true }) stock!: number | null;
    @Column({ default: 0 }) saves!: number;
    @Column({ default: 'hush', select: false }) secret!: string;
    @Column({
      default: 'a',
      transformer: { to: (list) => list?.join(), from: (text) => text.split(',') },
      type: 'varchar',
    })
    codes!: string[];
    @Column(() => Size) size!: Size;
    @orm.ManyToOne(() => Maker, 'parts') maker!: unknown;
    @orm.ManyToMany(() => Mark) @orm.JoinTable() marks!: unknown[];
    @orm.VersionColumn() version!: number;
    @orm.DeleteDateColumn() deletedAt!: Date | null;
    @orm.BeforeUpdate() count() {
      this.saves += 1;
    }
  }
  return [Maker, Mark, Part, Login];
}

class OrmBase {
  @orm.PrimaryGeneratedColumn('uuid') id!: string;
}

const OWN = ['clientId', 'makerId', 'createdAt', 'updatedAt', 'raw', 'generatedMaps'];
/** Without what differs by nature: ids, times, and the order of what was loaded in none. */
const plain = (value) =>
  JSON.parse(JSON.stringify(value ?? null), (key, each) => {
    if (OWN.includes(key)) return undefined;
    if (key === 'marks') return each.toSorted((a, b) => a.name.localeCompare(b.name));
    return key === 'id' || key === 'deletedAt' ? !!each : each;
  });

async function service([makers, marks, parts, logins]) {
  const said = {};
  const note = async (what, result) => void (said[what] = plain(await result));
  const [acme, bolt] = await makers.save([{ name: 'acme' }, { name: 'bolt' }]);
  const [red, blue] = await marks.save(marks.create([{ name: 'red' }, { name: 'blue' }]));
  const rows = [
    ['axle', 5, acme, [red]],
    ['belt 50%', null, acme, [red, blue]],
    ['cog_Écrou', 5, bolt, []],
    ['drum', 0, null, [blue]],
  ];
  for (const [name, stock, maker, own] of rows)
    await parts.save(parts.create({ name, stock, maker, marks: own, size: { width: stock }, ignored: 1 }));

  const order = { name: 'ASC' };
  const finds = {
    all: {},
    like: { where: [{ name: Like('%e') }, { name: Like('_ELT%') }, { name: Like('%50\\%') }] },
    ilike: { where: { name: ILike('COG\\_É%') } },
    operators: { where: { stock: Or(Between(1, 5), IsNull()), name: Not(In(['axle'])) } },
    notOfNull: { where: { stock: Not(5) } },
    any: { where: { stock: Any([0, 7]) } },
    none: { where: { name: In([]) } },
    toOne: { where: { maker: { name: 'acme' } }, relations: { maker: true } },
    withoutToOne: { where: { maker: IsNull() }, relations: { maker: true, marks: true } },
    toMany: { where: { marks: { name: 'blue' } }, relations: { marks: true } },
    withoutToMany: { where: { marks: { id: IsNull() } } },
    nullsOfToOne: { where: { maker: { name: Or(IsNull(), Like('b%')) } } },
    notOfToOne: { where: { maker: { name: Not('acme') } } },
    embedded: { where: { size: { width: MoreThan(1) } } },
    transformed: { where: { codes: orm.Equal(['a']) }, take: 1 },
    select: { select: { name: true, secret: true, size: { width: true } } },
    nestedSelect: { select: { id: true, name: true, maker: { id: true } }, relations: { maker: true } },
    keys: { order: { stock: 'DESC', name: 'desc' } },
    nulls: { order: { stock: { direction: 'ASC', nulls: 'FIRST' }, name: 1 } },
    byRelation: { order: { maker: { name: 'DESC' }, name: 'ASC' }, relations: { maker: true } },
    page: { skip: 1, take: 2, relations: { marks: true } },
    skip: { skip: 3 },
  };
  for (const [what, options] of Object.entries(finds))
    await note(what, parts.findAndCount({ order, ...options }));
  await note(
    'nested',
    makers.find({ order: { name: 'ASC', parts: { name: 'DESC' } }, relations: { parts: { marks: true } } }),
  );
  await note(
    'one',
    Promise.all([
      parts.findOneBy({ name: 'drum' }),
      parts.findOneBy({ name: 'none' }),
      parts.existsBy({ stock: 0 }),
      parts.countBy({ stock: LessThan(6) }),
    ]),
  );
  await note(
    'totals',
    Promise.all([
      parts.sum('stock'),
      parts.average('stock', { stock: 5 }),
      parts.maximum('stock'),
      parts.minimum('stock', { name: 'none' }),
    ]),
  );

  const axle = await parts.findOneOrFail({
    where: { name: 'axle' },
    relations: { marks: true, maker: true },
  });
  await note('unchanged', parts.save(axle));
  await note(
    'saved',
    parts.save(parts.merge(axle, { stock: 6, maker: bolt, codes: ['b', 'c'], size: { width: 2 } })),
  );
  await note('relinked', parts.save(Object.assign(axle, { marks: [blue], maker: null })));
  await note('preloaded', parts.preload({ id: axle.id, stock: 8 }));
  await note('update', parts.update({ stock: 5 }, { stock: 4, maker: acme }));
  await note('increment', parts.increment({ name: In(['axle', 'belt 50%']) }, 'stock', 3));
  await note('insert', parts.insert([{ name: 'eye' }, { name: 'fan' }]));
  await note('softDelete', parts.softDelete({ name: In(['drum', 'eye']) }));
  await note(
    'trash',
    Promise.all([
      parts.count(),
      parts.find({ withDeleted: true, where: { deletedAt: Not(IsNull()) }, order }),
    ]),
  );
  await note('restore', parts.restore({ name: 'drum' }));
  await note('delete', parts.delete({ name: 'eye' }));
  await parts.softRemove(axle);
  await note('softRemove', [!!axle.deletedAt, await parts.count()]);
  await parts.recover(axle);
  await note('remove', parts.remove(await parts.findOneByOrFail({ name: 'fan' })));
  await note('end', parts.find({ order, relations: { maker: true, marks: true }, withDeleted: true }));

  const green = await marks.save({ name: 'green' });
  const ann = logins.create({ name: 'ann', password: 'pw', trust: 'HIGH', maker: acme, marks: [green] });
  await note('listened', logins.save(Object.assign(ann, { salt: '!' })));
  await note(
    'restricted',
    marks.delete(green.id).catch(() => 'refused'),
  );
  const bob = logins.create({ name: 'bob' });
  await logins.insert(bob);
  await note('inserted', [!!bob.id, bob.trust]);
  for (const password of ['first', 'second']) {
    const values = { clientId: acme.clientId ?? acme.id, name: 'cy', password, trust: 'MEDIUM' };
    await logins.upsert(logins.create(values), ['clientId', 'name']);
  }
  await note('logins', logins.find({ select: { name: true, password: true }, order: { trust: 'DESC' } }));
  return said;
}

const ENTITIES = entitiesOn(LysEntity);
@LysApp({ name: 'parts', entities: ENTITIES, migrations: [tablesOf(ENTITIES)] })
class PartsModule {}

describeWith('PostgreSQL', postgres.available, "beside TypeORM's own repository", () => {
  let expected;
  beforeAll(async () => {
    const entities = entitiesOn(OrmBase);
    const url = await postgres.create();
    const source = await new orm.DataSource({
      type: 'postgres',
      url,
      entities,
      synchronize: true,
      uuidExtension: 'pgcrypto',
      installExtensions: false,
    }).initialize();
    whenFileEnds(() => source.destroy());
    expected = await service(entities.map((entity) => source.getRepository(entity)));
  });

  onEachDatabase('a ported service', (on) => {
    it("gets the same answers, and none from another client's rows", async () => {
      const app = await startSample({ on, imports: [PartsModule] });
      for (const { ctx } of [newTenant(app), newTenant(app)])
        expect(await service(ENTITIES.map((entity) => app.database.repository(ctx, entity)))).toEqual(
          expected,
        );
    });
  });
});

describe('a scoped repository', () => {
  let app, owner, member, add;
  beforeAll(async () => void (app = await startLibrary()));
  beforeEach(() => void ({ owner, member, add } = newLibrary(app)));
  const booksOf = ({ ctx }) => app.database.repository(ctx, Book);

  it("writes no other client's row", async () => {
    const { id } = await add(Book, { title: 'ours' });
    const theirs = booksOf(newLibrary(app).owner);
    const results = [
      await theirs.update(id, { title: 'x' }),
      await theirs.delete(id),
      await theirs.softDelete([id]),
      await theirs.increment({ id }, 'views', 1),
    ];
    expect(results.map(({ affected }) => affected)).toEqual([0, 0, 0, 0]);
    expect([
      await outcomeOf(theirs.save({ id, title: 'x' })),
      await outcomeOf(theirs.remove({ id })),
      await theirs.preload({ id }),
    ]).toEqual(['INVALID_INPUT at id', 'NOT_FOUND', undefined]);
    expect(await booksOf(owner).findOneByOrFail({ id })).toMatchObject({ title: 'ours', version: 1 });
  });

  it('loses nothing that was hidden from whoever loads a row and saves it', async () => {
    const [author, topic] = [
      await add(Author, { name: 'a', isSecret: true }),
      await add(Topic, { name: 't', isSecret: true }),
    ];
    await add(Book, { title: 'old', price: '5.00', authorId: author.id, topicIds: [topic.id] });
    const options = { where: {}, relations: { author: true, topics: true, reviews: true } };
    const book = await booksOf(member).findOneOrFail(options);
    expect(book).toMatchObject({ price: null, author: null, topics: [] });
    await booksOf(member).save(Object.assign(book, { title: 'new' }));
    expect(await booksOf(owner).findOne(options)).toMatchObject({
      title: 'new',
      price: '5.00',
      author: { name: 'a' },
      topics: [{ name: 't' }],
    });
  });

  it('loses nothing either when the saver sees more than the loader did', async () => {
    const author = await add(Author, { name: 'a' });
    const [open, secret] = [await add(Topic, { name: 'o' }), await add(Topic, { name: 's', isSecret: true })];
    await add(Book, { title: 'old', price: '5.00', authorId: author.id, topicIds: [secret.id] });
    await app.database.delete(owner.ctx, Author, author.id);
    const book = await booksOf(member).findOneOrFail({
      where: {},
      relations: { author: true, topics: true },
    });
    book.topics.push(open);
    await app.database.restore(owner.ctx, Author, author.id);
    await booksOf(owner).save(Object.assign(book, { title: 'new' }));
    expect(await booksOf(owner).find({ where: { author }, relations: { topics: true } })).toMatchObject([
      { title: 'new', price: '5.00', topics: { length: 2 } },
    ]);
    await booksOf(owner).save(Object.assign(book, { price: null }));
    expect(await booksOf(owner).countBy({ price: IsNull() })).toBe(1);
  });

  it('keeps a change of key through the next save', async () => {
    const [first, second] = [await add(Author, { name: 'a' }), await add(Author, { name: 'b' })];
    await add(Book, { title: 'x', authorId: first.id });
    const books = booksOf(owner);
    const book = await books.findOneOrFail({ where: {}, relations: { author: true } });
    await books.save(Object.assign(book, { authorId: second.id }));
    await books.save(Object.assign(book, { title: 'y' }));
    expect(await books.countBy({ authorId: second.id })).toBe(1);
  });

  it('keeps a link to a row in the trash, and matches no living row through it', async () => {
    const [old, fresh] = [await add(Topic, { name: 'old' }), await add(Topic, { name: 'new' })];
    const { id } = await add(Book, { title: 'x', topicIds: [old.id] });
    await app.database.delete(owner.ctx, Topic, old.id);
    const [books, where] = [booksOf(owner), { topics: { name: 'old' } }];
    const results = [
      await books.update(where, { title: 'y' }),
      await books.increment(where, 'views', 1),
      await books.delete(where),
    ];
    expect(results.map(({ affected }) => affected)).toEqual([0, 0, 0]);
    const topics = app.database.repository(owner.ctx, Topic);
    const [living, trashed] = await books.save([{ title: 'living' }, { title: 'trashed' }]);
    await books.softDelete(trashed.id);
    expect([
      await outcomeOf(topics.save({ id: old.id, books: [{ id }, living] })),
      await outcomeOf(topics.save({ id: fresh.id, books: [trashed] })),
    ]).toEqual(Array(2).fill('NOT_FOUND at books'));
    await books.save({ id, topics: [fresh] });
    await books.update(id, { topics: [fresh] });
    await app.database.restore(owner.ctx, Topic, old.id);
    expect(await app.database.links(owner.ctx, Book, 'topics').count()).toBe(2);
  });

  it("gives a listener an entity's other properties, declared or not", async () => {
    const readers = app.database.repository(owner.ctx, Reader);
    await readers.save({ name: 'a', pin: '1', note: 'not declared' });
    await readers.insert({ name: 'b', pin: '2', note: 'not declared' });
    expect(await readers.find({ select: { pinHash: true } })).toMatchObject([
      { pinHash: 'hash of 1' },
      { pinHash: 'hash of 2' },
    ]);
  });

  it('refuses to save a stale entity, and saves a list whole or not at all', async () => {
    const books = booksOf(owner);
    const { id } = await books.save({ title: 'a', isbn: '1' });
    const [first, second] = [await books.findOneBy({ id }), await books.findOneBy({ id })];
    await books.save(Object.assign(first, { title: 'b' }));
    expect([
      await outcomeOf(books.save(Object.assign(second, { title: 'c' }))),
      await outcomeOf(books.findOne({ where: { id }, lock: { mode: 'optimistic', version: 1 } })),
      await outcomeOf(books.save([{ title: 'd' }, { title: 'e', isbn: '1' }])),
      await books.count(),
    ]).toEqual(['CONFLICT at version', 'CONFLICT at version', 'CONFLICT at isbn', 1]);
  });

  it('names what it does not support, and the way instead', async () => {
    const books = booksOf(owner);
    const book = await books.save({ title: 'a' });
    for (const [call, remedy] of [
      [() => books.find({ cache: 1000 }), 'option cache is not supported'],
      [() => books.find({ relations: ['topics'] }), '{ topics: true }'],
      [() => books.findBy({ title: Raw(() => '1 = 1') }), 'database.report'],
      [() => books.findBy({ title: undefined }), 'Use IsNull(), or leave it out'],
      [() => books.delete({ author: {} }), 'criteria are empty'],
      [async () => books.manager, 'database.transaction'],
      [() => books.delete({}), 'criteria are empty'],
      [() => books.update(book.id, { views: () => 'views + 1' }), 'Use increment'],
      [() => books.save({ id: book.id, author: { name: 'new' } }), 'Save that row first'],
      [() => books.save({ id: book.id, reviews: [{ id: book.id }] }), 'Save those, with their bookId'],
      [async () => books.createQueryBuilder('b'), 'database.query'],
    ])
      await expect(call()).rejects.toThrow(remedy);
    expect(await books.findBy([])).toEqual([]);
  });
});
