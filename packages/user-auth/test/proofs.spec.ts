import { BaseModule } from '@lys/base';
import { CONNECTED, LysQuery } from '@lys/core';
import { onEachDatabase, TestApp } from '@lys/test-support';
import { Query, Resolver } from '@nestjs/graphql';
import { SessionService, UserAuthModule } from '../src/index.js';
import { login, ME, newUser, PASSWORD, REFRESH, startAccounts } from './accounts.js';

const startWith = (users, options = {}) =>
  TestApp.start({ imports: [BaseModule.forRoot(), UserAuthModule.forRoot(users)], ...options });
const LOGOUT = 'mutation { logout { succeed } }';

@Resolver()
class Vault {
  @LysQuery(() => Boolean, { accessLevels: [CONNECTED], recentProof: true })
  vault() {
    return true;
  }

  @LysQuery(() => Boolean, { accessLevels: [CONNECTED], recentProof: 60 })
  innerVault() {
    return true;
  }

  @Query(() => Boolean)
  oldVault() {
    return true;
  }
}

describe('a recent proof', () => {
  let app;
  const opens = (client) =>
    Promise.all(['vault', 'innerVault', 'oldVault'].map((name) => client.code(`{ ${name} }`)));

  beforeAll(async () => {
    const adopt = { oldVault: { accessLevels: [CONNECTED], recentProof: 120 } };
    app = await startWith(
      { sessions: { accessTokenSeconds: 3600, revokeNeedsProof: true } },
      { providers: [Vault], lys: { graphql: { adopt } } },
    );
  });

  it('is demanded by one option, and a refresh does not renew it', async () => {
    const client = await (await newUser(app, {}, { superUser: true })).signIn();
    expect(await opens(client)).toEqual(['OK', 'OK', 'OK']);
    app.clock.advance(121);
    expect(await opens(client)).toEqual(['OK', 'RECENT_PROOF_REQUIRED', 'RECENT_PROOF_REQUIRED']);
    app.clock.advance(480);
    await client.get(REFRESH);
    expect(await client.error('{ vault }')).toMatchObject({
      code: 'RECENT_PROOF_REQUIRED',
      max_age_seconds: 600,
    });
    expect(await client.nodes('{ allAccessibleWebservices { edges { node { code } } } }')).toContainEqual({
      code: 'vault',
    });
    expect(await app.client().code('{ vault }')).toBe('ACCESS_DENIED_ERROR');
  });

  it('is given by reauthenticate, in a new session that ends the old one', async () => {
    const user = await newUser(app);
    const { accessToken } = await app
      .client()
      .do('login', { login: user.address, password: PASSWORD }, 'accessToken');
    const [client, bearer] = [await user.signIn(), app.client({ authorization: `Bearer ${accessToken}` })];
    const before = client.copy();
    app.clock.advance(601);
    expect(await client.try('reauthenticate', { password: 'a guess 1' })).toBe('INVALID_CREDENTIALS_ERROR');
    for (const each of [client, bearer]) await each.do('reauthenticate', { password: PASSWORD });
    expect([await client.code('{ vault }'), await before.get(ME), await bearer.get(ME)]).toEqual([
      'OK',
      null,
      null,
    ]);
  });

  it("is as old as a host's own strategy says, and the session records the rest", async () => {
    const [user, provedAt] = [await newUser(app), new Date(app.clock.now() - 3600_000)];
    const { accessToken } = await app
      .get(SessionService)
      .open(app.system, user.id, { method: 'saml', provedAt });
    const client = app.client({ authorization: `Bearer ${accessToken}` });
    expect(await client.code('{ vault }')).toBe('RECENT_PROOF_REQUIRED');
    expect(await client.nodes('{ mySessions { edges { node { method secondFactor provedAt } } } }')).toEqual([
      { method: 'saml', secondFactor: null, provedAt: provedAt.toISOString() },
    ]);
  });

  it('is needed to end other sessions, where the host asks for that', async () => {
    const user = await newUser(app);
    const [other, client] = [await user.signIn(), await user.signIn()];
    const [, { id }] = await client.nodes('{ mySessions { edges { node { id } } } }');
    const others = 'mutation { revokeOtherSessions { succeed } }';
    app.clock.advance(601);
    expect([await client.try('revokeSession', { id }), await client.code(others)]).toEqual(
      Array(2).fill('RECENT_PROOF_REQUIRED'),
    );
    await client.do('reauthenticate', { password: PASSWORD });
    expect([await client.code(others), await other.get(ME), await client.code('{ vault }')]).toEqual([
      'OK',
      null,
      'OK',
    ]);
  });

  it('has its option checked', () => {
    expect(() => LysQuery(() => Boolean, { recentProof: 0 })(Vault.prototype, 'vault', {})).toThrow(
      'The option recentProof of vault must be',
    );
  });
});

it("lets an administrator end one user's sessions, or everyone's", async () => {
  const app = await startAccounts();
  const [one, two, admin] = [await newUser(app), await newUser(app), await app.asSuperUser()];
  const [first, second] = [await one.signIn(), await two.signIn()];
  expect(await second.try('revokeUserSessions', { id: one.globalId })).toBe('PERMISSION_DENIED');
  await admin.do('revokeUserSessions', { id: one.globalId });
  expect([await first.get(ME), await second.code('mutation { revokeAllSessions { succeed } }')]).toEqual([
    null,
    'PERMISSION_DENIED',
  ]);
  await admin.get('mutation { revokeAllSessions { succeed } }');
  expect([await second.get(ME), await admin.get(ME)]).toEqual([
    null,
    { emailAddress: { address: admin.email } },
  ]);
});

onEachDatabase('a browser that a user has signed in with', (on) => {
  let app;
  const signIn = (browser, { address }, password = PASSWORD) =>
    browser.try('login', { login: address, password });
  const lockOut = async (user, browser = app.client()) => {
    for (let guess = 0; guess < 3; guess++) await signIn(browser, user, 'a guess 1');
  };
  const knownTo = async (user) => {
    const browser = await user.signIn();
    await browser.get(LOGOUT);
    return browser;
  };
  beforeAll(async () => void (app = await startWith({ knownBrowsers: true, keepSignInsDays: 2 }, { on })));

  it("is not locked by a stranger's failures, and does not unlock the stranger", async () => {
    const [user, stranger] = [await newUser(app), await newUser(app)];
    const [own, strangers] = [await knownTo(user), await knownTo(stranger)];
    await lockOut(user, strangers);
    expect([await signIn(own, user), await signIn(strangers, user), await login(app, user.address)]).toEqual([
      'OK',
      'RATE_LIMIT_ERROR',
      'RATE_LIMIT_ERROR',
    ]);
    expect(
      await own.try('updatePassword', {
        id: user.globalId,
        currentPassword: PASSWORD,
        newPassword: PASSWORD,
      }),
    ).toBe('OK');
  });

  it('is locked by its own, and is forgotten with the password unless it changed that', async () => {
    const user = await newUser(app);
    const [careless, former, own] = [await knownTo(user), await knownTo(user), await user.signIn()];
    await lockOut(user, careless);
    expect([await signIn(careless, user), await login(app, user.address)]).toEqual([
      'RATE_LIMIT_ERROR',
      'OK',
    ]);
    await own.do('updatePassword', { id: user.globalId, currentPassword: PASSWORD, newPassword: PASSWORD });
    await own.get(LOGOUT);
    await lockOut(user);
    expect([await signIn(former, user), await signIn(own, user)]).toEqual(['RATE_LIMIT_ERROR', 'OK']);
  });

  it('shows its user who has tried, until that is pruned', async () => {
    const [user, other] = [await newUser(app), await newUser(app, {}, { superUser: true })];
    const HISTORY = '{ mySignIns { edges { node { outcome method userAgent ipAddress } } } }';
    await signIn(app.client({ 'user-agent': '<b>Stranger</b>' }), user, 'a guess 1');
    const own = await app.client({ 'user-agent': 'Mine' }).signIn(user.address, PASSWORD);
    const row = { method: 'password', ipAddress: '127.0.0.1' };
    expect(await own.nodes(HISTORY)).toEqual([
      { ...row, outcome: 'SUCCEEDED', userAgent: 'Mine' },
      { ...row, outcome: 'WRONG_PASSWORD', userAgent: '<b>Stranger</b>' },
    ]);
    expect(await (await other.signIn()).nodes(HISTORY)).toHaveLength(1);
    await app.runJobs();
    app.clock.advance(3 * 86_400);
    await app.runJobs();
    expect(await (await user.signIn()).nodes(HISTORY)).toHaveLength(1);
  });
});

describe('the strict password rule', () => {
  let app;
  const verdictOn = (password) =>
    newUser(app, { password }).then(
      () => 'OK',
      ({ code, detail }) => `${code}: ${detail}`,
    );
  beforeAll(
    async () =>
      void (app = await startWith({
        passwords: { refuseCommon: true, letterAndDigit: false, forbiddenWords: ['Acme-Desk'] },
      })),
  );

  it.each([
    'password1',
    'PassWord1',
    'Summer2026!',
    'ｐａｓｓｗｏｒｄ',
    'qwertyuiop',
    'iloveyou',
    '12345678',
    '0987654321',
    'aaaaaaaa',
    'abcabcabc',
    'dragondragon',
  ])('refuses a common one: %s', async (password) =>
    expect(await verdictOn(password)).toMatch(/^WEAK_PASSWORD: password is too common/),
  );

  it.each(['only plain words here', '73019462858', '鳥が空を飛んでいる', 'my acme-desk is blue'])(
    'has no rule on letters and digits: %s',
    async (password) => expect(await verdictOn(password)).toBe('OK'),
  );

  it("gives the product's name no weight, and keeps the length", async () => {
    expect(await verdictOn('ACME-DESK2027!')).toBe(
      'WEAK_PASSWORD: password must have 8 characters beside "Acme-Desk"',
    );
    expect(await verdictOn('xk3#qz9')).toBe('WEAK_PASSWORD: password must have 8 to 128 characters');
  });

  it('is checked as it was typed, and does not expire', async () => {
    const password = `Long ${'word '.repeat(22)}end`;
    const { address } = await newUser(app, { password });
    for (const other of [password.toLowerCase(), password.slice(0, -1)])
      expect(await login(app, address, other)).toBe('INVALID_CREDENTIALS_ERROR');
    app.clock.advance(3650 * 86_400);
    expect(await login(app, address, password)).toBe('OK');
  });

  it('is off by default', async () => {
    const released = await startAccounts();
    await newUser(released, { password: 'password1' });
    await expect(newUser(released, { password: 'only plain words here' })).rejects.toThrow(
      'with a letter and a digit',
    );
  });
});
