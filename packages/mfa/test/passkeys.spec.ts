import { hostileText, inBrowser, launchBrowser, onEachDatabase, serveOnLoopback } from '@lys/test-support';
import { UserService } from '@lys/user-auth';
import fc from 'fast-check';
import { ME } from '../../user-auth/test/accounts.js';
import { Authenticator, register, startLogin, startRegistration, tryPasskey } from './authenticator.js';
import { challengeOf, newUser, PASSWORD, startMfa } from './factors.js';

const CURRENT = '{ mySessions(first: 1) { edges { node { method secondFactor } } } }';

async function holder(app) {
  const user = await newUser(app);
  const client = await user.signIn();
  return { ...user, client, key: await register(client) };
}

onEachDatabase('a passkey', (on) => {
  let app;
  beforeAll(async () => void (app = await startMfa({ on, lys: { database: { poolSize: 5 } } })));

  it('signs in alone, and is the second factor after a password', async () => {
    const [{ key, address }, alone, second] = [await holder(app), app.client(), app.client()];
    expect(key.recoveryCodes).toHaveLength(10);
    expect(await tryPasskey(alone, key)).toBe('OK');
    expect(await alone.nodes(CURRENT)).toEqual([{ method: 'passkey', secondFactor: 'passkey' }]);
    expect(await tryPasskey(second, key, { challenge: await challengeOf(second, address) })).toBe('OK');
    expect(await second.nodes(CURRENT)).toEqual([{ method: 'password', secondFactor: 'passkey' }]);
  });

  it('has a response that works once when raced, and a counter that must grow', async () => {
    const { key } = await holder(app);
    const { token, options } = await startLogin(app.client());
    const inputs = { token, response: key.get(options) };
    const outcomes = await Promise.all([1, 2, 3].map(() => app.client().try('loginWithPasskey', inputs)));
    expect(outcomes.sort()).toEqual(['INVALID_CHALLENGE', 'INVALID_CHALLENGE', 'OK']);
    key.counter = 7;
    expect([await tryPasskey(app.client(), key), await tryPasskey(app.client(), key)]).toEqual([
      'OK',
      'INVALID_PASSKEY',
    ]);
  });
});

describe('a passkey', () => {
  let app, user;
  beforeAll(async () => {
    app = await startMfa();
    user = await holder(app);
  });

  it.each([
    ['another origin', { origin: 'http://localhost:3001' }],
    ['another domain', { domain: 'example.com' }],
    ['no user verification', { isVerified: false }],
    ['another key', { key: new Authenticator().keys.privateKey }],
    ["another user's handle", { userHandle: 'AAAAAAAAAAAAAAAAAAAAAA' }],
  ])('does not sign in with %s', async (_fault, faults) => {
    expect(await tryPasskey(app.client(), user.key, faults)).toBe('INVALID_PASSKEY');
  });

  it.each([
    ['must have no attestation', { format: 'tpm' }],
    ['origin', { origin: 'https://example.com' }],
    ['User verification', { isVerified: false }],
  ])('is not registered, and says why: %s', async (why, faults) => {
    const { token, options } = await startRegistration(user.client);
    const { errors } = await user.client.mutate('confirmPasskeyRegistration', {
      token,
      response: new Authenticator().create(options, faults),
    });
    expect(errors[0].extensions).toMatchObject({
      code: 'INVALID_PASSKEY',
      detail: expect.stringContaining(why),
    });
  });

  it("has a challenge that works in neither the other ceremony nor another's session", async () => {
    const [registration, login, other] = [
      await startRegistration(user.client),
      await startLogin(app.client()),
      await holder(app),
    ];
    const signed = (challenge) => user.key.get({ ...login.options, challenge });
    const made = (challenge) => new Authenticator().create({ ...registration.options, challenge });
    expect([
      await app.client().try('loginWithPasskey', {
        token: registration.token,
        response: signed(registration.options.challenge),
      }),
      await app
        .client()
        .try('loginWithPasskey', { token: login.token, response: signed(registration.options.challenge) }),
      await user.client.try('confirmPasskeyRegistration', {
        token: login.token,
        response: made(login.options.challenge),
      }),
      await other.client.try('confirmPasskeyRegistration', {
        token: registration.token,
        response: made(registration.options.challenge),
      }),
    ]).toEqual(['INVALID_CHALLENGE', 'INVALID_PASSKEY', 'INVALID_CHALLENGE', 'INVALID_CHALLENGE']);
  });

  it("answers no challenge of someone else's, and cannot be registered by them", async () => {
    const other = await holder(app);
    expect(
      await tryPasskey(app.client(), other.key, { challenge: await challengeOf(app.client(), user.address) }),
    ).toBe('INVALID_PASSKEY');
    const { token, options } = await startRegistration(other.client);
    const response = Object.assign(new Authenticator(), { id: user.key.id }).create(options);
    expect(await other.client.try('confirmPasskeyRegistration', { token, response })).toBe('INVALID_PASSKEY');
    expect(await other.client.try('deletePasskey', { id: user.key.passkey.id, password: PASSWORD })).toBe(
      'NOT_FOUND',
    );
  });

  it('is removed, unless it is the last way in', async () => {
    const { id, client, key } = await holder(app);
    const second = await register(client);
    expect(second.recoveryCodes).toEqual([]);
    await app.get(UserService).update(app.system, id, { passwordHash: null });
    const remove = ({ passkey }) => client.try('deletePasskey', { id: passkey.id, password: null });
    expect([await remove(key), await remove(second), await tryPasskey(app.client(), key)]).toEqual([
      'OK',
      'LAST_SIGN_IN_METHOD',
      'INVALID_PASSKEY',
    ]);
  });

  it('has a damaged response refused by name', async () => {
    const { token, options } = await startLogin(app.client());
    const valid = JSON.stringify(user.key.get(options, { isVerified: false }));
    await fc.assert(
      fc.asyncProperty(hostileText(valid), async (response) => {
        expect(await app.client().try('loginWithPasskey', { token, response })).toMatch(
          /^INVALID_(PASSKEY|INPUT)$/,
        );
      }),
      { seed: 1, numRuns: 150 },
    );
  });
});

// The code of the manual.
const PAGE = `<!doctype html><title>Front end</title><script>
  async function call(query, variables) {
    const xsrf = /XSRF-TOKEN=([^;]+)/.exec(document.cookie)?.[1];
    const headers = { 'Content-Type': 'application/json', ...(xsrf && { 'X-XSRF-TOKEN': xsrf }) };
    const response = await fetch(api, { method: 'POST', credentials: 'include', headers, body: JSON.stringify({ query, variables }) });
    const { data, errors } = await response.json();
    return errors ? errors[0].extensions : Object.values(data)[0];
  }
  async function register(password) {
    const { token, options } = await call('mutation ($password: String) { startPasskeyRegistration(inputs: { password: $password }) { token options } }', { password });
    const credential = await navigator.credentials.create({ publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(options) });
    return call('mutation ($inputs: ConfirmPasskeyRegistrationInput!) { confirmPasskeyRegistration(inputs: $inputs) { passkey { name } } }', { inputs: { token, name: 'Laptop', response: credential.toJSON() } });
  }
  async function signIn(challenge) {
    const { token, options } = await call('mutation ($challenge: String) { startPasskeyLogin(challenge: $challenge) { token options } }', { challenge });
    const credential = await navigator.credentials.get({ publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(options) });
    return call('mutation ($inputs: LoginWithPasskeyInput!) { loginWithPasskey(inputs: $inputs) { success } }', { inputs: { token, response: credential.toJSON() } });
  }
</script>`;

inBrowser('a passkey in a virtual authenticator', () => {
  it('is registered, signs in alone, and answers a challenge', async () => {
    const named = (url) => url.replace('127.0.0.1', 'localhost');
    const frontUrl = named(
      await serveOnLoopback((_request, response) =>
        response.setHeader('content-type', 'text/html').end(PAGE),
      ),
    );
    const app = await startMfa({ lys: { frontUrl } });
    const [{ address }, tab] = [await newUser(app), await (await launchBrowser()).newPage()];
    const devTools = await tab.context().newCDPSession(tab);
    await devTools.send('WebAuthn.enable');
    await devTools.send('WebAuthn.addVirtualAuthenticator', {
      options: {
        protocol: 'ctap2',
        transport: 'internal',
        hasResidentKey: true,
        hasUserVerification: true,
        isUserVerified: true,
      },
    });
    await tab.goto(frontUrl);
    await tab.evaluate((api) => Object.assign(globalThis, { api }) && undefined, `${named(app.url)}/graphql`);
    const run = (name, ...args) => tab.evaluate(([name, args]) => globalThis[name](...args), [name, args]);
    const login = () =>
      run('call', `mutation { login(inputs: { login: "${address}", password: "${PASSWORD}" }) { success } }`);
    const logout = () => run('call', 'mutation { logout { succeed } }');

    await login();
    expect(await run('register', PASSWORD)).toEqual({ passkey: { name: 'Laptop' } });
    await logout();
    expect([await run('call', ME), await run('signIn'), await run('call', ME)]).toEqual([
      null,
      { success: true },
      { emailAddress: { address } },
    ]);
    await logout();
    const { code, challenge } = await login();
    expect([code, await run('signIn', challenge)]).toEqual(['SECOND_FACTOR_REQUIRED', { success: true }]);
    expect((await run('call', CURRENT)).edges).toEqual([
      { node: { method: 'password', secondFactor: 'passkey' } },
    ]);
  });
});
