import { BaseModule } from '@lys/base';
import { AccessTokens, Context, LysApp, Right, ServiceClient, ServiceOperation, toGlobalId } from '@lys/core';
import { eventually, Relay, serveOnLoopback, temporaryFolder, TestApp, TestClock } from '@lys/test-support';
import { exportOf } from '../../../packages/offboarding/test/archive.js';
import { AppModule } from '../src/app.module.js';
import { ADMIN, ALICE, CAROL } from '../src/demo/accounts.js';
import { ANVIL, CREATE, LIST, PASSWORD } from './demo.js';

const CATEGORIES = '{ allProductCategories { edges { node { code } } } }';
const REGISTRY =
  '{ allWebservices(appName: "catalog") { edges { node { code serviceName isPublic accessLevels { code } } } } }';
const register = (list) =>
  `mutation { registerWebservices(webservices: [${list}]) { success registeredCount } }`;

describe('two services', () => {
  let auth, catalog, relay, clock;
  const start = (service, lys = {}) =>
    TestApp.start({
      clock,
      lys: { serviceName: service, dataDir: temporaryFolder(), ...lys },
      host: (lys) => AppModule.forRoot({ host: '', port: 0, demoPassword: PASSWORD, service, lys }),
    });
  const startCatalog = (lys = {}) =>
    start('catalog', { services: { auth: `${relay.url}graphql` }, authService: 'auth', ...lys });
  const asService = (app, name = 'billing') =>
    app.client({ authorization: `Service ${app.get(AccessTokens).forService(name).token}` });
  async function signIn({ address }) {
    const there = await auth.client().signIn(address, PASSWORD);
    const token = there.cookies.get('access_token');
    return { token, auth: there, catalog: catalog.client({ authorization: `Bearer ${token}` }) };
  }

  beforeEach(async () => {
    clock = new TestClock();
    auth = await start('auth');
    relay = await Relay.before(auth.url);
    catalog = await startCatalog();
  });
  afterEach(() => Promise.all([catalog.close(), auth.close()]));

  it("share a registry, which lists the catalog's webservices, opens them to roles and switches them off", async () => {
    const [admin, carol] = [await signIn(ADMIN), await signIn(CAROL)];
    expect(await asService(auth).nodes(REGISTRY)).toContainEqual({
      code: 'all_products',
      serviceName: 'catalog',
      isPublic: false,
      accessLevels: [{ code: 'ROLE' }, { code: 'ORGANIZATION_ROLE' }],
    });
    const codes = (
      await carol.auth.nodes('{ allAccessibleWebservices(first: 250) { edges { node { code } } } }')
    ).map(({ code }) => code);
    expect(codes.filter((code) => code.includes('product'))).toEqual([
      'all_product_categories',
      'all_products',
      'product',
    ]);
    expect(await admin.auth.try('createRole', { code: 'PRICER', webserviceCodes: ['update_product'] })).toBe(
      'OK',
    );

    await admin.auth.get('mutation { setWebserviceEnabled(id: "all_products", enabled: false) { enabled } }');
    await (await startCatalog()).close();
    clock.advance(5);
    expect(await carol.catalog.code(LIST)).toBe('UNKNOWN_WEBSERVICE');
  });

  it('follow the client that a request names, take keys, and both purge a client that has left', async () => {
    const alice = await signIn(ALICE);
    const { id } = await alice.auth.do('addClient', { name: 'Second' }, 'id');
    const inSecond = (app) => app.client({ authorization: `Bearer ${alice.token}`, 'x-client-id': id });
    await inSecond(catalog).get(CREATE, { inputs: ANVIL });
    const { key } = await inSecond(auth).do(
      'createApiKey',
      { name: 'CI', webserviceCodes: ['all_products'] },
      'key',
    );
    const program = catalog.client({ authorization: `Bearer ${key}` });
    expect(await program.nodes(LIST)).toMatchObject([{ name: 'Anvil', clientId: id }]);
    expect(await program.code(CREATE, { inputs: ANVIL })).toBe('PERMISSION_DENIED');
    expect(await alice.catalog.nodes(LIST)).toHaveLength(3);
    expect(
      JSON.parse((await exportOf(inSecond(auth), { clientId: atob(id).split(':')[1] }))['manifest.json'])
        .servicesLeftOut,
    ).toEqual(['catalog']);

    await inSecond(auth).do('deleteClient', { id, password: PASSWORD });
    clock.advance(5);
    expect([await program.code(LIST), await inSecond(catalog).code(LIST)]).toEqual([
      'ACCESS_DENIED_ERROR',
      'PERMISSION_DENIED',
    ]);
    // The catalog asks once a night, and on the first it may be ahead of the purge.
    for (const days of [0, 31, 1]) {
      clock.advance(days * 86_400);
      for (const app of [auth, auth, catalog]) await app.runJobs();
    }
    const left = await catalog.dump();
    expect([
      left.includes(atob(id).split(':')[1]),
      (await (await signIn(ALICE)).catalog.nodes(LIST)).length,
    ]).toEqual([false, 3]);
  });

  it("let a role of one grant a right that the other's rules ask about", async () => {
    const SEE_PRICES = new Right('see_prices', 'Sees prices');
    @LysApp({ name: 'prices', rights: [SEE_PRICES] })
    class PricesModule {}
    const admin = await signIn(ADMIN);
    const role = { code: 'PRICER', webserviceCodes: ['see_prices'] };
    expect(await admin.auth.try('createRole', role)).toBe('UNKNOWN_WEBSERVICE');
    const lys = { serviceName: 'prices', services: { auth: `${relay.url}graphql` }, authService: 'auth' };
    await (await TestApp.start({ clock, lys, imports: [BaseModule.forRoot(), PricesModule] })).close();

    expect(await admin.auth.try('createRole', role)).toBe('OK');
    expect(await (await signIn(CAROL)).auth.get('{ allRights { code description isHeld } }')).toEqual([
      { ...SEE_PRICES, isHeld: false },
    ]);
    const listed = await admin.auth.nodes(
      '{ allAccessibleWebservices(first: 250) { edges { node { code } } } }',
    );
    expect(listed).not.toContainEqual({ code: 'see_prices' });
    for (const namesake of [
      '{ id: "see_prices", attributes: { appName: "b" } }',
      '{ id: "all_users", attributes: { operationType: "right" } }',
    ])
      expect(await asService(auth).code(register(namesake))).toBe('CONFLICT');
  });

  it("let a service replace its own list, and neither another's nor the auth service's", async () => {
    const billing = asService(auth);
    const listed = async (filter) =>
      await billing.nodes(`{ allWebservices(${filter}) { edges { node { code aiTool } } } }`);
    const pay =
      '{ id: "pay", attributes: { appName: "b", accessLevels: ["ROLE"], aiTool: { name: "pay" } } }';
    const others =
      '{ id: "refund", attributes: { appName: "b" } }, { id: "all_users", attributes: { appName: "b", publicType: "NO_LIMITATION" } }';
    expect(await billing.get(register(`${pay}, ${others}`))).toEqual({ success: true, registeredCount: 2 });
    await billing.get(register(pay));
    expect([await listed('appName: "b"'), await listed('appName: "b", isAiTool: true')]).toEqual(
      Array(2).fill([{ code: 'pay', aiTool: { name: 'pay' } }]),
    );
    expect(await billing.nodes(REGISTRY)).toHaveLength(6);
    expect(await billing.code(register('{ id: "a b", attributes: {} }'))).toBe('INVALID_INPUT');
  });

  it('register once the auth service is up, if it was down at the boot', async () => {
    await asService(auth, 'catalog').get(register(''));
    relay.up = false;
    relay.cut();
    const late = await startCatalog();
    expect(await asService(auth).nodes(REGISTRY)).toEqual([]);
    relay.up = true;
    await eventually(async () => expect(await asService(auth).nodes(REGISTRY)).toHaveLength(6));
    await late.close();
  });

  it('refuse a session within five seconds of its end', async () => {
    const alice = await signIn(ALICE);
    expect(await alice.catalog.code(LIST)).toBe('OK');
    await alice.auth.get('mutation { logout { succeed } }');
    clock.advance(5);
    expect(await alice.catalog.code(LIST)).toBe('ACCESS_DENIED_ERROR');
  });

  it('never allow while the auth service is down and the cache has expired, and then recover', async () => {
    const [alice, admin] = [await signIn(ALICE), await signIn(ADMIN)];
    await alice.catalog.get(LIST);
    relay.up = false;
    relay.cut();
    expect([await alice.catalog.code(LIST), await admin.catalog.code(LIST)]).toEqual([
      'OK',
      'SERVICE_UNAVAILABLE',
    ]);
    clock.advance(5);
    expect([await alice.catalog.code(LIST), await catalog.client().code(CATEGORIES)]).toEqual([
      'SERVICE_UNAVAILABLE',
      'OK',
    ]);
    relay.up = true;
    expect(await alice.catalog.code(LIST)).toBe('OK');
  });

  it("never take a user's token as a service's, nor the reverse", async () => {
    const { token } = await signIn(ADMIN);
    const { token: serviceToken } = auth.get(AccessTokens).forService('billing');
    for (const app of [auth, catalog]) {
      const code = (authorization, query = REGISTRY) => app.client({ authorization }).code(query);
      expect([
        await code(`Service ${serviceToken}`),
        await code(`Service ${token}`),
        await code(`Bearer ${serviceToken}`),
      ]).toEqual(['OK', 'ACCESS_DENIED_ERROR', 'ACCESS_DENIED_ERROR']);
    }
    expect(await asService(catalog).code(LIST)).not.toBe('OK');
  });

  it("call each other with the user's rights, or with a service's when told why", async () => {
    const { userId, sessionId } = auth.get(AccessTokens).verifyUser((await signIn(CAROL)).token);
    const ctx = Context.anonymous().with({ caller: { kind: 'user', userId, sessionId } });
    const client = catalog.get(ServiceClient);
    const user = new ServiceOperation(
      'auth',
      'query ($id: ID!) { user(id: $id) { privateData { firstName } } }',
    );
    expect(await client.asUser(ctx, user, { id: toGlobalId('UserNode', CAROL.id) })).toEqual({
      user: { privateData: { firstName: 'Carol' } },
    });
    await expect(client.asUser(ctx, user, { id: toGlobalId('UserNode', ALICE.id) })).rejects.toMatchObject({
      code: 'NOT_FOUND',
    });
    const registry = new ServiceOperation('auth', REGISTRY);
    await expect(client.asUser(ctx, registry, {})).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
    await expect(client.asService(ctx, registry, {})).rejects.toThrow('asSystem');
    expect((await client.asService(catalog.system, registry, {})).allWebservices.edges).toHaveLength(6);
  });

  it("carry the request's id, and give up on a service that does not answer", async () => {
    const ids = [];
    const silent = await serveOnLoopback(({ headers }) => ids.push(headers['x-request-id']));
    const app = await TestApp.start({ lys: { services: { silent: `${silent}/graphql` } } });
    const call = app
      .get(ServiceClient)
      .asService(app.system, new ServiceOperation('silent', '{ x }', { timeoutSeconds: 0.5 }), {});
    await expect(call).rejects.toMatchObject({ code: 'SERVICE_UNAVAILABLE' });
    expect(ids).toEqual([app.system.requestId]);
  });
});
