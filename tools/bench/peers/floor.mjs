// The least that these requests can cost on Node: no GraphQL, no framework, one prepared statement each.
import { createServer } from 'node:http';
import { allProducts, allPurchases, clientIdOf, createProduct, product } from './statements.mjs';

const WORKLOADS = {
  get: async (clientId, { id }) => ({ product: await product(clientId, id) }),
  page: async (clientId) => ({ allProducts: await allProducts(clientId, 50) }),
  nested: async (clientId) => ({ allPurchases: await allPurchases(clientId, 50, 5) }),
  create: async (clientId, { inputs }) => ({ createProduct: await createProduct(clientId, inputs) }),
};

const server = createServer((request, response) => {
  let body = '';
  request.on('data', (chunk) => (body += chunk));
  request.on('end', async () => {
    const { query, variables } = JSON.parse(body);
    const json = JSON.stringify({ data: await WORKLOADS[query](clientIdOf(request), variables) });
    response
      .writeHead(200, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(json) })
      .end(json);
  });
}).listen(0, '127.0.0.1', () => process.send(`http://127.0.0.1:${server.address().port}`));
