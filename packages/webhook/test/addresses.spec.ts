import { refusalOf } from '../../organization/test/desk.js';
import { announce, deliveriesOf, register, startReceiver, startWebhooks } from './receiver.js';

// Registering connects to nothing. Each test that delivers leads only to a loopback server of its own.
describe('the URL of an endpoint', () => {
  let app, owner;
  const attempt = (url) => refusalOf(owner, 'createWebhookEndpoint', { url, eventTypes: ['memo.written'] });

  beforeAll(async () => {
    app = await startWebhooks({ allowAddresses: [], retrySeconds: [] });
    app.names
      .set('inside.test', () => ['10.1.2.3'])
      .set('both.test', () => ['93.184.216.34', '::1'])
      .set('outside.test', () => ['93.184.216.34']);
  });
  beforeEach(async () => void (owner = await app.asOwner()));

  it.each([
    ...['127.0.0.1', '127.1', '2130706433', '0x7f.0.0.1', '0', 'localhost', 'LOCALHOST.', 'a.localhost'],
    ...['10.0.0.1', '172.16.0.1', '192.168.1.1', '169.254.1.1', '100.64.0.1', '198.18.0.1', '224.0.0.1'],
    ...[
      '[::1]',
      '[::]',
      '[::ffff:127.0.0.1]',
      '[::10.0.0.1]',
      '[64:ff9b::10.0.0.1]',
      '[2002:a00:1::]',
      '[fd12::1]',
      '[fe80::1]',
      '[fec0::1]',
    ],
    ...['inside.test', 'both.test'],
  ])('is refused if it is at %s', async (host) => {
    expect(await attempt(`https://${host}/hook`)).toBe('INVALID_INPUT: url leads to a private address');
  });

  it.each([
    ['http://outside.test/', 'must begin with https://'],
    ['http://unknown.test/', 'must begin with https://'],
    ['https://me:secret@outside.test/', 'no user name'],
    ['https://outside.test/#part', 'no fragment'],
    ...[
      'ftp://outside.test/',
      'outside.test',
      '',
      'https://outside.test/a\r\nb',
      `https://outside.test/${'a'.repeat(2000)}`,
    ].map((url) => [url, 'must be a URL']),
  ])('has its fault named (%#)', async (url, fault) => {
    expect(await attempt(url)).toContain(fault);
  });

  it('may be public, or have no address yet', async () => {
    for (const url of [' https://outside.test:8443/a ', 'https://unknown.test'])
      expect(await attempt(url)).toBe('OK: ');
  });

  it('is checked again at each attempt, since a name can change', async () => {
    const receiver = await startReceiver();
    app.names.set('turncoat.test', () => ['93.184.216.34']);
    await register(owner, `https://turncoat.test:${new URL(receiver.url).port}`);
    app.names.set('turncoat.test', () => ['127.0.0.1']);
    await announce(app, owner);
    await app.runJobs();
    expect(await deliveriesOf(owner)).toMatchObject([
      { status: 'FAILED', attempts: [{ error: 'Its URL leads to a private address.' }] },
    ]);
  });
});

describe('with an allowed address', () => {
  let app;
  beforeAll(async () => void (app = await startWebhooks({ retrySeconds: [] })));

  it('connects to the address that was checked, with no second look-up', async () => {
    const [owner, receiver] = [await app.asOwner(), await startReceiver()];
    let asked = 0;
    app.names.set('partner.test', () => (++asked <= 2 ? ['127.0.0.1'] : []));
    const host = `partner.test:${new URL(receiver.url).port}`;
    await register(owner, `http://${host}`);
    await announce(app, owner);
    await app.runJobs();
    expect([asked, receiver.requests.map(({ headers }) => headers.host)]).toEqual([2, [host]]);
  });

  it('follows no redirect', async () => {
    const [owner, receiver, target] = [await app.asOwner(), await startReceiver(), await startReceiver()];
    receiver.answer = (response) => response.writeHead(307, { location: target.url }).end();
    await register(owner, receiver.url);
    await announce(app, owner);
    await app.runJobs();
    expect(await deliveriesOf(owner)).toMatchObject([
      { attempts: [{ error: 'It answered 307, and redirects are not followed.' }] },
    ]);
    expect(target.requests).toEqual([]);
  });

  it('refuses its neighbours, and warns at boot', async () => {
    expect(
      await refusalOf(await app.asOwner(), 'createWebhookEndpoint', {
        url: 'http://127.0.0.2',
        eventTypes: ['memo.written'],
      }),
    ).toMatch(/private address/);
    expect(JSON.stringify(app.logs)).toContain('Option allowAddresses of webhook lets any client');
  });
});
