import { toGlobalId } from '@lys/core';
import { eventually, TestClient } from '@lys/test-support';
import { ended, startImport } from '../../../packages/file-management/test/uploads.js';
import { ACME, ADMIN, ALICE, BOB, CAROL } from '../src/demo/accounts.js';
import { ANVIL, CREATE, DELETE, GET, LIST, NODE, PASSWORD, UPDATE } from './demo.js';

const acmeId = toGlobalId('ClientNode', ACME.id);
const names = (nodes) => nodes.map(({ name }) => name);

/** The catalog as a front end sees it. It knows only an address, so it runs on the monolith and on the split demo. */
export function catalogSuite(start: () => Promise<string>) {
  let url, alice, carol, bob, admin, magnet;

  beforeAll(async () => {
    url = await start();
    [alice, carol, bob, admin] = await Promise.all(
      [ALICE, CAROL, BOB, ADMIN].map(({ address }) => new TestClient(url).signIn(address, PASSWORD)),
    );
    [magnet] = await alice.nodes(LIST, { search: 'magnet' });
  });

  it("lets Alice list, search, filter and page Acme's products", async () => {
    expect(magnet).toEqual({
      id: expect.any(String),
      sku: 'ACME-1',
      name: 'Giant magnet',
      price: '149.00',
      availableFrom: null,
      clientId: acmeId,
      category: { code: 'ELECTRONICS' },
    });
    expect(Buffer.from(magnet.id, 'base64').toString()).toMatch(/^ProductNode:[\da-f-]{36}$/);
    expect(names(await alice.nodes(LIST, { search: 'acme-2' }))).toEqual(['Rocket skates']);
    expect(names(await alice.nodes(LIST, { categoryId: 'BOOKS' }))).toEqual(['Desert field guide']);
    const paging = { first: 2, orderBy: { price: true } };
    const { edges, pageInfo } = await alice.get(LIST, paging);
    expect([edges.map(({ node }) => node.price), pageInfo.totalCount]).toEqual([['9.50', '89.90'], 3]);
    expect(await alice.nodes(LIST, { ...paging, after: pageInfo.endCursor })).toEqual([magnet]);
  });

  it('lets Alice import a file of over a megabyte, and not Carol', async () => {
    const file = `sku,name,price,category\nNEW-1,Glue,free,BOOKS\n${`${' '.repeat(999)}\n`.repeat(1500)}`;
    const { reportUrl, clientId } = await ended(alice, await startImport(alice, file, 'PRODUCTS'));
    expect([clientId, await (await fetch(reportUrl)).text()]).toEqual([
      acmeId,
      expect.stringContaining('2,price,C2,free'),
    ]);
    await expect(startImport(carol, file, 'PRODUCTS')).rejects.toThrow('PERMISSION_DENIED');
  });

  it('lets Alice create, update and delete one', async () => {
    const created = await alice.get(CREATE, {
      inputs: { ...ANVIL, price: 19.9, sku: 'GLOBEX-1', availableFrom: '2027-01-31' },
    });
    const { id } = created;
    expect(created).toMatchObject({ price: '19.90', clientId: acmeId, availableFrom: '2027-01-31' });
    const updated = await alice.get(UPDATE, { id, inputs: { categoryId: 'BOOKS', sku: null } });
    expect(updated).toEqual({ ...created, sku: null, category: { code: 'BOOKS' } });
    expect([await alice.get(GET, { id }), await alice.get(NODE, { id })]).toEqual([updated, updated]);
    expect(await alice.get(DELETE, { id })).toEqual({ succeed: true });
    expect(await alice.code(GET, { id })).toBe('NOT_FOUND');
  });

  it.each([
    [{ name: ' ', price: '-1' }, 'INVALID_INPUT', ['name', 'price']],
    [{ name: 'x'.repeat(256), price: '19.999' }, 'INVALID_INPUT', ['name', 'price']],
    [{ categoryId: 'TOYS' }, 'NOT_FOUND', ['categoryId']],
    [{ sku: 'ACME-2' }, 'CONFLICT', ['sku']],
  ])('names the fields of bad product %#, and stores nothing', async (bad, code, paths) => {
    for (const operation of [CREATE, UPDATE]) {
      expect(await alice.error(operation, { id: magnet.id, inputs: { ...ANVIL, ...bad } })).toMatchObject({
        code,
        fields: paths.map((path) => ({ path })),
      });
    }
    expect([await alice.get(GET, { id: magnet.id }), (await alice.nodes(LIST)).length]).toEqual([magnet, 3]);
  });

  it('lets Carol read them, and nothing more', async () => {
    const variables = { id: magnet.id, inputs: ANVIL };
    expect(await carol.nodes(LIST)).toEqual(await alice.nodes(LIST));
    expect([await carol.get(GET, variables), await carol.get(NODE, variables)]).toEqual([magnet, magnet]);
    for (const operation of [CREATE, UPDATE, DELETE])
      expect(await carol.code(operation, variables)).toBe('PERMISSION_DENIED');
  });

  it('lets Bob neither see, count, change nor refer to them', async () => {
    const own = await bob.nodes(LIST);
    expect(names(own)).toEqual(['Weather station', 'Lab coat']);
    expect((await bob.get(LIST, { search: 'magnet' })).pageInfo.totalCount).toBe(0);
    const { endCursor } = (await alice.get(LIST, { first: 1 })).pageInfo;
    expect(await bob.nodes(LIST, { after: endCursor })).toEqual(own);
    for (const operation of [GET, NODE, UPDATE, DELETE])
      expect(await bob.code(operation, { id: magnet.id, inputs: ANVIL })).toBe('NOT_FOUND');
    for (const operation of [CREATE, UPDATE])
      expect(await bob.code(operation, { id: own[0].id, inputs: { ...ANVIL, clientId: acmeId } })).toBe(
        'NOT_FOUND',
      );
    expect([await alice.get(GET, { id: magnet.id }), (await alice.nodes(LIST)).length]).toEqual([magnet, 3]);
  });

  it('goes from a product to its client, for those who may read the client', async () => {
    const query = `{ product(id: "${magnet.id}") { name client { name subscription { isFree } } } }`;
    expect(await alice.get(query)).toEqual({
      name: 'Giant magnet',
      client: { name: ACME.name, subscription: { isFree: true } },
    });
    const { data, errors } = await carol.send(query);
    expect([data.product, errors[0].message]).toEqual([
      { name: 'Giant magnet', client: null },
      'PERMISSION_DENIED',
    ]);
    const all = await admin.nodes('{ allProducts { edges { node { clientId client { id createdAt } } } } }');
    expect(all.map(({ client }) => client.id)).toEqual(all.map(({ clientId }) => clientId));
  });

  it('finds rows of any kind by their ids, for each caller their own', async () => {
    const query = `{ nodes(ids: ${JSON.stringify([magnet.id, acmeId])}) { id } }`;
    const answers = await Promise.all([alice, bob, alice, bob].map((client) => client.get(query)));
    const [own, none] = [
      [{ id: magnet.id }, { id: acmeId }],
      [null, null],
    ];
    expect(answers).toEqual([own, none, own, none]);
  });

  it("answers with the request's id, and refuses a wrong XSRF value", async () => {
    const headers = { 'x-request-id': 'trace-1', 'x-xsrf-token': 'wrong' };
    const answer = await alice.send(LIST, {}, headers);
    expect([answer.headers.get('x-request-id'), answer.headers.get('x-frame-options')]).toEqual([
      'trace-1',
      'DENY',
    ]);
    expect(answer.errors[0].extensions).toEqual({
      code: 'INVALID_XSRF_TOKEN_ERROR',
      detail: expect.any(String),
      requestId: 'trace-1',
    });
  });

  it('keeps Carol from the products while she has no seat', async () => {
    const id = toGlobalId('UserNode', CAROL.id);
    await alice.do('removeClientUserFromSubscription', { id });
    await eventually(async () => expect(await carol.code(LIST)).toBe('USER_NOT_LICENSED'));
    await alice.do('addClientUserToSubscription', { id });
  });

  it('lets Bob buy a plan on the test checkout', async () => {
    const plans = await bob.nodes(
      '{ allActiveLicensePlans { edges { node { code currentVersion { id } } } } }',
    );
    const planVersionId = plans.find(({ code }) => code === 'STARTER').currentVersion.id;
    const { checkoutUrl } = await bob.get(
      'mutation ($input: SubscribeToPlanInput!) { subscribeToPlan(input: $input) { checkoutUrl } }',
      { input: { planVersionId, billingPeriod: 'YEARLY', successUrl: 'http://localhost:3000/' } },
    );
    await fetch(checkoutUrl, { method: 'POST', body: 'status=paid', redirect: 'manual' });
    const { client } = await bob.get(
      '{ connectedUser { client { licensePlan { code } subscription { amountDue } } } }',
    );
    expect(client).toEqual({ licensePlan: { code: 'STARTER' }, subscription: { amountDue: 19000 } });
    const [invoice] = await bob.nodes(
      '{ allBillingDocuments { edges { node { number kind net tax total pdfUrl } } } }',
    );
    expect(invoice).toMatchObject({
      number: expect.stringMatching(/-000001$/),
      kind: 'INVOICE',
      net: 15833,
      tax: 3167,
      total: 19000,
    });
    expect(await (await fetch(invoice.pdfUrl)).text()).toMatch(/^%PDF/);
  });

  it('shows the super user every product, and a stranger only the categories', async () => {
    expect(await admin.nodes(LIST)).toHaveLength(5);
    const nowhere = toGlobalId('ClientNode', ALICE.id);
    expect(await admin.code(CREATE, { inputs: { ...ANVIL, clientId: nowhere } })).toBe('NOT_FOUND');
    expect(await new TestClient(url).code(LIST)).toBe('ACCESS_DENIED_ERROR');
    const categories = await new TestClient(url).nodes(
      '{ allProductCategories { edges { node { code } } } }',
    );
    expect(categories.map(({ code }) => code)).toEqual(['BOOKS', 'CLOTHING', 'ELECTRONICS']);
  });
}
