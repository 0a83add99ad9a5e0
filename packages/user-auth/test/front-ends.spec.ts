import { BaseModule } from '@lys/base';
import { Signals } from '@lys/core';
import { eventually, inBrowser, launchBrowser, serveOnLoopback, TestApp } from '@lys/test-support';
import { UserAuthModule } from '../src/index.js';
import { ME, newUser, PASSWORD, REFRESH, startAccounts } from './accounts.js';

const SESSIONS = '{ mySessions { pageInfo { totalCount } } }';
const loginOf = ({ address }, fields = 'success') =>
  `mutation { login(inputs: { login: "${address}", password: "${PASSWORD}" }) { ${fields} } }`;

describe('a client', () => {
  const FRONT = 'https://app.example.com';
  const TOKENS = 'accessToken refreshToken';
  const RENEW = `mutation ($token: String) { refreshAccessToken(refreshToken: $token) { ${TOKENS} } }`;
  let app, user;
  const bearer = ({ accessToken }) => app.client({ authorization: `Bearer ${accessToken}` });

  /** Has the session's cookies, but not its XSRF value. */
  async function reloaded(headers = {}) {
    const client = await user.signIn();
    client.cookies.delete('XSRF-TOKEN');
    Object.assign(client.headers, headers);
    return client;
  }

  beforeAll(async () => {
    app = await startAccounts({ lys: { frontUrl: FRONT } });
    user = await newUser(app);
  });

  describe('with no cookie jar', () => {
    it('signs in, refreshes and signs out by tokens', async () => {
      const first = await app.client().get(loginOf(user, TOKENS));
      expect(await bearer(first).code(SESSIONS)).toBe('OK');
      app.clock.advance(301);
      const { data, headers } = await bearer(first).send(RENEW, { token: first.refreshToken });
      const second = data.refreshAccessToken;
      expect([headers.getSetCookie(), await bearer(second).code(SESSIONS)]).toEqual([[], 'OK']);
      await app.client().get(`mutation { logout(refreshToken: "${second.refreshToken}") { succeed } }`);
      expect(await bearer(second).code(SESSIONS)).toBe('ACCESS_DENIED_ERROR');
    });

    it('loses its session if a spent token is used again, and cannot refresh with an access token', async () => {
      const first = await app.client().get(loginOf(user, TOKENS));
      const second = await app.client().get(RENEW, { token: first.refreshToken });
      app.clock.advance(11);
      for (const token of [second.accessToken, first.refreshToken, second.refreshToken])
        expect(await app.client().code(RENEW, { token })).toBe('INVALID_REFRESH_TOKEN_ERROR');
    });
  });

  describe('with cookies', () => {
    it('cannot trade them for tokens', async () => {
      const client = await user.signIn();
      expect(await client.get(RENEW)).toEqual({ accessToken: null, refreshToken: null });
      expect(await client.code(RENEW, { token: '' })).toBe('MISSING_REFRESH_TOKEN_ERROR');
    });

    it.each([
      [{ origin: FRONT, 'sec-fetch-site': 'same-site' }, 'OK'],
      [{ origin: FRONT, 'sec-fetch-site': 'same-site', 'x-xsrf-token': 'wrong' }, 'INVALID_XSRF_TOKEN_ERROR'],
      [{ origin: FRONT }, 'INVALID_XSRF_TOKEN_ERROR'],
      [{ origin: 'https://blog.example.com', 'sec-fetch-site': 'same-site' }, 'INVALID_XSRF_TOKEN_ERROR'],
      [{ origin: 'null', 'sec-fetch-site': 'cross-site' }, 'INVALID_XSRF_TOKEN_ERROR'],
      [{}, 'INVALID_XSRF_TOKEN_ERROR'],
    ])('and %j in place of the XSRF value gets %s, but can always sign in', async (headers, code) => {
      const client = await reloaded(headers);
      for (let round = 0; round < 3; round++) expect(await client.code(SESSIONS)).toBe(code);
      const other = await newUser(app);
      expect(await client.code(loginOf(other))).toBe('OK');
      delete client.headers['x-xsrf-token'];
      expect(await client.get(ME)).toEqual({ emailAddress: { address: other.address } });
    });

    it('gets the XSRF value back from a refresh, and nothing else beside it', async () => {
      const client = await reloaded();
      const both =
        'mutation { refreshAccessToken { success } ...F } fragment F on Mutation { logout { succeed } }';
      expect(await client.code(both)).toBe('INVALID_XSRF_TOKEN_ERROR');
      expect((await client.get(REFRESH)).xsrfToken).toBe(client.cookies.get('XSRF-TOKEN'));
      expect(await client.code(SESSIONS)).toBe('OK');
    });

    it('is asked to open its signals again while it can refresh, and is refused once it cannot', async () => {
      const client = await user.signIn();
      app.clock.advance(301);
      const waiting = await client.fetch('/sse/signals');
      expect([waiting.status, await waiting.text()]).toEqual([
        200,
        'retry: 3000\nid: 0\n: ACCESS_DENIED_ERROR\n\n',
      ]);
      await client.get('mutation { logout { succeed } }');
      client.cookies.set('refresh_token', 'forged');
      expect((await client.fetch('/sse/signals')).status).toBe(401);
    });
  });
});

/** Like Python Lys's client, it keeps the XSRF value of its login in memory, and otherwise looks in the cookie. */
const PAGE = `<!doctype html><title>Front end</title><script>
  let xsrf = /XSRF-TOKEN=([^;]+)/.exec(document.cookie)?.[1];
  const heard = [];
  async function call(api, query) {
    const response = await fetch(api + '/graphql', {
      method: 'POST',
      credentials: 'include',
      headers: { 'Content-Type': 'application/json', ...(xsrf && { 'X-XSRF-TOKEN': xsrf }) },
      body: JSON.stringify({ query }),
    });
    const { data, errors } = await response.json();
    xsrf = data?.login?.xsrfToken ?? xsrf;
    return errors ? errors[0].message : 'OK';
  }
  function listen(api) {
    const source = new EventSource(api + '/sse/signals', { withCredentials: true });
    source.onmessage = ({ data }) => heard.push(JSON.parse(data).signal);
    source.onerror = () => heard.push(source.readyState === EventSource.CLOSED ? 'gave up' : 'retrying');
  }
</script>`;

inBrowser('a front end on a sibling subdomain', () => {
  let browser;
  beforeAll(async () => void (browser = await launchBrowser()));

  it.each([
    ['no option', undefined, '', false],
    ["another server's cookies", undefined, 'XSRF-TOKEN=old', true],
    ['a cookie domain', 'shop.localhost', expect.stringMatching(/^XSRF-TOKEN=[\w-]{4,}$/), true],
  ])(
    'signs in, reloads, outlives its token and keeps its signals, with %s',
    async (_, domain, readable, hasLeftOvers) => {
      const page = await serveOnLoopback((_request, response) =>
        response.setHeader('content-type', 'text/html').end(PAGE),
      );
      const at = (name, url) => url.replace('127.0.0.1', `${name}.shop.localhost`);
      const app = await TestApp.start({
        imports: [BaseModule.forRoot(), UserAuthModule.forRoot({ cookies: { domain } })],
        lys: { frontUrl: at('app', page) },
      });
      const [user, api] = [await newUser(app), at('api', app.url)];
      const context = await browser.newContext();
      const [tab, blog] = [await context.newPage(), await context.newPage()];
      const call = (query, from = tab) => from.evaluate((args) => globalThis.call(...args), [api, query]);
      const hears = (signal) =>
        eventually(async () => {
          app.get(Signals).send(app.system, `user:${user.id}`, signal);
          expect(await tab.evaluate('heard')).toContain(signal);
        });

      // What a server that had a cookie domain has left behind.
      const leftOver = ['access_token', 'refresh_token', 'XSRF-TOKEN'].map((name) => ({
        ...{ name, value: 'old', httpOnly: name !== 'XSRF-TOKEN' },
        ...{ domain: '.shop.localhost', path: '/' },
      }));
      await context.addCookies(hasLeftOvers ? leftOver : []);
      await tab.goto(at('app', page));
      expect(await call(loginOf(user, 'xsrfToken'))).toBe('OK');
      await tab.reload();
      expect([await tab.evaluate('document.cookie'), await call(SESSIONS)]).toEqual([readable, 'OK']);
      await blog.goto(at('blog', page));
      await expect(call('mutation { logout { succeed } }', blog)).rejects.toThrow('Failed to fetch');

      await tab.evaluate((url) => globalThis.listen(url), api);
      await hears('BEFORE');
      app.clock.advance(301);
      await context.clearCookies({ name: 'access_token' });
      const reconnected = tab.waitForResponse(`${api}/sse/signals`);
      app.nest.getHttpServer().closeAllConnections();
      await reconnected;
      expect([await call(SESSIONS), await call(REFRESH), await call(SESSIONS)]).toEqual([
        'ACCESS_DENIED_ERROR',
        'OK',
        'OK',
      ]);
      await hears('AFTER');
      expect(await tab.evaluate('heard')).not.toContain('gave up');
    },
  );
});
