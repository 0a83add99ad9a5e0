// The fastest GraphQL server that an expert would write by hand. It has no sessions, limits or validation.
import Fastify from 'fastify';
import mercurius from 'mercurius';
import { allProducts, allPurchases, clientIdOf, createProduct, product } from './statements.mjs';

const connection = (node) =>
  `type ${node}Edge { node: ${node}! } type ${node}Connection { edges: [${node}Edge!]! }`;

const schema = `
  type Category { code: String! }
  type Product { id: ID! name: String! price: String! category: Category! }
  type Delivery { id: ID! place: String! quantity: Int! }
  type Purchase { id: ID! reference: String! product: Product! deliveryCount: Int! deliveries(first: Int!): DeliveryConnection! }
  ${['Product', 'Purchase', 'Delivery'].map(connection).join(' ')}
  input CreateProductInput { name: String! price: String! categoryId: String! }
  type Query { product(id: ID!): Product allProducts(first: Int!): ProductConnection! allPurchases(first: Int!): PurchaseConnection! }
  type Mutation { createProduct(inputs: CreateProductInput!): Product! }`;

const below = (field, name) => field.selectionSet.selections.find((each) => each.name.value === name);

const resolvers = {
  Query: {
    product: (_root, { id }, { clientId }) => product(clientId, id),
    allProducts: (_root, { first }, { clientId }) => allProducts(clientId, first),
    allPurchases(_root, { first }, { clientId }, { fieldNodes }) {
      const deliveries = ['edges', 'node', 'deliveries'].reduce(below, fieldNodes[0]);
      return allPurchases(clientId, first, Number(deliveries.arguments[0].value.value));
    },
  },
  Mutation: { createProduct: (_root, { inputs }, { clientId }) => createProduct(clientId, inputs) },
};

const app = Fastify();
await app.register(mercurius, {
  schema,
  resolvers,
  jit: 1,
  context: (request) => ({ clientId: clientIdOf(request) }),
});
process.send(await app.listen({ port: 0, host: '127.0.0.1' }));
