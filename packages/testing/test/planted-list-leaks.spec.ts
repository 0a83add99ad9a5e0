import {
  anyOf,
  ConnectionField,
  Context,
  Ctx,
  Database,
  EntityNode,
  FieldRule,
  holds,
  LysApp,
  LysConnection,
  LysEntity,
  ORGANIZATION_ROLE,
  Right,
  RowAccess,
  RowRule,
  SoftReference,
} from '@lys/core';
import { jest } from '@jest/globals';
import { tablesOf, whenFileEnds } from '@lys/test-support';
import { Field, ObjectType, Resolver } from '@nestjs/graphql';
import { Column, Entity, JoinTable, ManyToMany, ManyToOne, OneToMany } from 'typeorm';
import { Query } from '../../core/src/data/query/query.js';
import { RelatedLists } from '../../core/src/data/query/related-lists.js';
import { Lists } from '../../core/src/graphql/schema/lists/lists.js';
import { checkIsolation, TestApp } from '../src/index.js';

const SEE_ALL = new Right('see_all', 'Sees every label and cost');

@Entity('label')
@RowAccess({ organization: 'clientId' })
@RowRule('read', anyOf(holds(SEE_ALL), { isSecret: false }))
class Label extends LysEntity {
  @SoftReference('client') clientId: string;
  @Column() name: string;
  @Column() isSecret: boolean;
}

class Site {
  @Column() city: string;
}

@Entity('deal')
@RowAccess({ organization: 'clientId' })
class Deal extends LysEntity {
  @SoftReference('client') clientId: string;
  @Column() name: string;
  @Column(() => Site) site: Site;
  @Column({ type: 'varchar', transformer: { to: (list) => list.join(), from: (text) => text.split(',') } })
  codes: string[];
  @FieldRule({ read: holds(SEE_ALL) }) @Column({ type: 'integer', nullable: true }) cost: number;
  @ManyToMany(() => Label) @JoinTable() labels: Label[];
  @OneToMany(() => Line, 'deal') lines: unknown[];
}

@Entity('line')
@RowAccess({ via: 'deal' })
class Line extends LysEntity {
  @ManyToOne(() => Deal, { nullable: false }) deal: Deal;
  @FieldRule({ read: holds(SEE_ALL) }) @Column({ type: 'integer', nullable: true }) cost: number;
}

@ObjectType()
class LineNode extends EntityNode(Line) {}

@ObjectType()
class DealNode extends EntityNode(Deal) {
  @Field() name: string;
  @ConnectionField(() => LineNode, { aggregate: ['cost'] }) lines: unknown;
}

const accessLevels = [ORGANIZATION_ROLE];
const LISTS = {
  byFilter: { filter: ['name', 'site.city', 'cost'] },
  byRelation: { filter: ['labels.name'] },
  bySort: { sort: ['name', 'cost'] },
  byTotal: { aggregate: ['cost'] },
  byGroup: { groupBy: ['name', 'cost'] },
};
const webservices = Object.entries(LISTS).map(([name, options]) => {
  @Resolver()
  class Webservices {
    constructor(readonly database: Database) {}

    @LysConnection(DealNode, { accessLevels, name, ...options })
    list(@Ctx() ctx: Context) {
      return this.database.query(ctx, Deal);
    }
  }
  return Webservices;
});

const entities = [Label, Deal, Line];
@LysApp({ name: 'deals', entities, webservices, migrations: [tablesOf(entities)] })
class DealsModule {}

async function check() {
  const app = await TestApp.start({ imports: [DealsModule] });
  whenFileEnds(() => app.close());
  return checkIsolation(app);
}

/** No app can make a list skip the rules, so the leaks are planted in Lys itself: it asks as the system would. */
function plant(owner, method, change) {
  const original = owner.prototype[method];
  jest.spyOn(owner.prototype, method).mockImplementation(function (...args) {
    return change(original.bind(this), ...args);
  });
}
const { viewer: system } = Context.anonymous().asSystem('a planted leak');

describe('checkIsolation, on lists', () => {
  afterEach(() => jest.restoreAllMocks());

  it('finds nothing in sound ones', async () => {
    const { leaks, notExercised } = await check();
    expect([leaks, notExercised.filter(({ isBuiltIn }) => !isBuiltIn)]).toEqual([[], []]);
  });

  it('catches a filter, a filter through a relation, a sort, a total and a group that skip a rule', async () => {
    plant(Lists, 'declare', (declare, ...args) => {
      const list = declare(...args);
      return { ...list, refinementOf: (asked) => list.refinementOf(asked, system) };
    });
    plant(Query, 'totals', (totals, request) => totals({ ...request, viewer: system }));
    jest.spyOn(Query.prototype, 'exposedByOrder', 'get').mockReturnValue(undefined);
    const { leaks } = await check();
    const shownBy = (name) =>
      leaks
        .filter(({ webservice }) => webservice === name)
        .map(({ query, variables }) => query + JSON.stringify(variables))
        .join();
    expect(Object.keys(LISTS).map(shownBy)).toEqual(
      [/"asked":\{"cost"/, /"asked":\{"labels"/, /"field":"COST"/, /sum \{ cost/, /groupBy: \[COST\]/].map(
        (each) => expect.stringMatching(each),
      ),
    );
  });

  it("catches a leak in the total of a node's list", async () => {
    plant(RelatedLists, 'totals', (totals, request) => totals({ ...request, viewer: system }));
    expect((await check()).leaks).toMatchObject([
      { persona: 'member', query: expect.stringMatching(/lines.*aggregates/) },
    ]);
  });
});
