import { LicensingModule } from '@lys/licensing';
import { eventually, TestApp } from '@lys/test-support';
import { accountApps, Billing } from '../../licensing/test/billing.js';
import { LinearRetryStrategy, MollieApi, MollieModule } from '../src/index.js';
import { answers } from '../src/testing/index.js';
import { MollieBilling, PUBLIC_URL } from './mollie-billing.js';

const rateLimited = (seconds) => ({ ...answers.error(429)(), headers: { 'retry-after': String(seconds) } });

describe('retries', () => {
  const billing = new MollieBilling();
  const attempts = [];
  const retry = { maxRetries: 3, delayBeforeAttemptMs: (attempt) => (attempts.push(attempt), 1) };
  const create = (key?, { app } = billing) =>
    app
      .get(MollieApi)
      .call(({ customers }, idempotencyKey) => customers.create({ name: 'Acme', idempotencyKey }), key);

  beforeAll(() => billing.start({ mollie: { retry, timeoutSeconds: 1 } }));
  beforeEach(() => {
    attempts.length = billing.mollie.customers.length = 0;
    billing.mollie.reset();
  });

  it('come five times by default, after 1, 2, 3, 4 and 5 seconds', () => {
    const linear = new LinearRetryStrategy();
    expect(
      Array.from({ length: linear.maxRetries }, (_, index) => linear.delayBeforeAttemptMs(index + 1)),
    ).toEqual([1000, 2000, 3000, 4000, 5000]);
  });

  it('cover a lost answer, a 429 and a stall, under one key', async () => {
    billing.mollie.script(
      '*',
      answers.lost(),
      answers.error(429),
      answers.held(new Promise(() => undefined)),
    );
    await create('a-stored-key');
    expect([attempts, billing.mollie.customers.length]).toEqual([[1, 2, 3], 1]);
    expect(billing.mollie.sent().map(({ headers }) => headers['idempotency-key'])).toEqual(
      Array(4).fill('a-stored-key'),
    );
  });

  it('wait as long as a 429 says, and so does every other call', async () => {
    const times = [];
    const timed = (real) => (times.push(Date.now()), real());
    billing.mollie.script('*', () => timed(() => rateLimited(1)), timed, timed);
    const first = create();
    await eventually(() => expect(attempts).toEqual([1]));
    await Promise.all([first, create()]);
    expect(times.slice(1).map((time) => time - times[0] >= 990)).toEqual([true, true]);
  });

  it('give up at once, and ask nothing more, when a 429 says to wait for long', async () => {
    const limited = await new MollieBilling().start();
    limited.mollie.script('*', () => rateLimited(3600));
    await expect(create(undefined, limited)).rejects.toMatchObject({ statusCode: 429 });
    await expect(create(undefined, limited)).rejects.toThrow('asked us to wait');
    limited.mollie.assertSent('*', { times: 1 });
  });

  it('end with the last error', async () => {
    billing.mollie.script(
      '*',
      ...['one', 'two', 'three', 'four'].map((detail) => answers.error(429, detail)),
    );
    await expect(create()).rejects.toMatchObject({ message: 'four', statusCode: 429 });
  });

  it.each([400, 401, 404, 422])('leave a %i alone', async (statusCode) => {
    billing.mollie.script('*', answers.error(statusCode, 'No.', 'name'));
    await expect(create()).rejects.toMatchObject({ statusCode, field: 'name' });
    billing.mollie.assertSent('*', { times: 1 });
  });

  it("leave a 5xx to the client's own three attempts", async () => {
    billing.mollie.script('*', ...Array(3).fill(answers.error(503)));
    await expect(create()).rejects.toMatchObject({ statusCode: 503 });
    expect(attempts).toEqual([]);
  });

  it('leave a mistake of the caller alone', async () => {
    await expect(billing.app.get(MollieApi).call(({ payments }) => payments.get('wrong'))).rejects.toThrow(
      'invalid',
    );
    expect(attempts).toEqual([]);
  });

  it('are off at zero', async () => {
    const once = await new MollieBilling().start({ mollie: { retry: new LinearRetryStrategy(0) } });
    once.mollie.script('*', answers.networkError());
    await expect(create(undefined, once)).rejects.toThrow('socket hang up');
    once.mollie.assertSent('*', { times: 1 });
  });
});

describe('modes', () => {
  it('says testmode in every request that has an OAuth token', async () => {
    const billing = await new MollieBilling().start({
      credential: 'access_abc',
      mollie: { profileId: 'pfl_abc', testmode: true },
    });
    const acme = await billing.tenant();
    const second = await acme.choose('PRO');
    await acme.buy('STARTER');
    await billing.pay(second.checkoutUrl);
    await acme.buy('PRO');
    await acme.cancel();
    await billing.reconcile();
    const sent = billing.mollie.sent();
    expect(new Set(sent.map(({ method }) => method)).size).toBe(4);
    expect(sent.filter(({ query, body }) => String(query.testmode ?? body.testmode) !== 'true')).toEqual([]);
    for (const route of ['POST /payments', 'POST /customers/:id/subscriptions'])
      billing.mollie.assertSent(route, { body: { profileId: 'pfl_abc' } });
  });

  it('makes new customers when the provider or its mode changes', async () => {
    const dev = await new Billing().start();
    const before = await dev.tenant();
    await before.choose('PRO');
    await dev.app.close();
    const billing = await new MollieBilling().start({ lys: { database: { url: dev.app.databaseUrl } } });
    const acme = Object.assign(before, {
      billing,
      owner: await billing.person({ client: before, roles: ['LICENSE_ADMIN_ROLE'] }),
    });
    await acme.buy('PRO');
    expect(billing.upcoming(acme)).toEqual(['49.00 EUR on 2030-02-10']);
  });

  it.each([
    [{}, {}, 'apiKey of mollie must be given, or else accessToken'],
    [{ apiKey: 'sk_secret' }, {}, 'apiKey of mollie must be test_ or live_'],
    [{ accessToken: 'access_secret' }, {}, 'needs profileId and testmode'],
    [{ apiKey: 'live_secret', testmode: true }, {}, 'leave out profileId and testmode'],
    [{ apiKey: 'test_secret' }, { environment: 'prod', publicUrl: PUBLIC_URL }, 'Use a live key in prod'],
    [{ apiKey: 'live_secret' }, { environment: 'prod' }, 'needs the option publicUrl'],
    [
      { apiKey: 'live_secret' },
      { environment: 'preprod', publicUrl: 'http://10.0.0.1' },
      'needs the option publicUrl',
    ],
  ])('refuses to boot with %j and %j', async (options, lys, problem) => {
    const { app } = await new Billing().start();
    await app.close();
    const imports = [...accountApps(), LicensingModule.forRoot(), MollieModule.forRoot(options)];
    const refusal = await TestApp.refusal({ imports, lys: { ...lys, database: { url: app.databaseUrl } } });
    expect(refusal).toContain(problem);
    expect(refusal).not.toContain('_secret');
  });
});
