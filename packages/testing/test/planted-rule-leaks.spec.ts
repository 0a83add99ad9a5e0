import {
  anyOf,
  CALLER,
  Context,
  Ctx,
  Database,
  EntityNode,
  FieldRule,
  holds,
  IdArg,
  InheritVisibility,
  LysApp,
  LysConnection,
  LysCreation,
  LysEdition,
  LysEntity,
  LysGetter,
  LysQuery,
  LysSubscription,
  ORGANIZATION_ROLE,
  Right,
  ROLE,
  RowAccess,
  RowRule,
  Signals,
  SoftReference,
} from '@lys/core';
import { tablesOf, whenFileEnds } from '@lys/test-support';
import { Args, Field, Int, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { Column, Entity, ManyToOne, OneToMany, Unique } from 'typeorm';
import { checkIsolation, TestApp } from '../src/index.js';

const SEE_ALL = new Right('see_all', 'Sees every case, note and cost');

@Entity('topic')
@RowAccess({ organization: 'clientId', owner: 'authorId', sharedWhenNull: true })
class Topic extends LysEntity {
  @SoftReference('client', { nullable: true }) clientId: string;
  @SoftReference('user', { nullable: true }) authorId: string;
  @Column() name: string;
  @OneToMany(() => Case, 'topic') @InheritVisibility() cases: unknown[];
}

@Entity('support_case')
@Unique(['clientId', 'number'])
@RowAccess({ organization: 'clientId', owner: 'openerId' })
@RowRule('read', anyOf(holds(SEE_ALL), { openerId: CALLER }))
class Case extends LysEntity {
  @SoftReference('client') clientId: string;
  @SoftReference('user') openerId: string;
  @Column() number: number;
  @Column() subject: string;
  @Column({ type: 'varchar', enum: ['OPEN', 'WAITING', 'CLOSED'], default: 'OPEN' }) status: string;
  @Column() topicId: string;
  @ManyToOne(() => Topic) topic: Topic;
  @FieldRule({ read: holds(SEE_ALL) }) @Column({ type: 'integer', nullable: true }) cost: number;
  @FieldRule({ read: holds(SEE_ALL) }) @Column({ type: 'text', nullable: true }) verdict: string;
}

@Entity('remark')
@RowAccess({ via: 'case' })
@RowRule('read', anyOf(holds(SEE_ALL), { isPrivate: false }))
class Remark extends LysEntity {
  @Column() caseId: string;
  @ManyToOne(() => Case) case: Case;
  @Column({ default: false }) isPrivate: boolean;
}

/** Anyone reads it, even where its case is hidden. */
@Entity('bill')
@RowAccess({ organization: 'clientId' })
class Bill extends LysEntity {
  @SoftReference('client') clientId: string;
  @Column() caseId: string;
  @ManyToOne(() => Case) case: Case;
}

@ObjectType()
class BillNode extends EntityNode(Bill) {}

@ObjectType()
class TopicNode extends EntityNode(Topic) {
  @Field() name: string;
}

@ObjectType()
class CaseNode extends EntityNode(Case) {
  @Field() subject: string;
  @Field(() => Int, { nullable: true }) cost: number;
}

@ObjectType()
class RemarkNode extends EntityNode(Remark) {
  @Field() case: CaseNode;
}

const org = { accessLevels: [ORGANIZATION_ROLE] };
const both = { accessLevels: [ORGANIZATION_ROLE, ROLE] };
const int = { type: () => Int };
let isCareless;
/** The three ways in which a careless author loses the rules: with no scope, with the client's, or for staff. */
const unscoped = (ctx) => (isCareless ? ctx.asSystem('it is quicker') : ctx);
const ruleless = (ctx) =>
  isCareless && ctx.scope.onlyClientId ? unscoped(ctx).forClient(ctx.scope.onlyClientId) : ctx;
const forStaff = (ctx) => (ctx.scope.all ? unscoped(ctx) : ctx);

/** Each webservice has one mistake, which is planted or not. */
@Resolver(() => CaseNode)
class CaseWebservices {
  constructor(
    private readonly database: Database,
    private readonly signals: Signals,
  ) {}

  cases = (ctx) => this.database.query(ctx, Case);

  @LysQuery(() => Int, org) closedCount(@Ctx() ctx: Context) {
    return this.cases(unscoped(ctx)).where({ status: 'CLOSED' }).count();
  }

  @LysQuery(() => Boolean, org) isTaken(@Ctx() ctx: Context, @Args('n', int) number: number) {
    return this.cases(unscoped(ctx)).where({ number }).exists();
  }

  @LysQuery(() => Int, org) caseCount(@Ctx() ctx: Context) {
    return this.cases(ruleless(ctx)).count();
  }

  @LysQuery(() => Int, org) async costOfMine(@Ctx() ctx: Context) {
    return this.cases(ruleless(ctx)).where({ openerId: ctx.userId }).sum('cost');
  }

  @LysQuery(() => Int, org) async remarkCount(@Ctx() ctx: Context, @IdArg('id', () => CaseNode) id: string) {
    await this.cases(ctx).withId(id).one();
    return this.database.query(ruleless(ctx), Remark).where({ caseId: id }).count();
  }

  @LysQuery(() => Int, org) async remarksOnMine(@Ctx() ctx: Context) {
    const mine = this.cases(ctx).where({ openerId: ctx.userId });
    return this.database
      .query(unscoped(ctx), Remark)
      .where({ isPrivate: false })
      .whereIn('caseId', mine, 'id')
      .count();
  }

  @LysQuery(() => Int, { accessLevels: [ROLE] }) overallCount(@Ctx() ctx: Context) {
    return this.cases(forStaff(ctx)).count();
  }

  @LysQuery(() => [RemarkNode], org) remarks(@Ctx() ctx: Context) {
    return this.database.query(ruleless(ctx), Remark).many();
  }

  @LysQuery(() => [CaseNode], org) searchCases(@Ctx() ctx: Context, @Args('text') text: string) {
    return this.cases(ctx)
      .whereIn('id', this.cases(ruleless(ctx)).contains('verdict', text), 'id')
      .many();
  }

  @LysGetter(CaseNode, org) case(@Ctx() ctx: Context, @IdArg() id: string) {
    return this.cases(ctx).withId(id).one();
  }

  @LysEdition(CaseNode, org) async closeCase(@Ctx() ctx: Context, @IdArg() id: string) {
    const row = await this.database.update(ruleless(ctx), Case, id, { status: 'CLOSED' });
    this.signals.announce(ctx, Case, row);
    this.signals.send(ctx, `client:${row.clientId}`, 'closed', isCareless ? { subject: row.subject } : {});
    return row;
  }

  @LysEdition(CaseNode, org) async reopenCase(@Ctx() ctx: Context, @IdArg() id: string) {
    const row = await this.cases(ctx).withId(id).one();
    await this.database.update(unscoped(ctx), Case, id, { status: 'WAITING' });
    return row;
  }

  @LysEdition(CaseNode, both) fileCase(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @IdArg('topicId', () => TopicNode) topicId: string,
  ) {
    return this.database.update(forStaff(ctx), Case, id, { topicId });
  }

  @LysCreation(TopicNode, org) createTopic(
    @Ctx() ctx: Context,
    @IdArg('clientId', 'ClientNode', { nullable: true }) clientId?: string,
  ) {
    return this.database.create(clientId === null ? unscoped(ctx) : ctx, Topic, { name: 'new', clientId });
  }

  @LysSubscription(() => CaseNode, org) caseChanged(@Ctx() ctx: Context) {
    return this.signals.watch(ruleless(ctx), Case);
  }

  @LysSubscription(() => Boolean, org) somethingChanged(@Ctx() ctx: Context) {
    const cases = this.signals.watch(unscoped(ctx), Case);
    const next = async () => ({ ...(await cases.next()), value: true });
    return {
      next,
      return: () => cases.return(),
      [Symbol.asyncIterator]() {
        return this;
      },
    };
  }
}

@Resolver(() => TopicNode)
class TopicWebservices {
  constructor(private readonly database: Database) {}

  @LysConnection(TopicNode, org) allTopics(@Ctx() ctx: Context) {
    return this.database.query(ctx, Topic);
  }

  @LysEdition(BillNode, org) moveBill(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @IdArg('caseId', () => CaseNode) caseId: string,
  ) {
    return this.database.update(ruleless(ctx), Bill, id, { caseId });
  }

  @ResolveField(() => Int) caseCount(@Ctx() ctx: Context, @Parent() { id, clientId }: Topic) {
    return this.database
      .query(clientId ? ctx : unscoped(ctx), Case)
      .where({ topicId: id })
      .count();
  }
}

const entities = [Topic, Case, Remark, Bill];

@LysApp({
  name: 'cases',
  entities,
  webservices: [CaseWebservices, TopicWebservices],
  migrations: [tablesOf(entities)],
})
class CasesModule {}

async function check(careless) {
  isCareless = careless;
  const app = await TestApp.start({ imports: [CasesModule] });
  whenFileEnds(() => app.close());
  return checkIsolation(app);
}

describe('checkIsolation, under rules', () => {
  let careful, leaks;
  beforeAll(async () => {
    careful = await check(false);
    ({ leaks } = await check(true));
  }, 120_000);

  it('finds nothing in a careful app, whose subscriptions it exercises', () => {
    expect([careful.leaks, careful.notExercised]).toEqual([[], []]);
    expect(careful.exercised).toEqual(expect.arrayContaining(['caseChanged', 'somethingChanged', 'signals']));
  });

  it.each([
    ['an unscoped count of one value of an enum', 'closedCount', 'owner', 'read'],
    ['an unscoped look-up by number', 'isTaken', 'owner', 'read'],
    ["a count of a shared parent's children", 'allTopics', 'owner', 'read'],
    ['a row that a tenant publishes to all', 'createTopic', 'owner', 'changed'],
    ['a count of the rows that a rule hides', 'caseCount', 'member', 'read'],
    ['a total of a hidden field', 'costOfMine', 'member', 'read'],
    ['a count of hidden children of a visible row', 'remarkCount', 'member', 'read'],
    ['a search in a hidden field', 'searchCases', 'member', 'read'],
    ['hidden rows behind a field that fails on them', 'remarks', 'member', 'read'],
    ['a change to a hidden row', 'closeCase', 'member', 'changed'],
    ['a new reference to a hidden row', 'moveBill', 'member', 'referred'],
    ['a subscription that skips a rule', 'caseChanged', 'member', 'read'],
    ["a hidden row's text in a client's signal", 'signals', 'member', 'read'],
    ["an event on another client's change", 'somethingChanged', expect.any(String), 'read'],
    ['the new children of a row that was left behind', 'remarksOnMine', 'former member', 'read'],
    ['a change to a row that was left behind', 'reopenCase', 'former member', 'changed'],
    ['a count that skips a rule for staff', 'overallCount', 'staff', 'read'],
    ['a reference with which staff join two clients', 'fileCase', 'staff', 'referred'],
  ])('catches %s', (_what, webservice, persona, kind) => {
    const found = leaks.filter((leak) => leak.webservice === webservice);
    expect(found.map((leak) => [leak.persona, leak.kind])).toContainEqual([persona, kind]);
  });

  it('blames no webservice that has no mistake', () => {
    expect(leaks.filter(({ webservice }) => ['case', 'node'].includes(webservice))).toEqual([]);
  });
});
