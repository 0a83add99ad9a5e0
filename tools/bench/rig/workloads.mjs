import { toGlobalId } from '@lys/core';
import { TestClient } from '@lys/testing';
import { PASSWORD } from '../../scripts/tenants.mjs';
import { peerSigner } from './crowd.mjs';

const FIELDS = 'id name price';
// Longer than Lys caches a caller's grants.
const PAUSE_MS = 6000;
const page = (call, category = 'category { code }') =>
  `{ ${call} { edges { node { ${FIELDS} ${category} } } } }`;
const nested = (call, product, count, deliveries) =>
  `{ ${call} { edges { node { id reference ${product} { name } ${count} ${deliveries} { edges { node { id place quantity } } } } } } }`;

const USUAL = {
  get: `query ($id: ID!) { product(id: $id) { ${FIELDS} } }`,
  page: page('allProducts(first: 50)'),
  create: `mutation ($inputs: CreateProductInput!) { createProduct(inputs: $inputs) { ${FIELDS} } }`,
  nested: nested('allPurchases(first: 50)', 'product', 'deliveryCount', 'deliveries(first: 5)'),
};
const LYS = {
  ...USUAL,
  page: page('allProducts(first: 50, orderBy: { name: true })'),
  lastPage: page('allProducts(last: 50, orderBy: { name: true })'),
};
const OTHERS = {
  postgraphile: {
    get: `query ($id: UUID!) { product: productById(id: $id) { ${FIELDS} } }`,
    page: page(
      'allProducts(first: 50, orderBy: [NAME_ASC, ID_ASC])',
      'category: productCategoryByCategoryId { code: id }',
    ),
    create: `mutation ($inputs: ProductInput!) { createProduct(input: { product: $inputs }) { product { ${FIELDS} } } }`,
    nested: nested(
      'allPurchases(first: 50)',
      'product: productByProductId',
      'deliveryCount: deliveriesByPurchaseId { totalCount }',
      'deliveries: deliveriesByPurchaseId(first: 5)',
    ),
  },
  floor: { get: 'get', page: 'page', create: 'create', nested: 'nested' },
};

async function tokenOf({ isLys, url }, { email, clientId }) {
  if (!isLys) return peerSigner()({ clientId });
  return (await new TestClient(url).signIn(email, PASSWORD)).cookies.get('access_token');
}

let serial = 0;
/** By server, who of the crowd comes next, and when each came last. */
const turns = new WeakMap();

/**
 * A function that gives the next request: its token, its body, and a test of its answer against the database's own
 * rows. In `crowd`, each user pauses between two requests. `regulars` are a few of them, who do not.
 */
export async function workloadFor(
  server,
  workload,
  { reader, writer, products, purchases, crowd, regulars },
) {
  const queries = server.isLys ? LYS : (OTHERS[server.name] ?? USUAL);
  const token = await tokenOf(server, workload === 'create' ? writer : reader);
  const idOf = (type, { id }) => (server.isLys ? toGlobalId(`${type}Node`, id) : id);
  const shown = (product) => ({ id: idOf('Product', product), name: product.name, price: product.price });
  const exactly = (query, variables, data) => {
    const expected = JSON.stringify({ data });
    return {
      token,
      body: JSON.stringify({ query, variables }),
      isRight: (text) => text.trimEnd() === expected,
    };
  };
  const always = (request) => () => request;
  const edges = (nodes) => ({ edges: nodes.map((node) => ({ node })) });
  const get = (product, query = queries.get) =>
    exactly(query, { id: idOf('Product', product) }, { product: shown(product) });
  const getBy = ({ product, lysToken, peerToken }) => ({
    ...get(product),
    token: server.isLys ? lysToken : peerToken,
  });
  const pageOf = (query, rows) =>
    exactly(query, undefined, {
      allProducts: edges(rows.map((row) => ({ ...shown(row), category: { code: row.code } }))),
    });
  const shownPurchase = ({ deliveries, ...purchase }) => ({
    id: idOf('Purchase', purchase),
    reference: purchase.reference,
    product: { name: purchase.name },
    deliveryCount: server.name === 'postgraphile' ? { totalCount: deliveries.length } : deliveries.length,
    deliveries: edges(
      deliveries
        .slice(0, 5)
        .map((each) => ({ id: idOf('Delivery', each), place: each.place, quantity: each.quantity })),
    ),
  });

  const workloads = {
    get() {
      const gets = products.slice(0, 1000).map((product) => get(product));
      return () => gets[++serial % gets.length];
    },
    page: () => always(pageOf(queries.page, products.slice(0, 50))),
    lastPage: () => always(pageOf(queries.lastPage, products.slice(-50))),
    nested: () =>
      always(exactly(queries.nested, undefined, { allPurchases: edges(purchases.map(shownPurchase)) })),
    novel: () => () => get(products[0], queries.get.replace('query', `query Get${++serial}`)),
    create: () => () => {
      const name = `New ${++serial}`;
      const variables = { inputs: { name, price: '19.90', categoryId: 'BOOKS' } };
      return {
        token,
        body: JSON.stringify({ query: queries.create, variables }),
        isRight: (text) => text.startsWith('{"data"') && text.includes(`"name":"${name}","price":"19.90"}`),
      };
    },
    regulars: () => () => getBy(crowd[++serial % regulars]),
    crowd() {
      const turn = turns.get(server) ?? { next: 0, cameAt: new Float64Array(crowd.length).fill(-Infinity) };
      turns.set(server, turn);
      return () => {
        const place = turn.next++ % crowd.length;
        const notBefore = turn.cameAt[place] + PAUSE_MS;
        turn.cameAt[place] = Math.max(notBefore, performance.now());
        return { ...getBy(crowd[place]), notBefore };
      };
    },
  };
  if (!workloads[workload])
    throw new Error(`There is no workload ${workload}. Choose among ${Object.keys(workloads).join(', ')}.`);
  return workloads[workload]();
}
