import { randomUUID } from 'node:crypto';
import { toGlobalId, webserviceCode } from '@lys/core';
import { onEachDatabase } from '@lys/test-support';
import fc from 'fast-check';
import { create, get, NODE, remove, signIn, startSample, update } from './sample/callers.js';
import { Note, Project, Task } from './sample/entities.js';

const TYPES = ['Project', 'Task', 'Note'];
const WEBSERVICES = TYPES.flatMap((type) => [
  type.toLowerCase(),
  `all${type}s`,
  `create${type}`,
  `update${type}`,
  `delete${type}`,
]);
const CLIENTS = [0, 1, 2];
const USERS = [0, 1, 2, 3];

const rarely = fc.integer({ min: 0, max: 7 }).map((roll) => roll === 3);
const user = fc.record({
  superUser: rarely,
  staff: fc.subarray(WEBSERVICES, { maxLength: 2 }),
  memberships: fc.uniqueArray(
    fc.record({
      client: fc.constantFrom(...CLIENTS),
      owner: fc.boolean(),
      webservices: fc.subarray(WEBSERVICES),
    }),
    { maxLength: 2, selector: ({ client }) => client },
  ),
});
const step = fc.record({
  by: fc.constantFrom(...USERS),
  verb: fc.constantFrom('list', 'get', 'node', 'create', 'update', 'delete'),
  type: fc.constantFrom(...TYPES),
  row: fc.nat(),
  client: fc.constantFrom(...CLIENTS),
  project: fc.nat(),
  moves: fc.boolean(),
});

/** The rules of the access documentation, on plain objects. */
class Model {
  rows = [];

  scope(index, { superUser, staff, memberships }, type, webservice) {
    if (superUser || (type !== 'Note' && staff.includes(webservice))) return { all: true };
    const clients = memberships
      .filter((each) => each.owner || each.webservices.includes(webservice))
      .map((each) => each.client);
    if (clients.length === 0 && type !== 'Note') return undefined;
    return { user: index, clients, memberOf: memberships.map((each) => each.client) };
  }

  sees(scope, row) {
    if (scope.all) return true;
    if (row.type === 'Task') return this.sees(scope, row.project);
    return scope.clients.includes(row.client) || (row.type === 'Note' && row.user === scope.user);
  }

  /** An owner only reads what they have left in a client. */
  writes(scope, row) {
    return this.sees(scope, row) && (scope.all || row.type !== 'Note' || scope.memberOf.includes(row.client));
  }

  writeOutcome(scope, before, after) {
    if (scope.all) return 'OK';
    if (before && !this.sees(scope, before)) return 'NOT_FOUND';
    if (after.client !== before?.client && !scope.memberOf.includes(after.client)) return 'NOT_FOUND';
    if (after.project !== before?.project && !this.sees(scope, after.project)) return 'NOT_FOUND';
    return this.writes(scope, before ?? after) && this.writes(scope, after) ? 'OK' : 'PERMISSION_DENIED';
  }

  of(type) {
    return this.rows.filter((row) => row.type === type && !row.deleted && !row.project?.deleted);
  }
}

onEachDatabase('random tenants, grants and operations', (on) => {
  it('agree with a plain model of who may see and change what', async () => {
    const app = await startSample({ on });
    const { database: db, system } = app;
    const outcomes = new Set();

    const property = fc.asyncProperty(
      fc.tuple(...USERS.map(() => user)),
      fc.array(step, { minLength: 30, maxLength: 30 }),
      async (users, steps) => {
        for (const entity of [Note, Project]) await db.query(system, entity).deleteAll();
        const clientIds = CLIENTS.map(() => randomUUID());
        const callers = users.map(({ superUser, staff, memberships }) =>
          signIn(app, {
            superUser,
            webservices: staff.map(webserviceCode),
            clients: memberships.map(({ client, owner, webservices }) => ({
              id: clientIds[client],
              owner,
              webservices: webservices.map(webserviceCode),
            })),
          }),
        );
        const model = new Model();
        const seed = async (entity, values, row) => {
          const { id } = await db.create(system, entity, { name: 'seed', ...values });
          model.rows.push({
            type: entity.name,
            id: toGlobalId(`${entity.name}Node`, id),
            name: 'seed',
            ...row,
          });
          return id;
        };
        for (const client of CLIENTS) {
          const projectId = await seed(Project, { clientId: clientIds[client] }, { client });
          await seed(Task, { projectId }, { project: model.rows.at(-1) });
          await seed(
            Note,
            { clientId: clientIds[client], userId: callers[client].userId },
            { client, user: client },
          );
        }

        for (const [serial, { by, verb, type, moves, client, ...picks }] of steps.entries()) {
          const pick = (kind, number) => model.of(kind)[number % model.of(kind).length];
          const [row, project, caller] = [pick(type, picks.row), pick('Project', picks.project), callers[by]];
          if (!row || !project) continue;
          const webservice =
            { list: `all${type}s`, get: type.toLowerCase(), node: type.toLowerCase() }[verb] ?? verb + type;
          const scope = model.scope(by, users[by], type, webservice);

          const name = `step ${serial}`;
          const placed = verb === 'create' || moves;
          const placement = type === 'Task' ? { project } : { client };
          const after = { ...(verb === 'create' ? { type, user: by } : row), name, ...(placed && placement) };
          const wire =
            type === 'Task'
              ? { projectId: project.id }
              : { clientId: toGlobalId('ClientNode', clientIds[client]) };
          const operation = {
            list: `{ all${type}s { edges { node { id } } pageInfo { totalCount } } }`,
            get: get(type),
            node: NODE,
            create: create(type),
            update: update(type),
            delete: remove(type),
          }[verb];
          const { data, errors } = await caller.send(operation, {
            id: row.id,
            inputs: { name, ...(placed && wire) },
          });

          let expected = 'OK';
          if (!scope) expected = 'PERMISSION_DENIED';
          else if (verb === 'create' || verb === 'update')
            expected = model.writeOutcome(scope, verb === 'update' ? row : undefined, after);
          else if (verb !== 'list' && !model.sees(scope, row)) expected = 'NOT_FOUND';
          else if (verb === 'delete' && !model.writes(scope, row)) expected = 'PERMISSION_DENIED';
          expect(errors?.[0].message ?? 'OK').toBe(expected);
          outcomes.add(`${verb} ${expected}`);
          if (expected !== 'OK') continue;

          const result = Object.values(data)[0];
          if (verb === 'create') model.rows.push({ ...after, id: result.id });
          if (verb === 'update') Object.assign(row, after);
          if (verb === 'delete') row.deleted = true;
          if (verb === 'list') {
            const visible = model.of(type).filter((each) => model.sees(scope, each));
            expect(result.edges.map(({ node }) => node.id).sort()).toEqual(
              visible.map(({ id }) => id).sort(),
            );
            expect(result.pageInfo.totalCount).toBe(visible.length);
          }
        }

        for (const entity of [Project, Task, Note]) {
          const stored = (await db.query(system, entity).many()).map(
            ({ name, clientId }) => `${name} in ${clientId}`,
          );
          expect(stored.sort()).toEqual(
            model
              .of(entity.name)
              .map(({ name, client }) => `${name} in ${clientIds[client]}`)
              .sort(),
          );
        }
      },
    );

    await fc.assert(property, { seed: 20261221, numRuns: 25, endOnFailure: true });
    // Each of the six verbs met each of its outcomes, so the runs were not all refusals.
    expect(outcomes.size).toBe(17);
  });
});
