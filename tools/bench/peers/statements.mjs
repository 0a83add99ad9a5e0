// What an expert would write by hand: prepared statements that select only what is needed, with joins.
import { randomUUID } from 'node:crypto';
import { createVerifier } from 'fast-jwt';
import pg from 'pg';

const verify = createVerifier({ key: process.env.SECRET_KEY, algorithms: ['HS256'], cache: true });
const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
const run = async (name, text, ...values) => (await pool.query({ name, text, values })).rows;
const edges = (nodes) => ({ edges: nodes.map((node) => ({ node })) });

export const clientIdOf = ({ headers }) => verify(headers.authorization.slice('Bearer '.length)).clientId;

export async function product(clientId, id) {
  const text = 'SELECT id, name, price FROM product WHERE client_id = $1 AND id = $2';
  return (await run('get', text, clientId, id))[0];
}

// A size that is part of the text lets PostgreSQL keep its plan.
export async function allProducts(clientId, first) {
  const rows = await run(
    `page ${first}`,
    `SELECT p.id, p.name, p.price, c.id AS code FROM product p JOIN product_category c ON c.id = p.category_id
     WHERE p.client_id = $1 ORDER BY p.name, p.id LIMIT ${first}`,
    clientId,
  );
  return edges(rows.map(({ id, name, price, code }) => ({ id, name, price, category: { code } })));
}

export async function allPurchases(clientId, first, firstDeliveries) {
  const rows = await run(
    `nested ${first} ${firstDeliveries}`,
    `SELECT p.id, p.reference, product.name,
       (SELECT count(*)::int FROM delivery WHERE purchase_id = p.id),
       (SELECT coalesce(json_agg(d), '[]') FROM
         (SELECT id, place, quantity FROM delivery WHERE purchase_id = p.id ORDER BY id LIMIT ${firstDeliveries}) d) AS deliveries
     FROM purchase p JOIN product ON product.id = p.product_id WHERE p.client_id = $1 ORDER BY p.id LIMIT ${first}`,
    clientId,
  );
  return edges(
    rows.map(({ id, reference, name, count, deliveries }) => ({
      id,
      reference,
      product: { name },
      deliveryCount: count,
      deliveries: edges(deliveries),
    })),
  );
}

export async function createProduct(clientId, { name, price, categoryId }) {
  const id = randomUUID();
  await run(
    'create',
    'INSERT INTO product (id, created_at, updated_at, name, price, client_id, category_id) VALUES ($1, now(), now(), $2, $3, $4, $5)',
    ...[id, name, price, clientId, categoryId],
  );
  return { id, name, price };
}
