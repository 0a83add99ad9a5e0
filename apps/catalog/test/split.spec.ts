import { hash } from 'node:crypto';
import { toGlobalId } from '@lys/core';
import {
  eventually,
  onEachDatabase,
  openSignals,
  subscribe,
  temporaryFolder,
  TestClient,
} from '@lys/test-support';
import { ADMIN, ALICE } from '../src/demo/accounts.js';
import { serve } from './built-demo.js';
import { catalogSuite } from './catalog-suite.js';
import { LIST, PASSWORD } from './demo.js';

/** Those of the auth service and the catalog. */
const processesOf = ({ output }) =>
  [...output.matchAll(/service is process (\d+)/g)].map(([, pid]) => Number(pid));

onEachDatabase('the split demo', (on) => {
  let demo;
  const signIn = ({ address }) => new TestClient(demo.url).signIn(address, PASSWORD);

  catalogSuite(async () => {
    const databases =
      on.name === 'SQLite'
        ? {}
        : { AUTH_DATABASE_URL: await on.create(), CATALOG_DATABASE_URL: await on.create() };
    demo = await serve(
      { ...databases, DATA_DIR: temporaryFolder(), DEMO_PASSWORD: PASSWORD, RATE_LIMIT_PER_MINUTE: '100000' },
      'split/main',
    );
    return demo.url;
  });

  it('shows one schema, and answers an operation that needs both services', async () => {
    const alice = await signIn(ALICE);
    const { fields } = await alice.get('{ __type(name: "Query") { fields { name } } }');
    expect(fields.map(({ name }) => name)).toEqual(expect.arrayContaining(['allProducts', 'connectedUser']));
    expect(await alice.get(`{ node(id: "${toGlobalId('UserNode', ALICE.id)}") { __typename } }`)).toEqual({
      __typename: 'UserNode',
    });
    const mixed = '{ connectedUser { id } ...F } fragment F on Query { allProducts { edges { cursor } } }';
    const { data } = await alice.send(mixed);
    expect([data.connectedUser.id, data.allProducts.edges.length]).toEqual([
      toGlobalId('UserNode', ALICE.id),
      3,
    ]);
  });

  it('passes on the client that a request names, and keys', async () => {
    const alice = await signIn(ALICE);
    alice.headers['x-client-id'] = (await alice.do('addClient', { name: 'Second' }, 'id')).id;
    const { key } = await alice.do('createApiKey', { name: 'CI', webserviceCodes: ['all_products'] }, 'key');
    for (const caller of [alice, new TestClient(demo.url, { authorization: `Bearer ${key}` })])
      expect(await caller.nodes(LIST)).toEqual([]);
    const { downloadUrl } = await alice.get('mutation { exportAuditEvents { downloadUrl } }');
    expect(await (await fetch(downloadUrl)).text()).toContain('api_key.created');
  });

  it('carries signals, over both protocols', async () => {
    const [alice, admin] = [await signIn(ALICE), await signIn(ADMIN)];
    const cookie = [...alice.cookies].map((pair) => pair.join('=')).join('; ');
    const streams = [
      await openSignals(alice),
      subscribe(alice, 'subscription { signals { signal } }', { cookie }),
    ];
    await eventually(async () => {
      await admin.get(
        `mutation { dispatchNotificationBatch(typeId: "ANNOUNCEMENT", additionalUserIds: ["${ALICE.id}"]) { success } }`,
      );
      expect(streams.map(({ events }) => events[0]?.signal)).toEqual([
        'NEW_NOTIFICATION',
        'NEW_NOTIFICATION',
      ]);
    });
  });

  it('opens a socket to the catalog when asked', async () => {
    const refusalAt = async (path) => {
      const stream = subscribe(
        new TestClient(demo.url),
        'subscription { signals { ...F } } fragment F on ProductCategoryNode { code }',
        {},
        path,
      );
      return eventually(() => (expect(stream.detail).toBeDefined(), stream.detail));
    };
    expect(await refusalAt('/graphql')).toContain('Unknown type');
    expect(await refusalAt('/graphql?service=catalog')).toContain('can never be of type');
  });

  it('refuses signed-in users once the auth service has died, and ends its other service with itself', async () => {
    const alice = await signIn(ALICE);
    const [auth, catalog] = processesOf(demo);
    process.kill(auth, 'SIGKILL');
    await eventually(async () => expect(await alice.code(LIST)).toBe('SERVICE_UNAVAILABLE'));
    const { data } = await new TestClient(demo.url).send(
      '{ allGenders { edges { cursor } } allProductCategories { edges { cursor } } }',
    );
    expect([data.allGenders, data.allProductCategories.edges.length]).toEqual([null, 3]);
    demo.child.kill();
    expect((await demo.ended).status).toBe(0);
    expect(() => process.kill(catalog, 0)).toThrow('ESRCH');
  });
});

describe("the split demo's gateway", () => {
  let demo, alice;
  const post = (body) =>
    alice.fetch('/graphql', { method: 'POST', headers: { 'content-type': 'application/json' }, body });
  const ask = async (body) => (await post(JSON.stringify(body))).json();

  beforeAll(async () => {
    demo = await serve({ DATA_DIR: temporaryFolder(), DEMO_PASSWORD: PASSWORD }, 'split/main');
    alice = await new TestClient(demo.url).signIn(ALICE.address, PASSWORD);
  });

  it('takes batches and persisted operations', async () => {
    const query = '{ allProducts { pageInfo { totalCount } } }';
    const answer = { data: { allProducts: { pageInfo: { totalCount: 3 } } } };
    expect(await ask([{ query }, { query: '{ nothing }' }])).toMatchObject([
      answer,
      { errors: [{ message: 'GRAPHQL_VALIDATION_FAILED' }] },
    ]);
    const extensions = { persistedQuery: { version: 1, sha256Hash: hash('sha256', query) } };
    expect((await ask({ extensions })).errors[0].message).toBe('PersistedQueryNotFound');
    expect([await ask({ query, extensions }), await ask({ extensions })]).toEqual([answer, answer]);
  });

  it('refuses a body that is too large', async () => {
    const text = JSON.stringify({ query: `{ __typename }${' '.repeat(1024 * 1024)}` });
    expect((await post(text)).status).toBe(413);
  });

  it("passes on a service's rate limit", async () => {
    const guest = new TestClient(demo.url);
    let answer;
    for (let sent = 0; sent < 70 && !answer?.errors; sent++)
      answer = await guest.send('{ allGenders { edges { cursor } } }');
    expect([answer.status, answer.errors[0].message]).toEqual([429, 'RATE_LIMIT_ERROR']);
    expect(Number(answer.headers.get('retry-after'))).toBeGreaterThan(0);
  });

  it("gives the auth service's fields while the catalog is down", async () => {
    process.kill(processesOf(demo)[1], 'SIGKILL');
    await eventually(() => expect(demo.output).toContain('The catalog service has stopped.'));
    const { data, errors } = await alice.send('{ allProducts { edges { cursor } } connectedUser { id } }');
    expect(data).toEqual({ allProducts: null, connectedUser: { id: toGlobalId('UserNode', ALICE.id) } });
    expect(errors).toMatchObject([{ message: 'SERVICE_UNAVAILABLE', path: ['allProducts'] }]);
    expect(JSON.stringify(errors)).not.toContain('127.0.0.1');
  });
});
