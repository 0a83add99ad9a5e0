import { getDirective, MapperKind, mapSchema } from '@graphql-tools/utils';
import {
  CONNECTED,
  Context,
  Ctx,
  Database,
  IdArg,
  LysConnection,
  LysError,
  LysGetter,
  LysQuery,
  ORGANIZATION_ROLE,
  Routes,
} from '@lys/core';
import { eventually, PLATFORMS, subscribe, TestApp } from '@lys/test-support';
import { ApolloDriver } from '@nestjs/apollo';
import { Injectable, Module, UseGuards, UseInterceptors } from '@nestjs/common';
import {
  Context as GqlContext,
  Directive,
  Field,
  GraphQLModule,
  Mutation,
  ObjectType,
  Query,
  ResolveField,
  Resolver,
  Subscription,
} from '@nestjs/graphql';
import { defaultFieldResolver, DirectiveLocation, extendSchema, GraphQLDirective, parse } from 'graphql';
import { map } from 'rxjs';
import { create, newTenant, NODE, signIn, startSample, warningsOf } from './sample/callers.js';
import { Project } from './sample/entities.js';
import { ProjectNode } from './sample/nodes.js';

describe('directives and transformSchema', () => {
  @ObjectType()
  class Greeting {
    @Directive('@upper') @Field() text!: string;
    @Directive('@deprecated(reason: "Use text.")') @Field() old!: string;
  }

  @Resolver()
  class Greetings {
    constructor(private readonly database: Database) {}

    @LysQuery(() => Greeting, { public: true })
    greeting() {
      return { text: 'hello', old: 'hi' };
    }

    @Directive('@upper')
    @LysQuery(() => String, { accessLevels: [CONNECTED] })
    motto() {
      return 'onwards';
    }

    @Directive('@closed')
    @LysGetter(ProjectNode, { accessLevels: [ORGANIZATION_ROLE], replaces: true })
    project(@Ctx() ctx: Context, @IdArg() id: string) {
      return this.database.query(ctx, Project).withId(id).first();
    }
  }

  const WRAPPERS = {
    upper:
      (resolve) =>
      async (...args) =>
        (await resolve(...args)).toUpperCase(),
    closed: () => () => Promise.reject(new LysError('CLOSED', 'Not today.')),
  };
  const directives = Object.keys(WRAPPERS).map(
    (name) => new GraphQLDirective({ name, locations: [DirectiveLocation.FIELD_DEFINITION] }),
  );
  const transformSchema = (schema) =>
    mapSchema(schema, {
      [MapperKind.OBJECT_FIELD](field) {
        const name = Object.keys(WRAPPERS).find((each) => getDirective(schema, field, each));
        return name ? { ...field, resolve: WRAPPERS[name](field.resolve ?? defaultFieldResolver) } : field;
      },
    });
  const start = (graphql) => startSample({ providers: [Greetings], lys: { graphql } });

  describe('together', () => {
    let app, acme, project;
    beforeAll(async () => {
      app = await start({ transformSchema, buildSchemaOptions: { directives } });
      acme = newTenant(app);
      project = await acme.get(create('Project'), { inputs: { name: 'Moon', labelId: 'RED' } });
    });

    it('apply to fields and to webservices, behind the guard, each time', async () => {
      // The fast path takes over once it has seen an operation.
      for (let round = 0; round < 3; round++) {
        expect((await acme.send('{ greeting { text } motto }')).data).toEqual({
          greeting: { text: 'HELLO' },
          motto: 'ONWARDS',
        });
      }
      expect(await app.client().code('{ motto }')).toBe('ACCESS_DENIED_ERROR');
      expect(warningsOf(app)).toEqual([]);
    });

    it('hold for node(id) and nodes(ids), which go through the getter', async () => {
      expect(await acme.code(NODE, project)).toBe('CLOSED');
      expect(await acme.code(`{ nodes(ids: ["${project.id}"]) { id } }`)).toBe('CLOSED');
    });

    it('leave scopes, relations and the cost limit as they were', async () => {
      const list = '{ allProjects { edges { node { name label { code } } } } }';
      expect(await acme.nodes(list)).toEqual([{ name: 'Moon', label: { code: 'RED' } }]);
      expect(await newTenant(app).nodes(list)).toEqual([]);
      const deep = 'tasks { project { tasks { project { tasks { name } } } } }';
      expect(await acme.code(`{ allProjects(first: 250) { edges { node { ${deep} } } } }`)).toBe(
        'QUERY_TOO_COMPLEX',
      );
    });

    it('mark a field as deprecated', async () => {
      const { fields } = await acme.get(
        '{ __type(name: "Greeting") { fields(includeDeprecated: true) { deprecationReason } } }',
      );
      expect(fields).toEqual([{ deprecationReason: null }, { deprecationReason: 'Use text.' }]);
    });
  });

  it.each([
    [{}, 'does nothing without graphql.transformSchema'],
    [{ transformSchema }, 'is not in graphql.buildSchemaOptions.directives'],
  ])('name a directive that nothing would apply (%#)', async (graphql, words) => {
    expect(warningsOf(await start(graphql))).toContain(`The directive @closed on Query.project ${words}`);
  });

  it.each([
    [() => undefined, 'must return the schema'],
    [(schema) => extendSchema(schema, parse('extend type Query { free: Int }')), 'adds Query.free'],
  ])('refuse a transform that gives no schema, or an unguarded query (%#)', async (transform, words) => {
    await expect(start({ transformSchema: transform })).rejects.toThrow(words);
  });
});

describe("Nest's other options", () => {
  const shout = { intercept: (_host, next) => next.handle().pipe(map((text) => `${text}!`)) };

  @ObjectType()
  class Unreached {
    @Field() count!: number;
  }

  @Resolver(() => ProjectNode)
  class Slogans {
    @UseInterceptors(shout)
    @ResolveField(() => String)
    slogan(@GqlContext() { language }) {
      return `onwards in ${language}`;
    }
  }

  it('build the schema, enhance field resolvers and add to the context', async () => {
    const trim = async (_field, next) => {
      const value = await next();
      return typeof value === 'string' ? value.trim() : value;
    };
    const app = await startSample({
      providers: [Slogans],
      lys: {
        graphql: {
          fieldResolverEnhancers: ['guards', 'interceptors'],
          context: ({ req }) => ({ language: req['headers']['accept-language'], lys: 'taken' }),
          buildSchemaOptions: {
            numberScalarMode: 'integer',
            orphanedTypes: [Unreached],
            fieldMiddleware: [trim],
          },
        },
      },
    });
    const acme = newTenant(app);
    acme.headers['accept-language'] = 'fr';
    expect(await acme.get(create('Project', 'name slogan'), { inputs: { name: ' Moon ' } })).toEqual({
      name: 'Moon',
      slogan: 'onwards in fr!',
    });
    expect(await acme.get('{ __type(name: "Unreached") { fields { type { ofType { name } } } } }')).toEqual({
      fields: [{ type: { ofType: { name: 'Int' } } }],
    });
    expect(await newTenant(app).nodes('{ allProjects { edges { node { slogan } } } }')).toEqual([]);
    expect(warningsOf(app)).toEqual([]);
  });

  it('give every time as a number, and take it so in a filter', async () => {
    @Resolver()
    class Recent {
      constructor(private readonly database: Database) {}

      @LysConnection(ProjectNode, { accessLevels: [ORGANIZATION_ROLE], filter: ['createdAt'] })
      recent(@Ctx() ctx: Context) {
        return this.database.query(ctx, Project);
      }
    }
    const graphql = { buildSchemaOptions: { dateScalarMode: 'timestamp' } } as const;
    const acme = newTenant(await startSample({ providers: [Recent], lys: { graphql } }));
    const { createdAt } = await acme.get(create('Project', 'createdAt'), { inputs: { name: 'Moon' } });
    const since = (time) =>
      acme.nodes(`{ recent(filter: { createdAt: { gte: ${time} } }) { edges { node { createdAt } } } }`);
    expect([await since(createdAt), await since(createdAt + 1)]).toEqual([
      [{ createdAt: expect.any(Number) }],
      [],
    ]);
  });

  it('are named when Lys does not know them', async () => {
    const graphql = { autoSchemaFile: true, buildSchemaOptions: { dateMode: 'timestamp' } };
    const refusal = await TestApp.refusal({ lys: { graphql } });
    expect(refusal).toMatch(/autoSchemaFile/);
    expect(refusal).toMatch(/dateMode/);
  });

  it("go to LysModule, and not to a GraphQLModule of the host's", async () => {
    const imports = [GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true })];
    expect(await TestApp.refusal({ imports })).toContain('LysModule brings its own GraphQLModule');
  });
});

describe.each(PLATFORMS)('middleware on %s', (platform) => {
  const seen = [];

  @Injectable()
  class Hooks {
    constructor(private readonly routes: Routes) {}

    onModuleInit() {
      this.routes.post('/hook', async (request) => ({
        status: 200,
        headers: {},
        body: await request.body(),
      }));
    }
  }

  @Module({ providers: [Hooks] })
  class HostModule {
    configure(consumer) {
      consumer
        .apply((request, response, next) => {
          seen.push(request.body?.query);
          response.setHeader('x-seen', 'yes');
          if (request.headers['x-stop']) response.writeHead(418).end('{}');
          else next();
        })
        .forRoutes('{*path}');
    }
  }

  it("runs before every operation, and before Lys's routes", async () => {
    const app = await TestApp.start({ platform, imports: [HostModule] });
    for (let round = 0; round < 3; round++)
      expect((await app.client().send('{ __typename }')).headers.get('x-seen')).toBe('yes');
    // Fastify runs middleware before it reads a body.
    expect(seen.at(-1)).toBe(platform === 'Express' ? '{ __typename }' : undefined);
    expect((await app.client({ 'x-stop': '1' }).send('{ __typename }')).status).toBe(418);

    const headers = { 'content-type': 'application/json' };
    const hook = await app.client().fetch('/hook', { method: 'POST', headers, body: '{ "raw":  1 }' });
    expect([hook.headers.get('x-seen'), await hook.text()]).toEqual(['yes', '{ "raw":  1 }']);
  });
});

describe('resolvers that a host already has', () => {
  const keyGuard = { canActivate: (host) => host.getArgs()[2].req.headers['x-key'] === 'open' };

  @Resolver()
  class Orders {
    constructor(private readonly database: Database) {}

    @Query(() => Number, { name: 'orderCount' })
    count(@Ctx() ctx: Context) {
      return this.database.query(ctx, Project).count();
    }

    @UseGuards(keyGuard)
    @Query(() => String)
    legacy() {
      return 'as before';
    }

    @UseGuards({ canActivate: (host) => host.getArgs()[2].req.connectionParams.key === 'open' })
    @Subscription(() => Number, { filter: ({ ticks }) => ticks > 1, resolve: ({ ticks }) => ticks * 10 })
    async *ticks() {
      yield* [{ ticks: 1 }, { ticks: 2 }];
    }

    @Mutation(() => Boolean)
    wipe() {
      return true;
    }
  }

  const adopt = {
    orderCount: { accessLevels: [ORGANIZATION_ROLE] },
    legacy: { public: true },
    ticks: { public: true },
    wipe: {},
  };
  const start = (named) => startSample({ providers: [Orders], lys: { graphql: { adopt: named } } });

  it('get the access and the scope that the option gives them, and keep their guards', async () => {
    const app = await start(adopt);
    const [acme, globex] = [newTenant(app), newTenant(app)];
    await acme.get(create('Project'), { inputs: { name: 'Moon' } });
    expect([await acme.get('{ orderCount }'), await globex.get('{ orderCount }')]).toEqual([1, 0]);
    expect(await app.client().code('{ orderCount }')).toBe('ACCESS_DENIED_ERROR');
    expect(await app.client({ 'x-key': 'open' }).get('{ legacy }')).toBe('as before');
    expect(await app.client().code('{ legacy }')).not.toBe('OK');
    expect(await acme.code('mutation { wipe }')).toBe('PERMISSION_DENIED');
    expect(await signIn(app, { superUser: true }).get('mutation { wipe }')).toBe(true);
    const [open, shut] = ['open', 'shut'].map((key) =>
      subscribe(app.client({ key }), 'subscription { ticks }'),
    );
    await eventually(() => expect([open.events, shut.error]).toEqual([[20], 'PERMISSION_DENIED']));
  });

  it.each([
    [{ orderCount: {}, legacy: {}, ticks: {} }, 'Mutation.wipe does not say who may call it'],
    [{ ...adopt, wype: {} }, 'graphql.adopt names wype'],
    [{ ...adopt, allProjects: { public: true } }, 'graphql.adopt names allProjects'],
    [{ ...adopt, wipe: { accessLevels: ['BOSS'] } }, 'BOSS'],
  ])('stop the boot unless each is named, and rightly (%#)', async (named, words) => {
    await expect(start(named)).rejects.toThrow(words);
  });
});
