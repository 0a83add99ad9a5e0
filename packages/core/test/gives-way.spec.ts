import {
  CONNECTED,
  Context,
  Ctx,
  Database,
  EntityNode,
  GivesWay,
  IdArg,
  LysApp,
  LysConnection,
  LysCreation,
  LysEntity,
  LysGetter,
  LysQuery,
  Registry,
  Right,
  RowAccess,
  SoftReference,
  Webservices,
} from '@lys/core';
import { ListedGrants, signIn, tablesOf, TestApp } from '@lys/test-support';
import { Injectable } from '@nestjs/common';
import {
  Args,
  Field,
  GraphQLSchemaHost,
  InputType,
  ObjectType,
  ResolveField,
  Resolver,
} from '@nestjs/graphql';
import { Column, Entity } from 'typeorm';

const open = { accessLevels: [CONNECTED] };

/** The same names twice: as a package has them, and as a host had them first. */
function keysApp(table, mark: () => ClassDecorator) {
  @mark()
  @Entity(table)
  @RowAccess({ owner: 'userId' })
  class ApiKey extends LysEntity {
    @SoftReference('user') userId: string;
    @Column() name: string;
  }

  @ObjectType()
  @mark()
  class ApiKeyNode extends EntityNode(ApiKey) {
    @Field() name: string;
  }

  @InputType()
  @mark()
  class ApiKeyInput {
    @Field() name: string;
  }

  @mark()
  @Injectable()
  class ApiKeyService {
    readonly table = table;
  }

  @mark()
  @Resolver(() => ApiKeyNode)
  class ApiKeyWebservices {
    constructor(
      private readonly database: Database,
      private readonly service: ApiKeyService,
    ) {}

    @LysGetter(ApiKeyNode, open) apiKey(@Ctx() ctx: Context, @IdArg() id: string) {
      return this.database.query(ctx, ApiKey).withId(id).one();
    }
    @LysConnection(ApiKeyNode, { ...open, orderBy: ['name'] }) allApiKeys(@Ctx() ctx: Context) {
      return this.database.query(ctx, ApiKey);
    }
    @LysCreation(ApiKeyNode, open) createApiKey(@Ctx() ctx: Context, @Args('inputs') inputs: ApiKeyInput) {
      return this.database.create(ctx, ApiKey, inputs);
    }
    @ResolveField(() => String) table() {
      return this.service.table;
    }
  }

  @mark()
  @LysApp({
    name: 'keys',
    entities: [ApiKey],
    services: [ApiKeyService],
    webservices: [ApiKeyWebservices],
    migrations: [tablesOf([ApiKey])],
  })
  class KeysModule {}
  return KeysModule;
}

const BuiltIn = keysApp('lys_api_key', GivesWay);
const Hosts = keysApp('api_key', () => () => undefined);
const start = (imports, url?) =>
  TestApp.start({ imports, providers: [ListedGrants], lys: url && { database: { url } } });
const warningsOf = (app) =>
  app.logs.map(({ msg, message = msg }) => message).filter((text) => /has its own/.test(text));

async function roundTrip(caller, create, get) {
  const { id } = await caller.get(`mutation { ${create}(inputs: { name: "k" }) { id } }`);
  const { node, got } = (
    await caller.send(`{ node(id: "${id}") { __typename } got: ${get}(id: "${id}") { table } }`)
  ).data;
  return [atob(id).split(':')[0], node.__typename, got.table];
}

describe('what gives way', () => {
  it('has its plain names, in silence, where they are free', async () => {
    const app = await start([BuiltIn]);
    expect(await roundTrip(signIn(app), 'createApiKey', 'apiKey')).toEqual([
      'ApiKeyNode',
      'ApiKeyNode',
      'lys_api_key',
    ]);
    expect(
      Object.keys(app.get(GraphQLSchemaHost).schema.getTypeMap())
        .filter((name) => /Key/.test(name))
        .sort(),
    ).toEqual([
      ...['AllApiKeysOrderBy', 'ApiKeyInput', 'ApiKeyNode', 'ApiKeyNodeConnection', 'ApiKeyNodeEdge'],
    ]);
    expect([app.get(Registry).apps, app.get(Registry).service('ApiKeyService').table]).toEqual([
      ['core', 'keys'],
      'lys_api_key',
    ]);
    expect([app.get(Webservices).codeOf('lysCreateApiKey'), warningsOf(app)]).toEqual(['create_api_key', []]);
  });

  it.each([
    ['before', [BuiltIn, Hosts]],
    ['after', [Hosts, BuiltIn]],
  ])(
    "leaves a host's names to the host, with one warning each, when imported %s it",
    async (_order, imports) => {
      const app = await start(imports);
      const [caller, registry] = [signIn(app), app.get(Registry)];
      expect(await roundTrip(caller, 'createApiKey', 'apiKey')).toEqual([
        'ApiKeyNode',
        'ApiKeyNode',
        'api_key',
      ]);
      expect(await roundTrip(caller, 'lysCreateApiKey', 'lysApiKey')).toEqual([
        'LysApiKeyNode',
        'LysApiKeyNode',
        'lys_api_key',
      ]);
      expect(registry.apps.toSorted()).toEqual(['core', 'keys', 'lys-keys']);
      expect(['ApiKeyService', 'LysApiKeyService'].map((name) => registry.service(name).table)).toEqual([
        'api_key',
        'lys_api_key',
      ]);
      expect(app.get(Webservices).codeOf('lysCreateApiKey')).toBe('lys_create_api_key');
      expect(
        warningsOf(app)
          .map((text) => text.split(' ').at(-1))
          .sort(),
      ).toEqual([
        ...[
          'LysApiKeyInput',
          'LysApiKeyNode',
          'LysApiKeyService',
          'lys-keys',
          'lysAllApiKeys',
          'lysApiKey',
          'lysCreateApiKey',
        ],
      ]);
    },
  );

  it('keeps its rows and its migrations when a host takes its names later', async () => {
    const first = await start([BuiltIn]);
    const { userId } = signIn(first);
    const { id } = await signIn(first, {}, userId).get(
      'mutation { createApiKey(inputs: { name: "old" }) { id } }',
    );
    await first.close();
    const caller = signIn(await start([Hosts, BuiltIn], first.databaseUrl), {}, userId);
    expect(await caller.get(`{ lysApiKey(id: "${id}") { name } }`)).toEqual({ name: 'old' });
    expect(await caller.nodes('{ allApiKeys { edges { node { id } } } }')).toEqual([]);
  });

  it("gives way to a host's right, and can still be replaced", async () => {
    @Resolver()
    class Replacement {
      @LysQuery(() => String, { ...open, replaces: true }) allApiKeys() {
        return 'replaced';
      }
    }
    @LysApp({ name: 'host', rights: [new Right('api_key', 'A right')], webservices: [Replacement] })
    class HostModule {}
    const app = await start([BuiltIn, HostModule]);
    expect(await signIn(app).get('{ allApiKeys }')).toBe('replaced');
    expect(warningsOf(app)).toEqual([expect.stringContaining('lysApiKey')]);
  });

  it('must be said before a type takes its name', () => {
    @ObjectType()
    class LateNode {}
    expect(() => GivesWay()(LateNode)).toThrow('Write @GivesWay() below');
  });

  it('must keep its table out of the way', async () => {
    expect(await TestApp.refusal({ imports: [keysApp('key', GivesWay)] })).toContain(
      'its table must be named lys_key.',
    );
  });
});
