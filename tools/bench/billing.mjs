// Runs a month's billing, on PostgreSQL: each client's renewal is booked and invoiced, and its PDF made and e-mailed.
// Then measures requests while PDFs are made. Sizes may be given: `npm run bench:billing -- 100 1000`.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { BaseModule, MailTransport } from '@lys/base';
import { Context, Database, JobRecord, LysModule } from '@lys/core';
import { BillingDocument, InvoicingModule } from '@lys/invoicing';
import { LicensingModule, PlanVersion, Reconciliation, Subscription } from '@lys/licensing';
import { Client, OrganizationModule } from '@lys/organization';
import { PdfRenderer } from '@lys/pdf';
import { createDatabase } from '@lys/testing';
import { AccountService, UserAuthModule } from '@lys/user-auth';
import { UserRoleModule } from '@lys/user-role';
import { NestFactory } from '@nestjs/core';
import { In } from 'typeorm';
import { BillingProfile } from '../../packages/invoicing/dist/profile/profile.entity.js';
import { addMonths, dayOf } from '../../packages/licensing/dist/lifecycle/calendar.js';
import { newContract } from '../../packages/licensing/dist/lifecycle/standing.js';
import { Offers } from '../../packages/licensing/dist/plan/offers.js';
import { BillingAccount } from '../../packages/licensing/dist/provider/account.entity.js';
import { TestCollection } from '../../packages/licensing/dist/test-checkout/test-checkout.entity.js';
import { SERVER } from './rig/dataset.mjs';
import { median } from './rig/median.mjs';

const ADDRESS = {
  name: 'Acme',
  addressLine: '1 rue Haute',
  postalCode: '75001',
  city: 'Paris',
  countryCode: 'FR',
};
const ctx = Context.anonymous().asSystem('a benchmark');

// Each size has a process of its own, so that nothing of one is in the other's first reading.
if (globalThis.gc) await measure(Number(process.argv[2]));
else
  for (const size of process.argv[2] ? process.argv.slice(2) : ['1000', '10000'])
    execFileSync(process.execPath, ['--expose-gc', process.argv[1], size], { stdio: 'inherit' });

async function measure(clients) {
  const [{ url, drop }, dataDir] = [await createDatabase(SERVER), mkdtempSync(join(tmpdir(), 'lys-bench-'))];
  const imports = [
    LysModule.forRoot({
      environment: 'dev',
      dataDir,
      database: { url },
      log: { level: 'error' },
      rateLimitPerMinute: 1_000_000,
    }),
    BaseModule.forRoot({ smtpUrl: 'smtp://127.0.0.1:1' }),
    ...[UserAuthModule, UserRoleModule, OrganizationModule].map((app) => app.forRoot()),
    LicensingModule.forRoot({ plans: { PRO: { prices: [{ periodId: 'MONTHLY', amount: 4900 }] } } }),
    InvoicingModule.forRoot({ seller: { ...ADDRESS, vatNumber: 'FR00000000000' }, pricesIncludeVat: true }),
  ];
  const app = await NestFactory.create({ module: class Bench {}, imports }, { logger: ['error'] });
  try {
    await app.listen(0, '127.0.0.1');
    let mailed = 0;
    app.get(MailTransport).send = async ({ attachments }) => void (mailed += attachments?.length ?? 0);
    await addClientsThatAreDue(app, clients);
    const { seconds, heaps, peakRss } = await runMonth(app);
    const last = await app
      .get(Database)
      .query(ctx, BillingDocument)
      .addSelect('markdown')
      .orderBy('number', 'desc')
      .one();
    if (Number(last.number.slice(-6)) !== clients || mailed !== clients)
      throw new Error(`${clients} clients have ${last.number} as the last number, and ${mailed} e-mails.`);
    const quarters = [1, 2, 3, 4].map((quarter) =>
      heaps[Math.ceil((heaps.length * quarter) / 4) - 1].toFixed(0),
    );
    console.log(
      `${clients} clients: ${seconds.toFixed(0)} s, live heap by quarter ${quarters.join(', ')} MB,`,
      `at most ${Math.max(...heaps).toFixed(0)} MB, and ${peakRss.toFixed(0)} MB resident`,
    );
    await compareRequests(app, last.markdown);
  } finally {
    await app.close();
    await drop();
    rmSync(dataDir, { recursive: true });
  }
}

/** Each has a period that ends today, and a collection at the test checkout. */
async function addClientsThatAreDue(app, count) {
  const database = app.get(Database);
  const { id: ownerId } = await app.get(AccountService).create(ctx, { email: 'owner@example.com' });
  const { id: planVersionId } = await database.query(ctx, PlanVersion).where({ planId: 'PRO' }).one();
  const { terms } = await app.get(Offers).chosen(ctx, {}, { planVersionId, periodId: 'MONTHLY' });
  const today = dayOf(Date.now());
  const standing = () => {
    const { contract, ...rest } = newContract(
      { id: randomUUID(), terms, discount: null },
      'PROVIDER',
      addMonths(today, -12),
    );
    return { ...rest, contract: { ...contract, period: { start: addMonths(today, -1), end: today } } };
  };
  for (let made = 0; made < count; made += 100) {
    const ids = Array.from({ length: Math.min(100, count - made) }, () => randomUUID());
    const add = (entity, rowOf) => database.createMany(ctx, entity, ids.map(rowOf));
    await add(Client, (id) => ({ id, name: 'Acme', ownerId }));
    await add(BillingProfile, (clientId) => ({ clientId, ...ADDRESS }));
    await add(BillingAccount, (clientId) => ({
      clientId,
      provider: 'test-checkout',
      customerId: clientId,
      nextKey: randomUUID(),
    }));
    await add(TestCollection, (customerId) => ({
      customerId,
      amount: 4900,
      currencyId: 'EUR',
      months: 1,
      nextOn: today,
    }));
    await add(Subscription, (clientId) => ({ clientId, ...standing(), reviewOn: today }));
  }
}

async function runMonth(app) {
  const jobs = app.get(Database).query(ctx, JobRecord);
  const [started, heaps] = [performance.now(), []];
  let peakRss = 0;
  await app.get(Reconciliation).reviewDue(ctx);
  while (await jobs.where({ statusId: In(['PENDING', 'RUNNING']) }).exists()) {
    await sleep(2000);
    peakRss = Math.max(peakRss, process.memoryUsage.rss() / 1e6);
    globalThis.gc();
    heaps.push(process.memoryUsage().heapUsed / 1e6);
  }
  return { seconds: (performance.now() - started) / 1000, heaps, peakRss };
}

async function compareRequests(app, markdown) {
  const url = `${await app.getUrl()}/graphql`;
  const body = JSON.stringify({ query: '{ allLanguages { edges { node { code } } } }' });
  const asked = async (name) => {
    const [times, delay] = [[], monitorEventLoopDelay({ resolution: 1 })];
    delay.enable();
    for (const end = performance.now() + 5000; performance.now() < end; await sleep(5)) {
      const started = performance.now();
      const { data } = await (
        await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
      ).json();
      if (!data) throw new Error('A request has failed.');
      times.push(performance.now() - started);
    }
    delay.disable();
    const [slow, longest] = [
      times.sort((one, other) => one - other)[Math.floor(times.length * 0.99)],
      delay.max / 1e6,
    ];
    return `${name}: median ${median(times).toFixed(1)} ms, 99th percentile ${slow.toFixed(1)} ms, longest stall ${longest.toFixed(0)} ms`;
  };
  await asked('to warm up');
  console.log(`  ${await asked('requests alone')}`);
  let [made, isMeasuring] = [0, true];
  const rendering = (async () => {
    for (; isMeasuring; made++) await app.get(PdfRenderer).render(ctx, { title: 'Invoice', markdown });
  })();
  const figures = await asked('requests while PDFs are made');
  isMeasuring = false;
  await rendering;
  console.log(`  ${figures}, beside ${made} PDFs`);
}
