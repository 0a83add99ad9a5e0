// Compares the first, a middle and the last page of one client's million products, over HTTP, on the built demo.
// DATABASE_URL must name an empty database. Without it, a temporary SQLite file is used.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Context, Database, ExtendsEntity, LysApp, SortIndex } from '@lys/core';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { AppModule } from '../../apps/catalog/dist/app.module.js';
import { CatalogModule } from '../../apps/catalog/dist/catalog/catalog.module.js';
import { Product } from '../../apps/catalog/dist/catalog/product/product.entity.js';
import { ACME, ALICE } from '../../apps/catalog/dist/demo/accounts.js';
import { readSettings } from '../../apps/catalog/dist/settings.js';
import { median } from './rig/median.mjs';

const ROUNDS = Number(process.env.ROUNDS ?? 200);
const dataDir = mkdtempSync(join(tmpdir(), 'lys-bench-'));
const { DATABASE_URL } = process.env;
const settings = readSettings({ DATABASE_URL, DATA_DIR: dataDir, RATE_LIMIT_PER_MINUTE: '1000000' });
settings.lys.log = { level: 'error' };
settings.lys.database = { ...settings.lys.database, statementTimeoutSeconds: 0 };
const root = AppModule.forRoot(settings);
root.imports.push(appWithIndexOnTwoKeys());
const app = await NestFactory.create(root, new FastifyAdapter(), { logger: ['error'] });

try {
  await app.listen(0, '127.0.0.1');
  const database = app.get(Database);
  await seed(database);
  const send = await signIn(`${await app.getUrl()}/graphql`);
  console.log(`Median milliseconds for a page of 50 on ${database.type}, of ${ROUNDS} interleaved rounds`);
  const table = {};
  for (const field of ['name', 'price', 'availableFrom', 'createdAt'])
    table[field] = await measure(send, `orderBy: { ${field}: true }`);
  table['price desc, name'] = await measure(
    send,
    'sort: [{ field: PRICE, direction: DESC }, { field: NAME }]',
  );
  table['price, createdAt'] = await measure(send, 'sort: [{ field: PRICE }, { field: CREATED_AT }]');
  console.table(table);
} finally {
  await app.close();
  rmSync(dataDir, { recursive: true });
}

/** The demo's own index on two keys has text, which SQLite cannot index in a dictionary's order. */
function appWithIndexOnTwoKeys() {
  class IndexedProduct extends Product {}
  SortIndex({ price: 'asc', createdAt: 'asc' })(IndexedProduct);
  ExtendsEntity()(IndexedProduct);
  const up = (schema) => schema.createIndex('product', ['client_id', 'price', 'created_at', 'id']);
  class BenchModule {}
  LysApp({
    name: 'bench',
    requires: [CatalogModule],
    entities: [IndexedProduct],
    migrations: [{ name: '0001-index-two-keys', up }],
  })(BenchModule);
  return BenchModule;
}

/** A million rows with 1,000 prices, one creation time and a third of the dates NULL, so ties abound. */
async function seed({ type }) {
  const sql = app.get(Database).sql(Context.anonymous().asSystem('the benchmark fills its own database'));
  const run = (text) => sql([text]);
  if (Number((await run('SELECT COUNT(*) AS n FROM product'))[0].n) > 5)
    throw new Error('The database must be empty.');
  const digit = `(${Array.from({ length: 10 }, (_, n) => `SELECT ${n} AS d`).join(' UNION ALL ')})`;
  const places = [0, 1, 2, 3, 4, 5];
  const numbers = `SELECT ${places.map((p) => `t${p}.d * ${10 ** p}`).join(' + ')} AS n FROM ${places.map((p) => `${digit} t${p}`).join(', ')}`;
  const id = `CONCAT('019b0000-0000-7000-8000-', 100000000000 + n)`;
  await run(`
    INSERT INTO product (id, created_at, updated_at, name, price, available_from, client_id, category_id)
    SELECT ${type === 'postgres' ? `CAST(${id} AS uuid)` : id}, created_at, updated_at, CONCAT('Product ', n),
      n % 1000, CASE WHEN n % 3 > 0 THEN available_from END, client_id, category_id
    FROM (${numbers}) numbers, (SELECT * FROM product WHERE sku = 'ACME-2' AND client_id = '${ACME.id}') model`);
  await run(type === 'mysql' ? 'ANALYZE TABLE product' : 'ANALYZE product');
}

async function signIn(url) {
  const post = (query, headers) =>
    fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ query }),
    });
  const login = await post(
    `mutation { login(inputs: { login: "${ALICE.address}", password: "${settings.demoPassword}" }) { success } }`,
  );
  const authorization = `Bearer ${/access_token=([^;]+)/.exec(login.headers.get('set-cookie'))[1]}`;
  return async (query) => {
    const { data, errors } = await (await post(query, { authorization })).json();
    if (errors) throw new Error(JSON.stringify(errors));
    return data.allProducts;
  };
}

async function measure(send, order) {
  const page = (paging) =>
    send(`{ allProducts(${paging}, ${order}) { edges { cursor node { name price category { code } } } } }`);
  const nearTheEnd = (await page('last: 51')).edges[0].cursor;
  const halfway = (await page('search: "Product 500500"')).edges[0].cursor;
  const requests = {
    first: 'first: 50',
    middle: `first: 50, after: "${halfway}"`,
    'middle, backwards': `last: 50, before: "${halfway}"`,
    last: `first: 50, after: "${nearTheEnd}"`,
  };
  const times = Object.fromEntries(Object.keys(requests).map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, paging] of Object.entries(requests)) {
      const started = performance.now();
      const { edges } = await page(paging);
      times[name].push(performance.now() - started);
      if (edges.length !== 50) throw new Error(`The ${name} page has ${edges.length} rows.`);
    }
  }
  return Object.fromEntries(
    Object.entries(times).map(([name, values]) => [name, Number(median(values).toFixed(2))]),
  );
}
