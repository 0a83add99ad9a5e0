import { randomUUID } from 'node:crypto';
import { ApolloServerPluginInlineTrace } from '@apollo/server/plugin/inlineTrace';
import {
  Context,
  Ctx,
  Database,
  EntityNode,
  LysApp,
  LysQuery,
  ORGANIZATION_ROLE,
  OWNER,
  ReferenceField,
  ROLE,
  toGlobalId,
} from '@lys/core';
import { onEachDatabase, SECRET } from '@lys/test-support';
import { createUnionType, Field, InterfaceType, ObjectType, Resolver } from '@nestjs/graphql';
import { composeServices } from '@theguild/federation-composition';
import { parse } from 'graphql';
import { create, newMember, newStaff, newTenant, NODE, startSample } from './sample/callers.js';
import { Note, Project, Task } from './sample/entities.js';
import { ProjectNode, TaskNode } from './sample/nodes.js';
import { SampleModule } from './sample/sample.module.js';

@InterfaceType()
abstract class Named {
  @Field() name!: string;
}

@ObjectType({ implements: () => [Named] })
class PinNode extends EntityNode(Note) {
  @Field() name!: string;
  @ReferenceField(() => ProjectNode) project!: unknown;
  @ReferenceField('ClientNode') client!: unknown;
}

const Work = createUnionType({ name: 'Work', types: () => [ProjectNode, TaskNode] });

@Resolver()
class Searches {
  constructor(private readonly database: Database) {}

  @LysQuery(() => [Work], { accessLevels: [ORGANIZATION_ROLE] })
  async work(@Ctx() ctx: Context) {
    return [
      ...(await this.database.query(ctx, Project).many()),
      ...(await this.database.query(ctx, Task).many()),
    ];
  }

  @LysQuery(() => [Named], { accessLevels: [OWNER, ORGANIZATION_ROLE, ROLE] })
  pins(@Ctx() ctx: Context) {
    return this.database.query(ctx, Note).many();
  }
}

@LysApp({ name: 'searches', requires: [SampleModule], nodes: [PinNode], webservices: [Searches] })
class SearchesModule {}

const imports = [SampleModule, SearchesModule];
const FIELDS = '... on ProjectNode { name } ... on TaskNode { name project { name } }';
const NODES = `query ($ids: [ID!]!) { nodes(ids: $ids) { ${FIELDS} } }`;
const ENTITIES = `query ($all: [_Any!]!) { _entities(representations: $all) { ${FIELDS} } }`;
const PINS = '{ pins { name ... on PinNode { project { name } } } }';
const faultsOf = ({ errors }) => errors?.map(({ message, path }) => `${message} at ${path.join('.')}`);

onEachDatabase('rows by their ids', (on) => {
  let app, acme, globex, moon, dig, mars;

  beforeAll(async () => {
    app = await startSample({ on, imports, lys: { graphql: { federation: true }, limits: { ids: 40 } } });
    [acme, globex] = [newTenant(app), newTenant(app)];
    const add = async (by, type, inputs) => (await by.get(create(type), { inputs })).id;
    moon = await add(acme, 'Project', { name: 'Moon' });
    dig = await add(acme, 'Task', { name: 'Dig', projectId: moon });
    mars = await add(globex, 'Project', { name: 'Mars' });
    await add(acme, 'Note', { name: 'Pin', projectId: moon });
  });

  it('resolves unions and interfaces of nodes with no resolveType', async () => {
    expect(await acme.get('{ work { __typename ... on Node { id } } }')).toEqual([
      { __typename: 'ProjectNode', id: moon },
      { __typename: 'TaskNode', id: dig },
    ]);
    expect(await acme.get('{ pins { __typename name } }')).toEqual([{ __typename: 'PinNode', name: 'Pin' }]);
  });

  describe('nodes(ids)', () => {
    it('keeps their order, and gives null for a row that is missing or foreign', async () => {
      const ids = [
        dig,
        mars,
        moon,
        toGlobalId('ProjectNode', randomUUID()),
        toGlobalId('Nothing', '1'),
        moon,
      ];
      const [project, task] = [{ name: 'Moon' }, { name: 'Dig', project: { name: 'Moon' } }];
      expect(await acme.get(NODES, { ids })).toEqual([task, null, project, null, null, project]);
      expect(await acme.get(NODES, { ids: [] })).toEqual([]);
    });

    it('gives each row the scope of its own getter', async () => {
      const member = newMember(app, [acme.clientId, globex.clientId]);
      const [inAcme, inGlobex] = member.ctx.caller['grants'].clients;
      [inAcme.webservices, inGlobex.webservices] = [['task'], ['project']];
      expect(await member.get(NODES, { ids: [moon, dig, mars] })).toEqual([
        null,
        { name: 'Dig', project: { name: 'Moon' } },
        { name: 'Mars' },
      ]);
    });

    it('reports a refusal and a malformed id at their places, beside the other rows', async () => {
      const answer = await newStaff(app, ['project']).send(NODES, { ids: [dig, mars, '?'] });
      expect(answer.data).toEqual({ nodes: [null, { name: 'Mars' }, null] });
      expect(faultsOf(answer)).toEqual(['PERMISSION_DENIED at nodes.0', 'NOT_UUID at nodes.2']);
    });

    it('is bounded for the whole operation', async () => {
      const ids = Array(21).fill(moon);
      expect(await acme.get(NODES, { ids })).toHaveLength(21);
      expect(
        await acme.error('query ($ids: [ID!]!) { a: nodes(ids: $ids) { id } b: nodes(ids: $ids) { id } }', {
          ids,
        }),
      ).toMatchObject({ code: 'QUERY_TOO_COMPLEX', detail: expect.stringContaining('limits.ids') });
    });
  });

  describe('a reference field', () => {
    it("gives what the target's getter would", async () => {
      expect(await acme.get(PINS)).toEqual([{ name: 'Pin', project: { name: 'Moon' } }]);
      const refused = await newStaff(app, ['pins']).send(PINS);
      expect(refused.data).toEqual({ pins: [{ name: 'Pin', project: null }] });
      expect(faultsOf(refused)).toEqual(['PERMISSION_DENIED at pins.0.project']);
    });

    it("gives only the id of another service's row", async () => {
      expect(await acme.get('{ pins { ... on PinNode { client { id } } } }')).toEqual([
        { client: { id: acme.clientGlobalId } },
      ]);
    });
  });

  describe('_entities', () => {
    it('answers every caller as node(id) does', async () => {
      const gone = newTenant(app, acme.clientId);
      gone.headers.authorization = 'Bearer forged';
      const callers = [acme, globex, gone, newMember(app, [acme.clientId]), newStaff(app), app.asService()];
      const outcomes = new Set();
      for (const caller of callers) {
        for (const id of [moon, mars, toGlobalId('ProjectNode', randomUUID()), '?']) {
          const answer = await caller.send(ENTITIES, { all: [{ __typename: 'ProjectNode', id }] });
          const code = await caller.code(NODE, { id });
          expect([answer.errors?.[0].message ?? 'OK', !!answer.data._entities[0]]).toEqual([
            code,
            code === 'OK',
          ]);
          outcomes.add(code);
        }
      }
      expect(outcomes.size).toBe(5);
    });

    it('reads nothing of a representation but its id', async () => {
      const forged = { __typename: 'ProjectNode', name: 'Forged', clientId: acme.clientId };
      const all = [
        { ...forged, id: moon },
        { ...forged, id: mars },
        { __typename: 'TaskNode', id: moon },
        { __typename: 'BudgetNode', id: toGlobalId('BudgetNode', randomUUID()) },
        forged,
        { ...forged, id: { $ne: null } },
        7,
      ];
      const answer = await acme.send(ENTITIES, { all });
      expect(answer.data._entities).toEqual([{ name: 'Moon' }, ...Array(6).fill(null)]);
      expect(answer.errors.map(({ message }) => message)).toEqual([
        ...Array(3).fill('NOT_FOUND'),
        ...Array(3).fill('NOT_UUID'),
      ]);
    });
  });
});

describe('a subgraph', () => {
  const SDL = '{ _service { sdl } }';

  it('composes with a service that is not Lys', async () => {
    const app = await startSample({
      imports,
      lys: { graphql: { federation: { omit: ['work', 'allLabels'] } } },
    });
    const { sdl } = await app.client().get(SDL);
    const other = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])
      type Query { best: ProjectNode }
      type ProjectNode @key(fields: "id") { id: ID! stars: Int }
      type ClientNode @key(fields: "id") { id: ID! motto: String }`;
    const { errors, publicSdl } = composeServices([
      { name: 'lys', typeDefs: parse(sdl) },
      { name: 'other', typeDefs: parse(other) },
    ]);
    expect(errors).toBeUndefined();
    expect(publicSdl).toMatch(/allProjects/);
    expect(publicSdl).not.toMatch(/\bwork:|union Work|LabelNodeConnection/);
  });

  it("gives Apollo's traces only if the host adds the plugin", async () => {
    const traceOf = async (plugin) => {
      const app = await startSample({ lys: { graphql: { federation: true, plugins: [plugin] } } });
      const answer = await app.client({ 'apollo-federation-include-trace': 'ftv1' }).send('{ __typename }');
      return answer['extensions']?.ftv1;
    };
    expect(await traceOf({ requestDidStart: async () => undefined })).toBeUndefined();
    expect(await traceOf(ApolloServerPluginInlineTrace())).toEqual(expect.any(String));
  });

  it('shows its schema only to services where introspection is off', async () => {
    const { databaseUrl: url } = await startSample({ imports });
    const app = await startSample({
      imports,
      lys: { environment: 'prod', secret: SECRET, database: { url }, graphql: { federation: true } },
    });
    expect([await newStaff(app).code(SDL), await app.asService().code(SDL)]).toEqual([
      'PERMISSION_DENIED',
      'OK',
    ]);
  });

  it('is not there unless asked for, and a field that needs it is named', async () => {
    const app = await startSample({ imports });
    expect(await app.client().code(SDL)).toBe('GRAPHQL_VALIDATION_FAILED');
    expect(app.logs.map(({ msg }) => msg)).toContain(
      'Field PinNode.client is left out: ClientNode has no getter here',
    );
  });

  it.each([
    [{ federation: { omit: ['wurk'] } }, 'omit names wurk'],
    [{ federation: { remoteNodes: { stock: ['ItemNode'] } } }, 'must be a key of the option services'],
    [{ federation: { remoteNodes: { auth: ['TaskNode'] } } }, 'which this service has itself'],
    [{ federation: true, allowedOperations: ['{ a }'] }, 'Keep the list in the gateway'],
  ])('refuses options that cannot work (%#)', async (graphql, words) => {
    const services = { auth: 'http://127.0.0.1:1/graphql' };
    await expect(startSample({ imports, lys: { graphql, services } })).rejects.toThrow(words);
  });
});
