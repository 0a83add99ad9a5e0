import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createDatabase } from '@lys/testing';
import pg from 'pg';
import { createTenants } from '../../scripts/tenants.mjs';
import './peers.mjs';

export const SERVER =
  process.env.BENCH_POSTGRES_URL ??
  process.env.TEST_POSTGRES_URL ??
  'postgres://postgres@127.0.0.1:5432/postgres';

/** A new database with the demo's schema, and products spread evenly over tenants. `reader` is in one of them, and `writer` in another. */
export async function createDataset(rows, tenants) {
  const { url, drop } = await createDatabase(SERVER);
  const role = new URL(url).pathname.slice(1);
  const [client, dataDir] = [new pg.Client(url), mkdtempSync(join(tmpdir(), 'lys-bench-'))];
  await client.connect();
  const sql = async (text, ...values) =>
    (await client.query(text, values.length > 0 ? values : undefined)).rows;
  const remove = async () => {
    await sql(`DROP OWNED BY ${role}; DROP ROLE ${role}`).catch(() => undefined);
    await client.end();
    await drop();
    rmSync(dataDir, { recursive: true });
  };

  try {
    const { PurchasesModule } = await import('../dist/purchases.js');
    const [reader, writer] = await createTenants(url, ['reader', 'writer'], [PurchasesModule]);
    await sql(
      `INSERT INTO product (id, created_at, updated_at, sku, name, price, client_id, category_id)
       SELECT gen_random_uuid(), now(), now(), 'S' || n, 'Product ' || md5(n::text), n % 1000 + 0.9,
         CASE WHEN n % $2 = 0 THEN $3::uuid ELSE md5((n % $2)::text)::uuid END, (ARRAY['BOOKS', 'CLOTHING', 'ELECTRONICS'])[n % 3 + 1]
       FROM generate_series(1, $1) n`,
      ...[rows, tenants, reader.clientId],
    );
    await addPurchases(sql);
    // For PostGraphile. The others connect as the table's owner, to whom no policy applies.
    await sql(`CREATE ROLE ${role}; GRANT SELECT, INSERT ON product TO ${role}; GRANT SELECT ON product_category, purchase, delivery TO ${role};
      ALTER TABLE product ENABLE ROW LEVEL SECURITY, ALTER id SET DEFAULT gen_random_uuid(), ALTER created_at SET DEFAULT now(),
        ALTER updated_at SET DEFAULT now(), ALTER client_id SET DEFAULT current_setting('jwt.claims.client_id', true)::uuid;
      CREATE POLICY tenant ON product USING (client_id = (SELECT current_setting('jwt.claims.client_id', true)::uuid));
      ALTER TABLE purchase ENABLE ROW LEVEL SECURITY; ALTER TABLE delivery ENABLE ROW LEVEL SECURITY;
      CREATE POLICY tenant ON purchase USING (client_id = (SELECT current_setting('jwt.claims.client_id', true)::uuid));
      CREATE POLICY tenant ON delivery USING (EXISTS (SELECT FROM purchase WHERE id = purchase_id))`);
    await sql('VACUUM ANALYZE');
    const products = await sql(
      'SELECT id, name, price, category_id AS code FROM product WHERE client_id = $1 ORDER BY name, id',
      reader.clientId,
    );
    return {
      url,
      role,
      dataDir,
      reader,
      writer,
      products,
      purchases: await firstPurchases(sql, reader),
      sql,
      remove,
      cpuByBackend: () => cpuByBackend(sql),
    };
  } catch (error) {
    await remove();
    throw error;
  }
}

/** A tenant's first 200 products are each bought once, and each purchase has from 5 to 11 deliveries. */
const addPurchases = (sql) =>
  sql(`INSERT INTO purchase (id, created_at, updated_at, reference, client_id, product_id)
      SELECT gen_random_uuid(), now(), now(), 'P-' || sku, client_id, id
      FROM (SELECT *, row_number() OVER (PARTITION BY client_id) AS place FROM product LIMIT 100000) p WHERE place <= 200;
    INSERT INTO delivery (id, created_at, updated_at, place, quantity, purchase_id)
      SELECT gen_random_uuid(), now(), now(), 'Dock ' || n, n * 10, id
      FROM purchase, generate_series(1, 5 + abs(hashtext(reference) % 7)) n`);

const firstPurchases = (sql, { clientId }) =>
  sql(
    `SELECT id, reference, (SELECT name FROM product WHERE id = product_id),
       (SELECT json_agg(d ORDER BY id) FROM delivery d WHERE purchase_id = purchase.id) AS deliveries
     FROM purchase WHERE client_id = $1 ORDER BY id LIMIT 50`,
    clientId,
  );

/** In microseconds. Empty unless PostgreSQL runs on this Linux machine. */
async function cpuByBackend(sql) {
  const backends = await sql(
    'SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()',
  );
  return new Map(
    backends.flatMap(({ pid }) => {
      try {
        const isPostgres = readFileSync(`/proc/${pid}/comm`, 'utf8').startsWith('postgres');
        return isPostgres ? [[pid, parseInt(readFileSync(`/proc/${pid}/schedstat`, 'utf8'), 10) / 1000]] : [];
      } catch {
        return [];
      }
    }),
  );
}
