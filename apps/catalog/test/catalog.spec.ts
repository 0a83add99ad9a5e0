import { onEachDatabase } from '@lys/test-support';
import { Product } from '../src/catalog/product/product.entity.js';
import { ACME, ADMIN, CAROL } from '../src/demo/accounts.js';
import { catalogSuite } from './catalog-suite.js';
import { ANVIL, GET, LIST, PASSWORD, startDemo } from './demo.js';

onEachDatabase('the catalog', (on) => {
  let app;

  catalogSuite(async () => (app = await startDemo({ on })).url);

  it('makes one statement for a get, and two for a page of 50 with categories', async () => {
    const carol = await app.client().signIn(CAROL.address, PASSWORD);
    const [magnet] = await carol.nodes(LIST, { search: 'magnet' });
    await app.database.transaction(app.system, async (ctx) => {
      for (let n = 0; n < 60; n++)
        await app.database.create(ctx, Product, {
          ...ANVIL,
          clientId: ACME.id,
          categoryId: n % 2 ? 'BOOKS' : 'CLOTHING',
        });
    });
    app.clock.advance(5);
    // An earlier test's invoice may still be on its way.
    await app.runJobs();
    await carol.get(GET, { id: magnet.id });
    expect(
      await app.statementsOf(() => carol.get(`{ product(id: "${magnet.id}") { id name price clientId } }`)),
    ).toHaveLength(1);
    for (const field of ['name', 'price', 'availableFrom', 'createdAt']) {
      const page = `{ allProducts(orderBy: { ${field}: true }) { edges { cursor node { name category { code } } } pageInfo { hasNextPage } } }`;
      expect(
        await app.statementsOf(async () => expect(await carol.nodes(page)).toHaveLength(50)),
      ).toHaveLength(2);
    }
  });

  it('follows a new demo password, and shuts the demo accounts outside dev and demo', async () => {
    const database = { url: await on.create() };
    const signIn = async (environment, password) =>
      (await startDemo({ lys: { database, environment } }, password))
        .client()
        .signIn(ADMIN.address, password);
    await signIn('dev', PASSWORD);
    await signIn('demo', 'another password 2');
    await expect(signIn('prod', 'another password 2')).rejects.toThrow('INVALID_CREDENTIALS_ERROR');
    await signIn('dev', PASSWORD);
  });
});
