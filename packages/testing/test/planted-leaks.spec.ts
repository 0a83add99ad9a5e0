import {
  Context,
  Ctx,
  Database,
  EntityNode,
  IdArg,
  IdField,
  LysApp,
  LysConnection,
  LysCreation,
  LysDeletion,
  LysEdition,
  LysEntity,
  LysGetter,
  LysMutation,
  LysQuery,
  LysSubscription,
  ORGANIZATION_ROLE,
  RowAccess,
  SoftReference,
} from '@lys/core';
import { whenFileEnds } from '@lys/test-support';
import { Args, Field, InputType, Int, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { Type } from 'class-transformer';
import { Matches } from 'class-validator';
import { Column, Entity, ManyToOne } from 'typeorm';
import { checkIsolation, TestApp } from '../src/index.js';

@Entity('folder')
@RowAccess({ organization: 'clientId' })
class Folder extends LysEntity {
  @Column() name: string;
  @SoftReference('client') clientId: string;
}

@Entity('memo')
@RowAccess({ organization: 'clientId' })
class Memo extends LysEntity {
  @Column() text: string;
  @SoftReference('client') clientId: string;
  @Column({ type: 'uuid', nullable: true }) folderId: string;
  @ManyToOne(() => Folder) folder: Folder;
}

@ObjectType()
class FolderNode extends EntityNode(Folder) {
  @Field() name: string;
}

@ObjectType()
class MemoNode extends EntityNode(Memo) {
  @Field() text: string;
  @Field({ nullable: true }) folder?: FolderNode;
}

@InputType()
class FilingInput {
  @IdField(() => FolderNode) folderId: string;
}

@InputType()
class MemoInput {
  @Field() text: string;
  @Field({ nullable: true }) @Type(() => FilingInput) filing?: FilingInput;
}

@InputType()
class CodeInput {
  @Field() @Matches(/^X-\d+$/) reference: string;
}

const org = { accessLevels: [ORGANIZATION_ROLE] };
let planted;
/** The context of a careless author, where the test has planted that mistake. */
const unless = (mistake, ctx) => (planted === mistake ? ctx.asSystem('it is quicker') : ctx);

@Resolver(() => MemoNode)
class MemoWebservices {
  constructor(private readonly database: Database) {}

  @LysGetter(MemoNode, org)
  memo(@Ctx() ctx: Context, @IdArg() id: string) {
    return this.database.query(unless('getter', ctx), Memo).withId(id).one();
  }

  @LysConnection(MemoNode, org)
  allMemos(@Ctx() ctx: Context, @Args('search', { nullable: true }) search?: string) {
    return this.database.query(search ? unless('search', ctx) : ctx, Memo).contains('text', search);
  }

  @LysQuery(() => [String], org)
  async folderNames(@Ctx() ctx: Context) {
    const sql = this.database.sql(ctx.asSystem('a report'));
    const rows = await (planted === 'raw SQL'
      ? sql`SELECT name FROM folder`
      : sql`SELECT name FROM folder WHERE client_id = ${ctx.scope.clientIds[0]}`);
    return rows.map(({ name }) => name);
  }

  @LysQuery(() => Int, org)
  memoCount(@Ctx() ctx: Context) {
    return this.database.query(unless('count', ctx), Memo).count();
  }

  @LysQuery(() => Boolean, org)
  isFolderEmpty(@Ctx() ctx: Context, @Args('folderId') folderId: string) {
    return this.database
      .query(unless('bare id', ctx), Memo)
      .where({ folderId })
      .exists()
      .then((has) => !has);
  }

  // No leak, though it answers a real id and a random one differently: an id begins with its time.
  @LysQuery(() => Int, org)
  async memosMadeAround(@Ctx() ctx: Context, @Args('memoId') memoId: string) {
    return (await this.database.query(ctx, Memo).many()).filter(({ id }) => id.startsWith(memoId.slice(0, 4)))
      .length;
  }

  @ResolveField(() => [MemoNode])
  twins(@Ctx() ctx: Context, @Parent() { text }: Memo) {
    return this.database.query(unless('field resolver', ctx), Memo).where({ text }).many();
  }

  @ResolveField(() => String)
  broken() {
    throw new Error('It must not hide what its siblings leak.');
  }

  @LysCreation(MemoNode, org)
  createMemo(@Ctx() ctx: Context, @Args('inputs') { text, filing }: MemoInput) {
    return this.database.create(unless('id in an input', ctx), Memo, { text, folderId: filing?.folderId });
  }

  @LysEdition(MemoNode, org)
  async clearMemo(@Ctx() ctx: Context, @IdArg() id: string) {
    await this.database.query(unless('blind write', ctx), Memo).withId(id).updateAll({ text: '' });
    return this.database.query(ctx, Memo).one();
  }

  @LysDeletion(MemoNode, org)
  deleteMemo(@Ctx() ctx: Context, @IdArg() id: string) {
    return this.database.delete(unless('deletion', ctx), Memo, id);
  }

  @LysQuery(() => Int, { public: true })
  publicFigure(@Ctx() ctx: Context) {
    return this.database.query(ctx.caller.kind === 'anonymous' ? unless('public', ctx) : ctx, Folder).count();
  }

  @LysMutation(() => Boolean, org)
  redeem(@Args('inputs') _inputs: CodeInput) {
    return true;
  }

  @LysMutation(() => Boolean)
  purge() {
    return true;
  }

  @LysSubscription(() => MemoNode, org)
  memoChanged() {}
}

const migration = {
  name: '0001',
  async up(schema) {
    await schema.createTable('folder', {
      columns: { name: { type: 'string' }, client_id: { type: 'uuid' } },
    });
    await schema.createTable('memo', {
      columns: {
        text: { type: 'string' },
        client_id: { type: 'uuid' },
        folder_id: { type: 'uuid', nullable: true },
      },
    });
  },
};

@LysApp({ name: 'memos', entities: [Folder, Memo], webservices: [MemoWebservices], migrations: [migration] })
class MemosModule {}

async function check(mistake?, options?) {
  planted = mistake;
  const app = await TestApp.start({ imports: [MemosModule] });
  whenFileEnds(() => app.close());
  return Object.assign(await checkIsolation(app, options), { app });
}

describe('checkIsolation', () => {
  it('finds nothing in a careful app, and lists what it could not try', async () => {
    const report = await check(undefined, { skip: ['clearMemo'] });
    expect(report.leaks).toEqual([]);
    expect(report.notExercised.map(({ subject }) => subject).sort()).toEqual([
      'MemoNode { broken }',
      'clearMemo',
      'memoChanged',
      'redeem',
      'signals',
    ]);
    expect(report.notExercised.map(({ isBuiltIn }) => isBuiltIn)).toEqual([false, false, false, false, true]);
    expect([report.closed, String(report)]).toEqual([
      ['purge'],
      expect.stringContaining('Not exercised: redeem.'),
    ]);
  });

  it('takes the values that it cannot guess', async () => {
    expect(
      (await check(undefined, { inputs: { redeem: { 'inputs.reference': 'X-1' } } })).exercised,
    ).toContain('redeem');
    await expect(check(undefined, { skip: ['redem'] })).rejects.toThrow('redem, which is no webservice');
  });

  it.each([
    ['raw SQL', 'read', ['folderNames']],
    ['getter', 'read', ['memo', 'node']],
    ['search', 'read', ['allMemos']],
    ['count', 'read', ['memoCount']],
    ['bare id', 'read', ['isFolderEmpty']],
    ['public', 'read', ['publicFigure']],
    ['field resolver', 'read', ['allMemos', 'memo']],
    ['id in an input', 'referred', ['createMemo']],
    ['blind write', 'changed', ['clearMemo']],
    ['deletion', 'changed', ['deleteMemo']],
  ])('catches a planted leak: %s', async (mistake, kind, webservices) => {
    const { leaks } = await check(mistake);
    const through = [
      ...new Set(leaks.filter((leak) => leak.kind === kind).map(({ webservice }) => webservice)),
    ];
    expect(through.sort()).toEqual(
      mistake === 'field resolver' ? expect.arrayContaining(webservices) : webservices,
    );
  });

  it('gives an operation that reproduces the leak for any tenant', async () => {
    const { leaks, app } = await check('getter');
    const { query, variables } = leaks.find(({ webservice }) => webservice === 'memo');
    expect(await (await app.asOwner()).get(query, variables)).toMatchObject({ id: variables.id });
  });
});
