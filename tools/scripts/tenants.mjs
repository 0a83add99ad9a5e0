import { Context } from '@lys/core';
import { administer } from '@lys/core/internal';
import { SeatService } from '@lys/licensing';
import { ClientService, MembershipService } from '@lys/organization';
import { TestApp } from '@lys/testing';
import { AppModule } from '../../apps/catalog/dist/app.module.js';
import { readSettings } from '../../apps/catalog/dist/settings.js';

export const PASSWORD = 'a password for the tools 1';

/** Migrates the demo's database, and signs up clients that each have a member who manages products. */
export async function createTenants(url, names = ['north', 'south', 'east', 'west'], moreApps = []) {
  const app = await TestApp.start({
    imports: [AppModule.forRoot(readSettings({})), ...moreApps],
    lys: { database: { url } },
  });
  const ctx = Context.anonymous().asSystem('a tool fills its own database');
  const tenants = [];
  for (const name of names) {
    const { id: clientId } = await app
      .get(ClientService)
      .signUp(ctx, name, { email: `owner@${name}.example` });
    const email = `member@${name}.example`;
    const { id } = await app
      .get(MembershipService)
      .createMember(ctx, { clientId, email, password: PASSWORD, roleCodes: ['PRODUCT_MANAGER_ROLE'] });
    await app.get(SeatService).give(ctx, id);
    tenants.push({ name, clientId, email });
  }
  await app.runJobs();
  await app.close();
  return tenants;
}

/** Adds verified users to PostgreSQL, from `1@domain` to `count@domain`. */
export const addUsers = (url, domain, count) =>
  administer(
    url,
    `CREATE TEMPORARY TABLE added AS SELECT n, gen_random_uuid() AS id, now() AS at FROM generate_series(1, ${count}) n;
     INSERT INTO "user" (id, created_at, updated_at, status_id, language_id) SELECT id, at, at, 'ENABLED', 'en' FROM added;
     INSERT INTO user_private_data (id, created_at, updated_at, user_id) SELECT id, at, at, id FROM added;
     INSERT INTO user_email_address (id, created_at, updated_at, user_id, address, validated_at)
       SELECT id, at, at, id, n || '@${domain}', at FROM added`,
  );

/** Adds a tenant's products to PostgreSQL. */
export async function addProducts(url, { clientId }, count) {
  // Each statement stays well within its time limit.
  for (let done = 0; done < count; done += 50_000)
    await administer(
      url,
      `INSERT INTO product (id, created_at, updated_at, sku, name, price, client_id, category_id)
     SELECT gen_random_uuid(), now(), now(), 'S' || n, 'Product ' || md5(n::text), n % 1000 + 0.9, '${clientId}',
       (ARRAY['BOOKS', 'CLOTHING', 'ELECTRONICS'])[n % 3 + 1]
     FROM generate_series(${done + 1}, ${Math.min(done + 50_000, count)}) n`,
    );
  await administer(url, 'VACUUM ANALYZE');
}
