import { AccessTokens } from '@lys/core';
import { TestApp } from '@lys/testing';
import { requirePeer } from './peers.mjs';
import { SECRET_KEY } from './servers.mjs';

const TENANTS = 1000;
const PRODUCTS_EACH = 10;
const TOKEN_SECONDS = 7200;

/**
 * Adds signed-in members, spread over a thousand tenants. Each has a session, a role and a seat, as the reader has.
 * It gives each one's token for Lys and for the peers, and a product of their tenant.
 */
export async function addCrowd({ sql, reader }, size) {
  const like = (table, changes, rows) => `INSERT INTO ${table}
    SELECT (jsonb_populate_record(model, jsonb_build_object('id', gen_random_uuid(), ${changes}))).*
    FROM (SELECT * FROM ${table} WHERE client_id = '${reader.clientId}' LIMIT 1) first, LATERAL (SELECT first::text::${table} AS model) m, ${rows}`;
  await sql(`CREATE TEMPORARY TABLE tenant AS SELECT n, gen_random_uuid() AS client_id FROM generate_series(0, ${TENANTS - 1}) n;
    CREATE TEMPORARY TABLE crowd AS SELECT i, client_id, gen_random_uuid() AS user_id, gen_random_uuid() AS session_id,
      gen_random_uuid() AS membership_id, now() AS at FROM generate_series(0, ${size + TENANTS - 1}) i JOIN tenant ON n = i % ${TENANTS};
    INSERT INTO "user" (id, created_at, updated_at, status_id, language_id) SELECT user_id, at, at, 'ENABLED', 'en' FROM crowd;
    INSERT INTO client (id, created_at, updated_at, name, owner_id) SELECT client_id, at, at, 'Tenant ' || i, user_id FROM crowd WHERE i < ${TENANTS};
    INSERT INTO membership (id, created_at, updated_at, client_id, user_id) SELECT membership_id, at, at, client_id, user_id FROM crowd;
    INSERT INTO membership_role (id, created_at, updated_at, membership_id, role_id)
      SELECT gen_random_uuid(), at, at, membership_id, 'PRODUCT_MANAGER_ROLE' FROM crowd;
    INSERT INTO user_session (id, created_at, updated_at, user_id, generation, refreshed_at, expires_at, method)
      SELECT session_id, at, at, user_id, 0, at, at + INTERVAL '1 day', 'password' FROM crowd;
    ${like('license_subscription', "'client_id', t.client_id", 'tenant t')};
    ${like('license_seat', "'client_id', c.client_id, 'user_id', c.user_id, 'membership_id', c.membership_id", 'crowd c')};
    INSERT INTO product (id, created_at, updated_at, name, price, client_id, category_id)
      SELECT gen_random_uuid(), now(), now(), 'Product ' || md5(client_id::text || k), k + 0.9, client_id, 'BOOKS'
      FROM tenant, generate_series(1, ${PRODUCTS_EACH}) k`);
  await sql('VACUUM ANALYZE');

  const products = await sql('SELECT id, name, price FROM product JOIN tenant USING (client_id) ORDER BY n');
  // The first of each tenant is its owner, who needs no role.
  const members = await sql(
    `SELECT i, user_id AS "userId", session_id AS "sessionId", client_id AS "clientId" FROM crowd WHERE i >= ${TENANTS} ORDER BY user_id`,
  );
  const app = await TestApp.start({ imports: [], databaseServer: '', lys: { secret: SECRET_KEY } });
  const [tokens, sign] = [app.get(AccessTokens), peerSigner()];
  const crowd = members.map(({ i, userId, sessionId, clientId }) => ({
    lysToken: tokens.forUser({ userId, sessionId, xsrf: 'x'.repeat(32) }, TOKEN_SECONDS).token,
    peerToken: sign({ sub: userId, clientId }),
    product: products[(i % TENANTS) * PRODUCTS_EACH + (Math.floor(i / TENANTS) % PRODUCTS_EACH)],
  }));
  await app.close();
  return crowd;
}

export const peerSigner = () =>
  requirePeer('fast-jwt').createSigner({ key: SECRET_KEY, expiresIn: TOKEN_SECONDS * 1000 });
