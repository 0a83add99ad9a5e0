import {
  Context,
  Ctx,
  EntityNode,
  EntityService,
  LysApp,
  LysConnection,
  Database,
  ORGANIZATION_ROLE,
  toGlobalId,
} from '@lys/core';
import { onEachDatabase } from '@lys/test-support';
import {
  ForbiddenException,
  Inject,
  Injectable,
  Scope,
  SetMetadata,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { APP_GUARD, Reflector, REQUEST } from '@nestjs/core';
import { Field, ID, ObjectType, ResolveField, Resolver, UseFieldMiddleware } from '@nestjs/graphql';
import { of } from 'rxjs';
import { Not } from 'typeorm';
import { newTenant, outcomeOf, startSample } from './sample/callers.js';
import {
  createSample,
  Budget,
  Label,
  LabelFixtures,
  Note,
  Notice,
  Project,
  Task,
} from './sample/entities.js';

const isCleared = (context) => context.req.headers['x-cleared'] === 'yes';
const orNull = ({ context }, next) => (isCleared(context) ? next() : null);
const orRefuse = async ({ context, source }, next) => {
  if (!isCleared(context) || !(source instanceof Task) || !source.projectId) throw new ForbiddenException();
  await next();
};

@ObjectType()
class PlainProjectNode extends EntityNode(Project) {
  @Field() name: string;
  @Field(() => [GuardedTaskNode], { nullable: true, middleware: [orNull] }) tasks: unknown[];
}

@ObjectType()
class GuardedTaskNode extends EntityNode(Task) {
  @Field(() => ID, { nullable: true, middleware: [orNull] }) projectId: string;
  @Field(() => PlainProjectNode, { nullable: true }) @UseFieldMiddleware(orRefuse) project: unknown;
}

@Injectable()
class HeaderGuard {
  constructor(private readonly reflector: Reflector) {}

  canActivate(host) {
    return of(this.reflector.get('level', host.getHandler()) === 'secret' && isCleared(host.getArgs()[2]));
  }
}

@Injectable({ scope: Scope.REQUEST })
class PerRequestGuard {
  constructor(@Inject(REQUEST) private readonly context) {}

  async canActivate() {
    return isCleared(this.context);
  }
}

@Resolver(() => GuardedTaskNode)
class TaskFields {
  constructor(private readonly database: Database) {}

  @LysConnection(GuardedTaskNode, { accessLevels: [ORGANIZATION_ROLE] })
  allTasks(@Ctx() ctx: Context) {
    return this.database.query(ctx, Task);
  }

  @LysConnection(PlainProjectNode, { accessLevels: [ORGANIZATION_ROLE] })
  allProjects(@Ctx() ctx: Context) {
    return this.database.query(ctx, Project);
  }

  @ResolveField(() => String, { nullable: true })
  @UseGuards(HeaderGuard)
  @SetMetadata('level', 'secret')
  byMethod() {
    return 'secret';
  }

  @ResolveField(() => String)
  @UseInterceptors({ intercept: (_host, next) => next.handle() })
  open() {
    return 'open';
  }
}

@Resolver(() => GuardedTaskNode)
@UseGuards({ canActivate: (host) => isCleared(host.getArgs()[2]) })
class GuardedFields {
  @ResolveField(() => String, { nullable: true })
  byClass() {
    return 'secret';
  }
}

@Resolver(() => GuardedTaskNode)
class ScopedFields {
  @ResolveField(() => String, { nullable: true })
  @UseGuards(PerRequestGuard)
  byRequest() {
    return 'secret';
  }
}

@Injectable()
class LiveProjects extends EntityService(Project) {
  query(ctx: Context) {
    return super.query(ctx).where({ name: Not('archived') });
  }
}

@LysApp({
  name: 'sample',
  entities: [Label, Budget, Project, Task, Note, Notice],
  services: [LiveProjects],
  fixtures: [LabelFixtures],
  webservices: [TaskFields, GuardedFields, ScopedFields],
  migrations: [createSample],
})
class GuardedModule {}

onEachDatabase('protection that an author wrote', (on) => {
  let app, db, acme, project, globalCalls;
  const firstOf = async (list, fields, cleared) => {
    const { data, errors = [] } = await acme.send(
      `{ ${list} { edges { node { ${fields} } } } }`,
      {},
      { 'x-cleared': cleared },
    );
    return [data?.[list].edges[0].node, ...errors.map(({ message }) => message)];
  };

  beforeAll(async () => {
    const guard = { canActivate: () => ++globalCalls > 0 };
    app = await startSample({
      on,
      imports: [GuardedModule],
      providers: [{ provide: APP_GUARD, useValue: guard }],
      lys: { limits: { cost: 400 } },
    });
    db = app.database;
  });
  beforeEach(async () => {
    [acme, globalCalls] = [newTenant(app), 0];
    project = await db.create(acme.ctx, Project, { name: 'p' });
    await db.create(acme.ctx, Task, { name: 't', projectId: project.id });
  });

  it('holds as middleware on a relation and on a reference', async () => {
    for (let time = 0; time < 3; time++) {
      expect(await firstOf('allTasks', 'projectId project { name }', 'no')).toEqual([
        { projectId: null, project: null },
        'PERMISSION_DENIED',
      ]);
      expect(await firstOf('allTasks', 'projectId project { name }', 'yes')).toEqual([
        { projectId: toGlobalId('PlainProjectNode', project.id), project: { name: 'p' } },
      ]);
    }
    expect(
      await app.statementsOf(() => acme.get('{ allProjects(first: 1) { edges { node { tasks { id } } } } }')),
    ).toHaveLength(1);
    expect(
      (
        await acme.send(
          '{ allProjects(first: 1) { edges { node { tasks { id } } } } }',
          {},
          { 'x-cleared': 'yes' },
        )
      ).data.allProjects.edges[0].node.tasks,
    ).toHaveLength(1);
  });

  it('holds as a guard on a field resolver or on its class, while global guards stay at the root', async () => {
    const fields = 'byMethod byClass byRequest open';
    for (let time = 0; time < 2; time++) {
      expect(await firstOf('allTasks', fields, 'no')).toEqual([
        { byMethod: null, byClass: null, byRequest: null, open: 'open' },
        ...Array(3).fill('PERMISSION_DENIED'),
      ]);
      expect(await firstOf('allTasks', fields, 'yes')).toEqual([
        { byMethod: 'secret', byClass: 'secret', byRequest: 'secret', open: 'open' },
      ]);
    }
    expect(globalCalls).toBe(4);
    expect(app.logs).toContainEqual(expect.objectContaining({ resolver: 'TaskFields.open' }));
  });

  it("holds as a service's own query, in an update, an upsert and a delete", async () => {
    const service = app.get(LiveProjects);
    const { id } = await service.create(acme.ctx, { name: 'archived', code: 'A' });
    expect([
      await outcomeOf(service.update(acme.ctx, id, {})),
      await outcomeOf(service.update(acme.ctx, id, { name: 'back' })),
      await outcomeOf(service.delete(acme.ctx, id)),
      await outcomeOf(service.upsertMany(acme.ctx, [{ name: 'back', code: 'A' }], 'code')),
      await outcomeOf(service.update(acme.ctx, project.id, { name: 'archived' })),
    ]).toEqual([...Array(3).fill('NOT_FOUND'), 'CONFLICT at code', 'OK']);
    expect(await db.query(acme.ctx, Project).where({ name: 'archived' }).count()).toBe(2);
  });

  it('reads no more of a to-many relation than the cost limit allows, and only once', async () => {
    await db.createMany(acme.ctx, Task, Array(1000).fill({ name: 't', projectId: project.id }));
    for (let time = 0; time < 3; time++) {
      let answer;
      const statements = await app.statementsOf(async () => {
        answer = await acme.send(
          '{ allProjects(first: 1) { edges { node { tasks { id } } } } }',
          {},
          { 'x-cleared': 'yes' },
        );
      });
      expect(answer.errors).toMatchObject([{ message: 'QUERY_TOO_COMPLEX' }]);
      expect(statements.map(({ text, values }) => `${text} ${values}`)).toEqual([
        expect.any(String),
        expect.stringMatching(/LIMIT.*\b401\b/),
      ]);
    }
  });
});
