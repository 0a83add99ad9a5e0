import { temporaryFolder, TestApp, type TestAppOptions } from '@lys/test-support';
import { AppModule } from '../src/app.module.js';

export const PASSWORD = 'a demo password 1';

export function startDemo(options: TestAppOptions = {}, demoPassword = PASSWORD, settings = {}) {
  return TestApp.start({
    ...options,
    host: (lys) =>
      AppModule.forRoot({
        host: '',
        port: 0,
        demoPassword,
        lys,
        files: { folder: temporaryFolder() },
        // No name resolves, so that no test leaves the machine.
        sso: { resolve: async () => [], resolveTxt: async () => [] },
        viesUrl: 'http://127.0.0.1:1',
        ...settings,
      }),
  });
}

export const FIELDS = 'id sku name price availableFrom clientId category { code }';
export const GET = `query ($id: ID!) { product(id: $id) { ${FIELDS} } }`;
export const NODE = `query ($id: ID!) { node(id: $id) { ... on ProductNode { ${FIELDS} } } }`;
export const LIST = `query ($search: String, $categoryId: String, $first: Int, $after: String, $orderBy: AllProductsOrderBy) {
  allProducts(search: $search, categoryId: $categoryId, first: $first, after: $after, orderBy: $orderBy) {
    edges { node { ${FIELDS} } }
    pageInfo { endCursor hasNextPage totalCount }
  }
}`;
export const CREATE = `mutation ($inputs: CreateProductInput!) { createProduct(inputs: $inputs) { ${FIELDS} } }`;
export const UPDATE = `mutation ($id: ID!, $inputs: UpdateProductInput!) { updateProduct(id: $id, inputs: $inputs) { ${FIELDS} } }`;
export const DELETE = 'mutation ($id: ID!) { deleteProduct(id: $id) { succeed } }';
export const ANVIL = { name: 'Anvil', price: '19.90', categoryId: 'ELECTRONICS' };
