import { inBrowser, launchBrowser, onEachDatabase, PLATFORMS, serveOnLoopback } from '@lys/test-support';
import { AccountClaims } from '@lys/user-auth';
import { IdentityProvider } from './identity-provider.js';
import { createClient, LINKS, ME, newUser, outcomeAt, PASSWORD, startSso } from './world.js';

const [LOGIN, SIGN_UP, LINK] = ['login', 'signup', 'link'].map((mode) => `/auth/sso/corp/login?mode=${mode}`);
const PROFILE =
  '{ connectedUser { id emailAddress { address validatedAt } language { code } privateData { firstName lastName } client { name } } }';

let idp;
beforeAll(async () => void (idp = await IdentityProvider.start()));
afterEach(() => Object.assign(idp, { intercept: undefined, forge: undefined }) && undefined);

async function start(options = {}, sso = {}, organization = {}) {
  const app = await startSso(
    { providers: { corp: idp.options, other: { ...idp.options, name: 'Another' } }, ...sso },
    options,
    organization,
  );
  idp.register(`${app.url}/auth/sso/corp/callback`);
  return app;
}

const tokenFor = async (app, person) =>
  (await idp.pass(app.client(), SIGN_UP, person)).searchParams.get('sso_token');

async function signedUp(app, claims = {}) {
  const [person, client] = [idp.person(claims), app.client()];
  expect((await createClient(client, await tokenFor(app, person))).errors).toBeUndefined();
  expect(outcomeAt(await idp.pass(client, LOGIN, person))).toBe('OK');
  return { person, client };
}

onEachDatabase('single sign-on', (on) => {
  let app;
  beforeAll(async () => void (app = await start({ on, lys: { database: { poolSize: 4 } } })));

  it('signs up with a token that works once, and then signs in', async () => {
    const [person, client] = [idp.person({ email: 'Ada@Example.com' }), app.client()];
    const page = await idp.pass(client, SIGN_UP, person);
    const token = page.searchParams.get('sso_token');
    const preview = () =>
      client.get(
        'query ($token: String!) { ssoSession(token: $token) { email firstName lastName provider } }',
        { token },
      );
    expect([page.origin + page.pathname, await preview()]).toEqual([
      'http://localhost:3000/signup',
      { email: 'ada@example.com', firstName: 'Ada', lastName: 'Byron', provider: 'corp' },
    ]);
    expect((await createClient(client, token, { languageCode: 'xx' })).errors[0].message).toBe(
      'INVALID_LANGUAGE',
    );
    const raced = await Promise.all(
      [1, 2, 3].map(() => createClient(client, token, { lastName: 'Lovelace' })),
    );
    expect(raced.map(({ errors }) => errors?.[0].message ?? 'OK').sort()).toEqual([
      'OK',
      'SSO_SESSION_EXPIRED',
      'SSO_SESSION_EXPIRED',
    ]);
    expect([await preview(), await client.get(ME), await app.mails('ada@example.com')]).toEqual([
      null,
      null,
      [],
    ]);

    expect((await idp.pass(client, LOGIN, person)).href).toBe('http://localhost:3000/');
    expect([...client.cookies.keys()].sort()).toEqual(['XSRF-TOKEN', 'access_token', 'refresh_token']);
    expect(await client.get(PROFILE)).toMatchObject({
      emailAddress: { address: 'ada@example.com', validatedAt: expect.any(String) },
      language: { code: 'fr' },
      privateData: { firstName: 'Ada', lastName: 'Lovelace' },
      client: { name: 'Engines' },
    });
    expect(await app.client().try('login', { login: 'ada@example.com', password: PASSWORD })).toBe(
      'INVALID_CREDENTIALS_ERROR',
    );
  });

  it('links one identity to one account, and unlinks it', async () => {
    const [user, other, person] = [await newUser(app), await (await newUser(app)).signIn(), idp.person()];
    const [client, viaLink] = [await user.signIn(), app.client()];
    expect((await idp.pass(client, LINK, person)).href).toBe(
      'http://localhost:3000/settings?sso_linked=corp',
    );
    expect((await app.mails(user.address))[0].text).toContain(`${person.email} at Corp can now sign in`);
    expect(
      [
        await idp.pass(client, LINK, idp.person()),
        await idp.pass(other, LINK, person),
        await idp.pass(viaLink, LOGIN, person),
      ].map(outcomeAt),
    ).toEqual(['SSO_ACCOUNT_ALREADY_LINKED', 'SSO_EXTERNAL_ID_CONFLICT', 'OK']);
    expect((await createClient(app.client(), await tokenFor(app, person))).errors[0].message).toBe(
      'SSO_EXTERNAL_ID_CONFLICT',
    );

    const { links } = await client.get(LINKS);
    expect([links, await other.get(LINKS)]).toEqual([
      [{ id: expect.any(String), provider: 'corp', externalEmail: person.email }],
      { links: [] },
    ]);
    expect([
      await other.try('deleteSsoLink', { id: links[0].id }),
      await client.try('deleteSsoLink', { id: links[0].id }),
    ]).toEqual(['NOT_FOUND', 'OK']);
    expect([await viaLink.get(ME), outcomeAt(await idp.pass(app.client(), LOGIN, person))]).toEqual([
      null,
      'SSO_USER_NOT_FOUND',
    ]);
  });
});

describe('an identity', () => {
  let app;
  beforeAll(async () => void (app = await start()));

  it('is never matched to an account by its address, verified or not', async () => {
    for (const verified of [false, true]) {
      const { address } = await newUser(app, {}, { verified });
      const person = idp.person({ email: address });
      expect(outcomeAt(await idp.pass(app.client(), LOGIN, person))).toBe('SSO_USER_NOT_FOUND');
      expect((await createClient(app.client(), await tokenFor(app, person))).errors[0].message).toBe(
        'USER_ALREADY_EXISTS',
      );
    }
  });

  it.each([
    [{ email_verified: 'true' }, true],
    [{ email_verified: 'false' }, false],
    [{ email_verified: false }, false],
    [{ email_verified: 1 }, false],
    [{ email_verified: undefined }, false],
    [{ email: undefined, preferred_username: 'upn@example.com' }, false],
  ])('has a verified address only if the provider says so: %j', async (claims, isVerified) => {
    const { emailAddress } = await (await signedUp(app, claims)).client.get(PROFILE);
    expect(!!emailAddress.validatedAt).toBe(isVerified);
    expect((await app.mails(emailAddress.address)).map(({ subject }) => subject)).toEqual(
      isVerified ? [] : ['Vérifiez votre adresse e-mail'],
    );
  });

  it('needs an address, and does without a name that would be refused', async () => {
    expect(
      outcomeAt(
        await idp.pass(app.client(), SIGN_UP, idp.person({ email: undefined, preferred_username: 'ada' })),
      ),
    ).toBe('SSO_MISSING_EMAIL');
    expect((await (await signedUp(app, { given_name: '<b>1</b>' })).client.get(PROFILE)).privateData).toEqual(
      { firstName: null, lastName: 'Byron' },
    );
  });

  it('has no password registered over its account, even if that is unverified and has left its client', async () => {
    const { person, client } = await signedUp(app, { email_verified: false });
    const [{ id }, claims] = [await client.get(PROFILE), app.get(AccountClaims)];
    await claims.withdraw(app.system, atob(id).split(':')[1]);
    expect(
      await app.client().try('createClient', { clientName: 'Mine', email: person.email, password: PASSWORD }),
    ).toBe('USER_ALREADY_EXISTS');
    await expect(claims.claim(app.system, { email: person.email, password: PASSWORD })).rejects.toThrow(
      'USER_ALREADY_EXISTS',
    );
    expect(await client.try('updatePassword', { id, currentPassword: '', newPassword: PASSWORD })).toBe(
      'INVALID_CREDENTIALS_ERROR',
    );
  });

  it("loses an account that it made with someone else's address, once they take that by a reset", async () => {
    const outcomes = [];
    for (const isVerified of [false, true]) {
      const { person, client } = await signedUp(app, { email_verified: isVerified });
      await app.client().do('requestPasswordReset', { email: person.email });
      await app.client().do('resetPassword', {
        token: await app.tokenSentTo(person.email, '/reset-password'),
        newPassword: PASSWORD,
      });
      outcomes.push([await client.get(ME), outcomeAt(await idp.pass(app.client(), LOGIN, person))]);
    }
    expect(outcomes).toEqual([
      [null, 'SSO_USER_NOT_FOUND'],
      [null, 'OK'],
    ]);
  });

  it('is keyed by its issuer, so that a namesake of the provider inherits no link, and a new name keeps them', async () => {
    const [{ person }, namesake] = [await signedUp(app), await IdentityProvider.start()];
    const later = await startSso(
      { providers: { corp: namesake.options, renamed: idp.options } },
      { lys: { database: { url: app.databaseUrl } } },
    );
    namesake.register(`${later.url}/auth/sso/corp/callback`);
    idp.register(`${later.url}/auth/sso/renamed/callback`);
    expect(outcomeAt(await namesake.pass(later.client(), LOGIN, namesake.person(person)))).toBe(
      'SSO_USER_NOT_FOUND',
    );
    expect(outcomeAt(await idp.pass(later.client(), '/auth/sso/renamed/login', person))).toBe('OK');
  });

  it('goes by the claim oid where there is one', async () => {
    idp.forge = (claims) => idp.signed({ ...claims, oid: 'one-object' });
    await signedUp(app);
    expect(outcomeAt(await idp.pass(app.client(), LOGIN, idp.person()))).toBe('OK');
  });

  it('stays while it is the last way in, is refused once its user is blocked, and is erased with them', async () => {
    const [{ person, client }, admin] = [await signedUp(app), await app.asSuperUser()];
    const [{ id }, { links }] = [await client.get(PROFILE), await client.get(LINKS)];
    expect(await client.try('deleteSsoLink', { id: links[0].id })).toBe('LAST_SIGN_IN_METHOD');
    await admin.do('updateUserStatus', { id, statusCode: 'DISABLED', reason: 'left' });
    expect(outcomeAt(await idp.pass(app.client(), LOGIN, person))).toBe('BLOCKED_USER_ERROR');
    await admin.do('anonymizeUser', { id, reason: 'asked' });
    expect(await app.dump()).not.toContain(`${person.sub}"`);
    expect(await app.dump()).not.toContain(person.email);
  });

  it('is as recent a proof as the provider says, and can be asked for afresh', async () => {
    const { person, client } = await signedUp(app);
    const tryChange = () => client.try('requestEmailChange', { newEmail: `new-${person.email}` });
    expect(await tryChange()).toBe('OK');
    idp.forge = (claims) => idp.signed({ ...claims, auth_time: claims.auth_time - 3600 });
    await idp.pass(client, LOGIN, person);
    expect(await tryChange()).toBe('RECENT_PROOF_REQUIRED');
    expect(
      new URL((await client.fetch(`${LOGIN}&fresh=true`)).headers.get('location')).searchParams.get(
        'max_age',
      ),
    ).toBe('0');
  });

  it('does not sign up where sign-up is closed', async () => {
    const closed = await start({}, {}, { signUp: false });
    expect(
      (await createClient(closed.client(), await tokenFor(closed, idp.person()))).errors[0].message,
    ).toBe('PERMISSION_DENIED');
  });
});

describe('the trip to a provider', () => {
  let app, person;
  const follow = async (client, path) =>
    outcomeAt(new URL((await client.fetch(path)).headers.get('location')));
  beforeAll(async () => {
    app = await start({}, { timeoutSeconds: 1 });
    ({ person } = await signedUp(app));
  });

  it('has a state that is tied to the browser that began, to its provider, to one use and to ten minutes', async () => {
    const [client, victim] = [app.client(), app.client()];
    const [first, second, third, fourth] = [
      await idp.visit(client, LOGIN, person),
      await idp.visit(client, LOGIN, person),
      await idp.visit(client, LOGIN, person),
      await idp.visit(client, LOGIN, person),
    ];
    const replayer = client.copy();
    await idp.visit(victim, LOGIN, person);
    expect([await follow(victim, first), await victim.get(ME)]).toEqual(['SSO_INVALID_STATE', null]);
    expect([await follow(client, first), await follow(replayer, first)]).toEqual(['OK', 'SSO_INVALID_STATE']);
    expect(await follow(client, second.replace('/corp/', '/other/'))).toBe('SSO_INVALID_STATE');
    expect(await follow(client, third.replace(/state=[^&]*/, 'state=%0d%0a;'))).toBe('SSO_INVALID_STATE');
    app.clock.advance(601);
    expect(await follow(client, fourth)).toBe('SSO_INVALID_STATE');
  });

  it("uses PKCE, so that a code is of no use with another attempt's state", async () => {
    const [victim, thief] = [app.client(), app.client()];
    const [stolen, own] = [
      await idp.visit(victim, LOGIN, person),
      await idp.visit(thief, LOGIN, idp.person()),
    ];
    expect(await follow(thief, own.replace(/code=[^&]*/, /code=[^&]*/.exec(stolen)[0]))).toBe(
      'SSO_CALLBACK_ERROR',
    );
  });

  it('leads only to the front end, whatever the request asks for', async () => {
    const away = ['next', 'redirect', 'redirect_uri', 'returnTo', 'return_to']
      .map((name) => `&${name}=https://elsewhere.test`)
      .join('');
    const client = app.client();
    const back = await client.fetch(`${await idp.visit(client, LOGIN + away, person)}${away}`);
    expect(back.headers.get('location')).toBe('http://localhost:3000');
  });

  it('links only for the user who began, with a recent proof, and not from another site', async () => {
    const [user, other, theirs] = [await newUser(app), await newUser(app), idp.person()];
    const client = await user.signIn();
    const started = async (headers) => outcomeAt(await idp.pass(client, LINK, undefined, headers));
    expect(outcomeAt(await idp.pass(app.client(), LINK, theirs))).toBe('SSO_NOT_AUTHENTICATED');
    expect(await started({ 'sec-fetch-site': 'cross-site', referer: 'https://elsewhere.test/' })).toBe(
      'SSO_INVALID_STATE',
    );
    const callback = await idp.visit(client, LINK, theirs, {
      'sec-fetch-site': 'cross-site',
      referer: 'http://localhost:3000/',
    });
    await client.get('mutation { logout { succeed } }');
    await client.signIn(other.address, PASSWORD);
    expect([await follow(client, callback), await client.get(LINKS)]).toEqual([
      'SSO_NOT_AUTHENTICATED',
      { links: [] },
    ]);
    app.clock.advance(601);
    await client.get('mutation { refreshAccessToken { success } }');
    expect(await started()).toBe('SSO_SESSION_EXPIRED');
  });

  const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  it.each([
    ['a wrong signature', (claims) => idp.signed(claims, null)],
    ['no signature', (claims) => `${part({ alg: 'none' })}.${part(claims)}.`],
    ['another issuer', (claims) => idp.signed({ ...claims, iss: 'https://elsewhere.test' })],
    ['another audience', (claims) => idp.signed({ ...claims, aud: 'someone-else' })],
    ['another nonce', (claims) => idp.signed({ ...claims, nonce: 'other' })],
    ['a time that has passed', (claims) => idp.signed({ ...claims, exp: claims.iat - 300 })],
  ])('refuses an ID token with %s', async (_fault, forge) => {
    idp.forge = forge;
    expect(outcomeAt(await idp.pass(app.client(), LOGIN, person))).toBe('SSO_INVALID_TOKEN');
  });

  it("tells of the provider's refusal, and takes its new keys at once", async () => {
    expect(outcomeAt(await idp.pass(app.client(), LOGIN, undefined))).toBe('SSO_CALLBACK_ERROR');
    expect(app.logs.findLast((line) => line.why).why).toContain('access_denied');
    for (let turn = 0; turn < 2; turn++)
      expect(outcomeAt(await idp.rotateKeys().pass(app.client(), LOGIN, person))).toBe('OK');
  });

  it.each([
    ['is down', (request) => request.destroy(), 'could not be reached'],
    ['fails', (_request, response) => response.writeHead(503).end(), 'answered 503'],
    ['is slow', () => true, 'did not answer within 1 seconds'],
    ['floods', (_request, response) => response.end('x'.repeat(300_000)), 'more than 262144 bytes'],
  ])('says so if the provider %s, lets passwords go on, and recovers', async (_what, intercept, why) => {
    const [client, user] = [app.client(), await newUser(app)];
    const callback = await idp.visit(client, LOGIN, person);
    idp.intercept = intercept;
    const [back] = await Promise.all([client.fetch(callback), user.signIn()]);
    expect(back.headers.get('location')).toBe(
      'http://localhost:3000?error=SSO_CALLBACK_ERROR&reason=unavailable',
    );
    expect(app.logs.findLast((line) => line.why).why).toContain(why);
    idp.intercept = undefined;
    expect(outcomeAt(await idp.pass(client, LOGIN, person))).toBe('OK');
  });
});

describe.each(PLATFORMS)('the routes of single sign-on on %s', (platform) => {
  it('are listed for anyone, and name what is wrong, with a provider that is down since the boot', async () => {
    idp.intercept = (request) => request.destroy();
    const app = await start({ platform });
    const client = await (await newUser(app)).signIn();
    expect(
      (await client.get('{ ssoProviders { providers { providerId name loginUrl } } }')).providers,
    ).toEqual([
      { providerId: 'corp', name: 'Corp', loginUrl: `${app.url}/auth/sso/corp/login` },
      { providerId: 'other', name: 'Another', loginUrl: `${app.url}/auth/sso/other/login` },
    ]);
    const badMode = await client.fetch('/auth/sso/corp/login?mode=admin');
    expect([badMode.status, (await badMode.json()).code]).toEqual([400, 'SSO_INVALID_MODE']);
    const outcomes = [];
    for (const id of ['corp', 'nope', 'constructor', 'client-1'])
      outcomes.push(outcomeAt(await idp.pass(client, `/auth/sso/${id}/login`)));
    expect(outcomes).toEqual(['SSO_CALLBACK_ERROR', ...Array(3).fill('SSO_PROVIDER_NOT_FOUND')]);
  });
});

it('names each option that is wrong', async () => {
  const providers = {
    a: { ...idp.options, issuer: 'http://id.example.com' },
    b: { ...idp.options, scopes: 'email' },
    'client-c': idp.options,
  };
  const { message } = await startSso({ providers }).catch((error) => error);
  for (const part of [
    'providers.a.issuer of sso must begin with https://',
    'providers.b.scopes of sso must include openid',
    'providers.client-c',
  ])
    expect(message).toContain(part);
});

inBrowser('a front end', () => {
  it('signs up, signs in and links, through the pages of the provider', async () => {
    const named = (url) => url.replace('127.0.0.1', 'localhost');
    let api = '';
    const links = () =>
      ['login', 'signup', 'link'].map(
        (mode) => `<a href="${api}/auth/sso/corp/login?mode=${mode}">${mode}</a>`,
      );
    const frontUrl = named(
      await serveOnLoopback((_request, response) =>
        response.setHeader('content-type', 'text/html').end(links().join(' ')),
      ),
    );
    const app = await start({ lys: { frontUrl } });
    idp.register(`${(api = named(app.url))}/auth/sso/corp/callback`);
    const browser = await launchBrowser();
    const open = async () => {
      const tab = await (await browser.newContext()).newPage();
      await tab.goto(frontUrl);
      return tab;
    };
    const trip = async (tab, mode, person?) => {
      const back = tab.waitForResponse(
        (response) => response.url().startsWith(frontUrl) && response.request().isNavigationRequest(),
      );
      await tab.getByText(mode, { exact: true }).click();
      if (person)
        await tab
          .locator('input')
          .fill(person.sub)
          .then(() => tab.getByRole('button').click());
      await back;
      await tab.waitForLoadState();
      return new URL((await back).url());
    };
    const call = (tab, query) =>
      tab.evaluate(
        async ([api, query]) => {
          const headers = {
            'Content-Type': 'application/json',
            'X-XSRF-TOKEN': /XSRF-TOKEN=([^;]+)/.exec(document.cookie)?.[1] ?? '',
          };
          return (
            await fetch(`${api}/graphql`, {
              method: 'POST',
              credentials: 'include',
              headers,
              body: JSON.stringify({ query }),
            })
          ).json();
        },
        [api, query],
      );
    const addressIn = async (tab) => (await call(tab, ME)).data.connectedUser?.emailAddress.address;

    const [founder, first] = [idp.person(), await open()];
    const token = (await trip(first, 'signup', founder)).searchParams.get('sso_token');
    await call(
      first,
      `mutation { createClientWithSso(inputs: { ssoToken: "${token}", clientName: "Engines", languageCode: "en" }) { id } }`,
    );
    expect(await addressIn(first)).toBeUndefined();
    await trip(first, 'login');
    expect(await addressIn(first)).toBe(founder.email);

    const [{ address }, theirs, second, third] = [
      await newUser(app),
      idp.person(),
      await open(),
      await open(),
    ];
    await call(
      second,
      `mutation { login(inputs: { login: "${address}", password: "${PASSWORD}" }) { success } }`,
    );
    expect((await trip(second, 'link', theirs)).search).toBe('?sso_linked=corp');
    await trip(third, 'login', theirs);
    expect(await addressIn(third)).toBe(address);
  });
});
