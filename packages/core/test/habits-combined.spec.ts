// Where a trash, a history, listeners and links meet the rules, and each other.
import {
  anyOf,
  CALLER,
  ConnectionField,
  Context,
  Ctx,
  Database,
  EntityNode,
  ExtendsEntity,
  FieldRule,
  Fixtures,
  Histories,
  HistoryField,
  holds,
  IdArg,
  KeepsHistory,
  LysApp,
  LysConnection,
  LysDeletion,
  LysEdition,
  LysEntity,
  noneOf,
  ORGANIZATION_ROLE,
  ParametricEntity,
  ParametricNode,
  RowAccess,
  RowRule,
  SoftReference,
  STAFF,
} from '@lys/core';
import { onEachDatabase, tablesOf, TestApp } from '@lys/test-support';
import { Field, Int, ObjectType, ResolveField, Resolver } from '@nestjs/graphql';
import * as orm from 'typeorm';
import { Author, Book, ENTITIES, SEE_SECRETS, Topic } from './library/entities.js';
import { LibraryModule, newLibrary, startLibrary } from './library/library.module.js';
import { newMember, newStaff, outcomeOf } from './sample/callers.js';

const { Column, DeleteDateColumn, Entity, JoinTable, ManyToMany, ManyToOne, OneToOne } = orm;

@Entity('flag')
@RowRule('read', anyOf({ isInternal: false }, STAFF))
class Flag extends ParametricEntity {
  @Column({ default: false }) isInternal!: boolean;
}

@Entity('clerk')
@RowAccess({ organization: 'clientId' })
@KeepsHistory()
class Clerk extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column({ default: '' }) name!: string;
  @Column({ default: '', select: false }) password!: string;
  @Column({ type: 'json', nullable: true }) settings!: object;
  @FieldRule({ read: holds(SEE_SECRETS) }) @Column({ type: 'integer', nullable: true }) salary!: number;
  @ManyToOne(() => Author) author!: unknown;
  @ManyToMany(() => Flag) @JoinTable() flags!: Flag[];
  @OneToOne(() => Badge, 'clerk') badge!: unknown;
  @Column({ default: '' }) phone!: string;
  @ManyToMany(() => Topic) @JoinTable() topics!: unknown[];
  yearly?: number;

  get maskedPhone() {
    return '***';
  }

  @orm.AfterLoad() derive() {
    if (this.salary) this.yearly = this.salary * 12;
  }

  @orm.BeforeInsert() @orm.BeforeUpdate() hash() {
    this.password &&= `hash(${this.password})`;
  }
}

@Entity('badge')
@RowAccess({ via: 'clerk' })
@orm.Index(['clerk', 'number'], { unique: true, where: 'TRUE' })
class Badge extends LysEntity {
  @Column() number!: number;
  @OneToOne(() => Clerk) @orm.JoinColumn() clerk!: unknown;
  @DeleteDateColumn() deletedAt!: Date | null;
}

@Entity('letter')
@RowAccess({ organization: 'clientId' })
@RowRule('read', anyOf(noneOf({ author: { isSecret: true } }), holds(SEE_SECRETS)))
class Letter extends LysEntity {
  @SoftReference('client') clientId!: string;
  @ManyToOne(() => Author) author!: unknown;
}

@Entity('tray')
@RowAccess({ organization: 'clientId' })
class Tray extends LysEntity {
  @SoftReference('client') clientId!: string;
  @SoftReference('user', { external: true }) userId!: string;
  @ManyToMany(() => Paper, 'trays') @JoinTable() papers!: unknown[];
}

@Entity('paper')
@RowAccess({ organization: 'clientId' })
@RowRule('read', { trays: { userId: CALLER } })
class Paper extends LysEntity {
  @SoftReference('client') clientId!: string;
  @ManyToMany(() => Tray, 'papers') trays!: unknown[];
}

@Entity('folder')
@RowAccess({ organization: 'clientId' })
class Folder extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column() name!: string;
  @ManyToOne(() => Folder, { onDelete: 'CASCADE' }) parent!: unknown;
  @DeleteDateColumn() deletedAt!: Date | null;
}

@ObjectType()
class PublicSettings {
  @Field({ nullable: true }) theme?: string;
}

@ObjectType()
class FlagNode extends ParametricNode(Flag) {}

@ObjectType()
class PatronNode extends EntityNode(Author) {}

@ObjectType()
class SubjectNode extends EntityNode(Topic) {}

@ObjectType()
class BadgeNode extends EntityNode(Badge) {
  @Field(() => Int) number!: number;
}

@ObjectType()
class ClerkNode extends EntityNode(Clerk) {
  @Field(() => Int, { nullable: true }) yearly?: number;
  @Field({ nullable: true }) settings?: PublicSettings;
  @Field({ nullable: true }) author?: PatronNode;
  @Field(() => [FlagNode]) flags!: unknown[];
  @Field({ name: 'phone' }) maskedPhone!: string;
  @ConnectionField(() => SubjectNode, { where: { name: 'public' } }) topics!: unknown;
  @Field({ nullable: true }) badge?: BadgeNode;
  @HistoryField() history!: unknown;
}

@ObjectType()
class FolderNode extends EntityNode(Folder) {
  @Field() mayUpdate!: boolean;
  @Field() mayDelete!: boolean;
}

const accessLevels = [ORGANIZATION_ROLE];
const SORTS = { none: [], author: [{ author: { name: 'asc' } }], password: [{ password: 'asc' }] };
let sort;

@Resolver(() => FolderNode)
class Webservices {
  constructor(private readonly database: Database) {}

  @ResolveField(() => Int) living(@Ctx() ctx: Context) {
    return this.database.query(ctx, Folder).count();
  }

  @LysConnection(ClerkNode, { accessLevels })
  formerClerks(@Ctx() ctx: Context) {
    return this.database.query(ctx, Clerk).withDeleted();
  }

  @LysConnection(ClerkNode, { accessLevels })
  carelessClerks(@Ctx() ctx: Context) {
    const clerks = this.database.query(ctx.asSystem('its author was careless'), Clerk);
    return clerks.where({ clientId: ctx.scope.onlyClientId }).orderBy(SORTS[sort]);
  }

  @LysConnection(FolderNode, { accessLevels })
  deletedFolders(@Ctx() ctx: Context) {
    return this.database.query(ctx, Folder).onlyDeleted();
  }

  @LysEdition(FolderNode, { accessLevels }) updateFolder(@IdArg() _id: string) {}
  @LysDeletion(FolderNode, { accessLevels }) deleteFolder(@IdArg() _id: string) {}
}

const entities = [Flag, Clerk, Badge, Letter, Tray, Paper, Folder];
@LysApp({
  name: 'office',
  requires: [LibraryModule],
  entities,
  webservices: [Webservices],
  migrations: [tablesOf(entities, ENTITIES)],
})
class OfficeModule {}

it('refuses at boot an order by a column with select: false, a tree that could escape a trash, and an extension with one', async () => {
  @Resolver()
  class Exposing {
    @LysConnection(ClerkNode, { accessLevels, orderBy: ['password'] }) exposed() {}
  }
  @Entity('twig')
  @RowAccess({ organization: 'clientId' })
  class Twig extends LysEntity {
    @SoftReference('client') clientId!: string;
    @ManyToOne(() => Twig, { onDelete: 'CASCADE' }) parent!: unknown;
    @ManyToOne(() => Folder, { onDelete: 'CASCADE' }) folder!: unknown;
  }
  @ExtendsEntity()
  class ArchivedClerk extends Clerk {
    @DeleteDateColumn() deletedAt!: Date | null;
  }
  for (const [parts, problem] of [
    [{ entities: [ArchivedClerk] }, 'would give Clerk a trash'],
    [{ webservices: [Exposing] }, 'orders by password, which has select: false'],
    [{ entities: [Twig] }, 'Make folder required'],
  ]) {
    @LysApp({ name: 'wrong', requires: [OfficeModule], ...parts })
    class WrongModule {}
    await expect(startLibrary({ imports: [LibraryModule, OfficeModule, WrongModule] })).rejects.toThrow(
      problem,
    );
  }
});

it("runs each extension's listeners beside the entity's, and refuses a listener's relation", async () => {
  const heard = [];
  const extensions = ['first', 'second'].map((name) => {
    @ExtendsEntity()
    class Extension extends Clerk {
      @orm.BeforeInsert() hash() {
        heard.push(`${name} ${this.password}`);
        if (this.name === 'linked') this.author = { id: 'x' };
      }
    }
    return Extension;
  });
  @LysApp({ name: 'extending', requires: [OfficeModule], entities: extensions })
  class ExtendingModule {}
  const app = await startLibrary({ imports: [LibraryModule, OfficeModule, ExtendingModule] });
  const { add } = newLibrary(app);
  await add(Clerk, { password: 'pw' });
  expect(heard).toEqual(['first hash(pw)', 'second hash(pw)']);
  await expect(add(Clerk, { name: 'linked' })).rejects.toThrow(
    'sets the relation author, which would not be written. Set authorId',
  );
});

onEachDatabase('habits that meet', (on) => {
  let app, db, owner, member, add, ctx;
  beforeAll(
    async () =>
      void (db = (app = await startLibrary({ on, imports: [LibraryModule, OfficeModule] })).database),
  );
  beforeEach(() => {
    ({ owner, add } = newLibrary(app));
    [ctx, member, sort] = [owner.ctx, newMember(app, [owner.clientId], ['careless_clerks']), 'none'];
  });

  it('hashes a password that has select: false once, and not at each update', async () => {
    const { id } = await add(Clerk, { password: 'pw' });
    await db.update(ctx, Clerk, id, { name: 'a' });
    await db.repository(ctx, Clerk).save({ id, name: 'b' });
    expect(await db.query(ctx, Clerk).addSelect('password').one()).toMatchObject({
      name: 'b',
      password: 'hash(pw)',
    });
  });

  it('shows nothing that a listener worked out from a hidden value', async () => {
    await add(Clerk, { salary: 1000 });
    const yearly = (caller) => caller.nodes('{ carelessClerks { edges { node { yearly } } } }');
    expect([await yearly(owner), await yearly(member)]).toEqual([[{ yearly: 12000 }], [{ yearly: null }]]);
  });

  it.each(['author', 'password'])('gives no cursor that would hold a hidden %s', async (key) => {
    sort = key;
    expect((await member.error('{ carelessClerks { edges { cursor } } }')).detail).toMatch(
      `is ordered by ${key}`,
    );
  });

  it('says no more in a history than the node does', async () => {
    const staff = newStaff(app).ctx;
    await db.createMany(staff, Flag, [{ id: 'NEW' }, { id: 'SUSPECT', isInternal: true }]);
    const [open, secret] = [
      await add(Author, { name: 'a' }),
      await add(Author, { name: 'b', isSecret: true }),
    ];
    const { id } = await add(Clerk, { authorId: open.id });
    await db.update(staff, Clerk, id, {
      authorId: secret.id,
      settings: { theme: 'dark', hook: 'k-123' },
      phone: '0102',
      topicIds: [(await add(Topic, { name: 'private' })).id],
      flagCodes: ['NEW', 'SUSPECT'],
    });
    const historyOf = async (caller) =>
      (
        await caller.nodes(
          '{ carelessClerks { edges { node { history { edges { node { field before after } } } } } } }',
        )
      )[0].history.edges.map(({ node }) => Object.values(node));
    const anId = expect.any(String);
    expect(await historyOf(member)).toEqual([
      ['flags', null, 'NEW'],
      ['authorId', anId, null],
      [null, null, null],
    ]);
    expect((await historyOf(owner))[1]).toEqual(['authorId', anId, anId]);
  });

  it('keeps hidden what a row in the trash was hiding', async () => {
    const author = await add(Author, { name: 'a', isSecret: true });
    await add(Letter, { authorId: author.id });
    await db.delete(ctx, Author, author.id);
    expect([await db.query(member.ctx, Letter).count(), await db.query(ctx, Letter).count()]).toEqual([0, 1]);
  });

  it('purges no living row by way of the trash, or of an orWhere', async () => {
    const topic = await add(Topic, { name: 'old' });
    const [, trashed] = await db.createMany(
      ctx,
      Book,
      ['x', 'y'].map((title) => ({ title, topicIds: [topic.id] })),
    );
    await db.delete(ctx, Book, trashed.id);
    await db.delete(ctx, Topic, topic.id);
    const books = db.query(ctx, Book);
    expect([
      await books.onlyDeleted().where({ title: 'w' }).orWhere({ title: 'x' }).purgeAll(),
      await books.where({ topics: { name: 'old' } }).purgeAll(),
      await books.withDeleted().many(),
    ]).toMatchObject([0, 1, [{ title: 'x' }]]);
  });

  it('shows no link to a hidden row after an orWhere', async () => {
    const topic = await add(Topic, { name: 't', isSecret: true });
    const { id } = await add(Book, { title: 'x', topicIds: [topic.id] });
    const count = (reader) =>
      db.links(reader, Book, 'topics').where({ targetId: id }).orWhere({ ownerId: id }).count();
    expect([await count(ctx), await count(member.ctx)]).toEqual([1, 0]);
    expect(await outcomeOf(db.link(ctx, Book, id, 'topics', { set: [], add: [topic.id] }))).toBe(
      'INVALID_INPUT at topics',
    );
  });

  it('meets a rule about links from the side without @JoinTable', async () => {
    const [first, second, theirs] = await db.createMany(
      ctx,
      Tray,
      [owner, owner, member].map(({ userId }) => ({ userId })),
    );
    const { id } = await add(Paper, { trayIds: [first.id] });
    await db.update(ctx, Paper, id, { trayIds: [second.id] });
    expect([
      await outcomeOf(db.update(ctx, Paper, id, { trayIds: [theirs.id] })),
      await outcomeOf(db.update(member.ctx, Tray, theirs.id, { paperIds: [id] })),
      await db.query(ctx, Paper).with('trays').one(),
    ]).toMatchObject(['PERMISSION_DENIED', 'NOT_FOUND at paperIds', { trays: [{ id: second.id }] }]);
  });

  it('takes a whole branch of a tree to the trash, and brings back what went with it', async () => {
    const top = await add(Folder, { name: 'top' });
    const middle = await add(Folder, { name: 'middle', parentId: top.id });
    const [, early] = await db.createMany(
      ctx,
      Folder,
      ['leaf', 'early'].map((name) => ({ name, parentId: middle.id })),
    );
    const names = async (query) => (await query.many()).map(({ name }) => name);
    const folders = db.query(ctx, Folder);
    await db.delete(ctx, Folder, early.id);
    app.clock.advance(1);
    await db.delete(ctx, Folder, top.id);
    expect([
      await names(folders),
      await names(folders.onlyDeleted()),
      await outcomeOf(db.restore(ctx, Folder, middle.id)),
    ]).toEqual([[], ['top'], 'NOT_FOUND']);
    expect(await owner.nodes('{ deletedFolders { edges { node { mayUpdate mayDelete living } } } }')).toEqual(
      [{ mayUpdate: false, mayDelete: true, living: 0 }],
    );
    await db.restore(ctx, Folder, top.id);
    expect([await names(folders), await names(folders.onlyDeleted())]).toEqual([
      ['top', 'middle', 'leaf'],
      ['early'],
    ]);
  });

  it("prefers the living row of a one-to-one relation, and keeps a value in the trash with where: 'TRUE'", async () => {
    const { id: clerkId } = await add(Clerk, {});
    await db.delete(ctx, Badge, (await add(Badge, { clerkId, number: 1 })).id);
    expect(await outcomeOf(add(Badge, { clerkId, number: 1 }))).toMatch('CONFLICT');
    await add(Badge, { clerkId, number: 2 });
    expect([
      await db.query(ctx, Clerk).withDeleted().with('badge').one(),
      await db.repository(ctx, Clerk).findOne({ where: {}, withDeleted: true, relations: { badge: true } }),
      ...(await owner.nodes('{ formerClerks { edges { node { badge { number } } } } }')),
    ]).toMatchObject(Array(3).fill({ badge: { number: 2 } }));
  });

  it('leaves out of the trash a branch that is a loop, and what is being erased', async () => {
    const top = await add(Folder, { name: 'top' });
    const child = await add(Folder, { name: 'child', parentId: top.id });
    await db.update(ctx, Folder, top.id, { parentId: child.id });
    expect(await outcomeOf(db.delete(ctx, Folder, top.id))).toBe('CONFLICT at parentId');
    const { id } = await add(Folder, { name: 'personal' });
    await db.delete(app.get(Histories).forgetting(app.system), Folder, id);
    const folders = db.query(ctx, Folder);
    expect([await folders.count(), await folders.withDeleted().count()]).toEqual([2, 2]);
  });

  it("gives a fixture's withdrawn value its default as that is stored", async () => {
    @Entity('fee')
    @RowAccess('shared')
    @orm.Index(['code'], { unique: true, where: 'TRUE' })
    class Fee extends LysEntity {
      @Column() code!: string;
      @Column({ default: 500, transformer: { to: (euros) => euros * 100, from: (cents) => cents / 100 } })
      amount!: number;
      @DeleteDateColumn() deletedAt!: Date | null;
    }
    const [url, migrations, amounts] = [await on.create(), [tablesOf([Fee])], []];
    for (const rows of [[{}], [{ amount: 7 }], [{}], [], [{}]]) {
      class Fees extends Fixtures(Fee, { key: ['code'], earlierRows: 'remove' }) {
        rows() {
          return rows.map((row) => ({ code: 'A', ...row }));
        }
      }
      @LysApp({ name: 'fees', entities: [Fee], fixtures: [Fees], migrations })
      class FeesModule {}
      const { database, system } = await TestApp.start({
        imports: [FeesModule],
        lys: { database: { url, poolSize: 1 } },
      });
      amounts.push((await database.query(system, Fee).first())?.amount);
    }
    expect(amounts).toEqual([5, 7, 5, undefined, 5]);
  });

  it("applies a fixture's new value over what a listener made of the old, and adopts a row in the trash", async () => {
    @Entity('kind')
    class Kind extends ParametricEntity {
      @DeleteDateColumn() deletedAt!: Date | null;
      @orm.BeforeInsert() @orm.BeforeUpdate() shout() {
        this.description &&= this.description.toUpperCase();
      }
    }
    const [url, migrations, seen] = [await on.create(), [tablesOf([Kind])], []];
    for (const [index, description] of ['first', 'second', 'third', 'fourth'].entries()) {
      class Kinds extends Fixtures(Kind) {
        rows() {
          return [{ id: 'A', description }, ...(index > 0 ? [{ id: 'B' }] : [])];
        }
      }
      @LysApp({ name: 'kinds', entities: [Kind], fixtures: [Kinds], migrations })
      class KindsModule {}
      const { database, system } = await TestApp.start({
        imports: [KindsModule],
        lys: { database: { url, poolSize: 1 } },
      });
      seen.push(...(await database.query(system, Kind).many()).map((kind) => kind.description));
      if (index === 0) await database.create(system, Kind, { id: 'B', deletedAt: new Date() });
      if (index === 2) await database.update(system, Kind, 'A', { description: 'edited' });
    }
    expect(seen).toEqual(['FIRST', 'SECOND', 'THIRD', 'EDITED']);
  });
});
