import { randomUUID } from 'node:crypto';
import { Context, RowScope, toGlobalId } from '@lys/core';
import { ListedGrants, signIn, TestApp, type TestAppOptions } from '@lys/test-support';
import { SampleModule } from './sample.module.js';

export { ListedGrants, signIn };

export function startSample({ imports = [SampleModule], providers = [], ...options }: TestAppOptions = {}) {
  return TestApp.start({ ...options, imports, providers: [ListedGrants, ...providers] });
}

/** A new client, with its owner signed in, and the context that a service would be given for them. */
export function newTenant(app: TestApp, clientId: string = randomUUID()) {
  const grants = {
    superUser: false,
    webservices: [],
    clients: [{ id: clientId, owner: true, webservices: [] }],
  };
  const client = signIn(app, grants);
  const { userId, sessionId } = client;
  const scope = RowScope.ownedBy(userId).plus(RowScope.ofClients([clientId]));
  const ctx = new Context({ caller: { kind: 'user', userId, sessionId, grants }, scope, requestId: 'test' });
  return Object.assign(client, { clientId, clientGlobalId: toGlobalId('ClientNode', clientId), ctx });
}

export const create = (type: string, fields = 'id') =>
  `mutation ($inputs: CreateInput!) { create${type}(inputs: $inputs) { ${fields} } }`;
export const update = (type: string, fields = 'id') =>
  `mutation ($id: ID!, $inputs: UpdateInput!) { update${type}(id: $id, inputs: $inputs) { ${fields} } }`;
export const remove = (type: string) => `mutation ($id: ID!) { delete${type}(id: $id) { succeed } }`;
export const get = (type: string, fields = 'id') =>
  `query ($id: ID!) { ${type.toLowerCase()}(id: $id) { ${fields} } }`;
export const NODE = 'query ($id: ID!) { node(id: $id) { id __typename } }';

/** A member of these clients, with these webservices and rights in each, and the context of a webservice for them. */
export function newMember(
  app: TestApp,
  clientIds: string[],
  codes: string[] = [],
  userId: string = randomUUID(),
) {
  const grants = {
    superUser: false,
    webservices: [],
    clients: clientIds.map((id) => ({ id, owner: false, webservices: codes })),
  };
  const client = signIn(app, grants, userId);
  const scope = RowScope.ownedBy(userId).plus(RowScope.ofClients(clientIds));
  const caller = { kind: 'user', userId, sessionId: client.sessionId, grants } as const;
  return Object.assign(client, { ctx: new Context({ caller, scope, requestId: 'test' }) });
}

/** Staff by a role with these webservices and rights or, with none, a super user. */
export function newStaff(app: TestApp, codes?: string[]) {
  const grants = { superUser: !codes, webservices: codes ?? [], clients: [] };
  const client = signIn(app, grants);
  const caller = { kind: 'user', userId: client.userId, sessionId: client.sessionId, grants } as const;
  return Object.assign(client, { ctx: new Context({ caller, scope: RowScope.ALL, requestId: 'test' }) });
}

/** The code of a refusal, with the field that it names, or `OK`. */
export const outcomeOf = (work: Promise<unknown>) =>
  work.then(
    () => 'OK',
    (error) =>
      error.code ? [error.code, error.fields?.[0].path].filter(Boolean).join(' at ') : Promise.reject(error),
  );

export const warningsOf = (app) => app.logs.filter(({ level }) => level === 'warn').map(({ msg }) => msg);
