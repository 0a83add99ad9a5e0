import { ClientRows, toGlobalId } from '@lys/core';
import { MembershipService } from '@lys/organization';
import { onEachDatabase, serveOnLoopback } from '@lys/test-support';
import { UserRoleService } from '@lys/user-role';
import { IdentityProvider } from './identity-provider.js';
import { bringProvider, ME, newUser, outcomeAt, PASSWORD, startSso, txtFrom } from './world.js';

const MEMBERS = '{ allClientUsers { pageInfo { totalCount } } }';
const WHO =
  '{ connectedUser { id client { name } organizationRoles { code } emailAddress { validatedAt } } }';
const records = new Map();

let [idp, serial] = [undefined, 0];
beforeAll(async () => void (idp = await IdentityProvider.start()));

const start = (options = {}, sso = {}) =>
  startSso({ allowAddresses: ['127.0.0.1'], resolveTxt: txtFrom(records), ...sso }, options);

async function newCompany(app) {
  const domain = `company${++serial}.test`;
  const [email, owner] = [`owner@${domain}`, app.client()];
  const { id } = await owner.do('createClient', { clientName: domain, email, password: PASSWORD }, 'id');
  return { id, clientId: atob(id).split(':')[1], domain, email, owner: await owner.signIn(email, PASSWORD) };
}

async function company(app, inputs = {}) {
  const made = await newCompany(app);
  const { path, domainId } = await bringProvider(made.owner, idp, made.domain, records, {
    defaultRoleCodes: ['USER_ADMIN_ROLE'],
    ...inputs,
  });
  const employee = (claims = {}) => idp.person({ email: `person${++serial}@${made.domain}`, ...claims });
  const arrive = async (person, client = app.client(), search = '') =>
    outcomeAt(await idp.pass(client, path + search, person));
  const inside = async (person) => {
    const client = app.client();
    expect(await arrive(person, client)).toBe('OK');
    return client;
  };
  return { ...made, path, domainId, employee, arrive, inside };
}

onEachDatabase("a client's own provider", (on) => {
  let app;
  beforeAll(async () => void (app = await start({ on })));

  it('is found by an address, and lets its people join at their first sign-in, with the default role', async () => {
    const { domain, path, owner, employee, inside } = await company(app);
    const find = (email) =>
      app
        .client()
        .get('query ($email: String!) { ssoProviderFor(email: $email) { name loginUrl } }', { email });
    expect([await find(` Eve@${domain.toUpperCase()}`), await find(`eve@sub.${domain}`)]).toEqual([
      { name: domain, loginUrl: app.url + path },
      null,
    ]);
    const person = employee();
    for (const client of [await inside(person), await inside(person)])
      expect(await client.get(WHO)).toMatchObject({
        client: { name: domain },
        organizationRoles: [{ code: 'USER_ADMIN_ROLE' }],
        emailAddress: { validatedAt: expect.any(String) },
      });
    expect([await owner.get(MEMBERS), await app.mails(person.email)]).toEqual([
      { pageInfo: { totalCount: 2 } },
      [],
    ]);
    expect(await app.dump()).not.toContain(idp.options.clientSecret);
  });

  it('can be made the only way into the client, which leaves the account and its other clients alone', async () => {
    const [{ id, clientId, owner, email, employee, arrive, inside }, elsewhere] = [
      await company(app),
      await newCompany(app),
    ];
    const person = employee({ email });
    const required = (by, isRequired) => by.try('requireClientSso', { isRequired, clientId: id });
    expect([
      await required(owner, true),
      await arrive(person),
      await arrive(person, owner, '?mode=link'),
    ]).toEqual(['CONFLICT', 'SSO_LINK_REQUIRED', 'OK']);
    const viaProvider = await inside(person);
    expect([await required(viaProvider, true), await viaProvider.code(MEMBERS)]).toEqual(['OK', 'OK']);

    expect(await owner.error(MEMBERS)).toMatchObject({
      code: 'SIGN_IN_METHOD_REQUIRED',
      method: `sso:client-${clientId}`,
    });
    expect([await required(owner, false), await owner.get(ME)]).toEqual([
      'SIGN_IN_METHOD_REQUIRED',
      { emailAddress: { address: email } },
    ]);
    const memberships = app.get(MembershipService);
    const userId = atob((await owner.get(WHO)).id).split(':')[1];
    await memberships.admit(
      app.system,
      userId,
      await memberships.planAdmission(app.system, {
        clientId: elsewhere.clientId,
        roleCodes: ['USER_ADMIN_ROLE'],
      }),
    );
    expect((await owner.send(MEMBERS, {}, { 'x-client-id': elsewhere.id })).errors).toBeUndefined();

    expect(await viaProvider.try('configureClientSso', { issuer: idp.url, oidcClientId: 'typo' })).toBe(
      'CONFLICT',
    );
    expect(await viaProvider.code('mutation { deleteClientSso { succeed } }')).toBe('CONFLICT');
    expect([await required(await app.asSuperUser(), false), await owner.code(MEMBERS)]).toEqual(['OK', 'OK']);
  });

  it('leaves no link, session or trace once its client is purged', async () => {
    const { clientId, employee, inside } = await company(app);
    const client = await inside(employee());
    await app.get(ClientRows).purge(app.system, clientId);
    expect([await client.get(ME), (await app.dump()).includes(`client-${clientId}`)]).toEqual([null, false]);
  });
});

describe("a client's provider", () => {
  let app, acme;
  beforeAll(async () => {
    app = await start();
    acme = await company(app);
  });

  it('vouches only for verified addresses of the domains that its client has proved', async () => {
    const [trusting, other] = [await company(app, { trustsAddresses: true }), await company(app)];
    await acme.owner.do('addClientSsoDomain', { name: 'unproved.test' });
    expect([
      await acme.arrive(other.employee()),
      await acme.arrive(idp.person({ email: 'eve@unproved.test' })),
      await acme.arrive(acme.employee({ email_verified: 'false' })),
      await acme.arrive(acme.employee({ email_verified: undefined })),
      await trusting.arrive(trusting.employee({ email_verified: false })),
      await trusting.arrive(trusting.employee({ email_verified: undefined })),
    ]).toEqual([
      ...Array(2).fill('SSO_DOMAIN_NOT_VERIFIED'),
      ...Array(3).fill('SSO_EMAIL_NOT_VERIFIED'),
      'OK',
    ]);
  });

  it('takes no account by its address, but for one that its own client has invited', async () => {
    const [squatted, invited, foreign] = [acme.employee(), acme.employee(), acme.employee()];
    await newUser(app, { email: squatted.email });
    await acme.owner.do('createClientUser', { email: invited.email });
    await newUser(app, { email: foreign.email, password: null }, { superUser: true });
    const token = await app.tokenSentTo(invited.email, '/activate');
    expect([await acme.arrive(squatted), await acme.arrive(foreign), await acme.arrive(invited)]).toEqual([
      'SSO_LINK_REQUIRED',
      'SSO_LINK_REQUIRED',
      'OK',
    ]);
    expect(await app.client().try('activateUser', { token, newPassword: PASSWORD })).toBe(
      'INVALID_RESET_TOKEN_ERROR',
    );
    expect(await acme.arrive(acme.employee(), await (await newUser(app)).signIn(), '?mode=link')).toBe(
      'SSO_EMAIL_MISMATCH',
    );
  });

  it('opens a session that is neither staff nor in another client, and that cannot take the account over', async () => {
    const [person, other] = [acme.employee(), await newCompany(app)];
    const client = await acme.inside(person);
    const { id } = await client.get(WHO);
    const [userId, memberships] = [atob(id).split(':')[1], app.get(MembershipService)];
    expect([
      await client.try('updateUserEmail', { id, newEmail: 'eve@example.com' }),
      await client.try('requestEmailChange', { newEmail: 'eve@example.com' }),
      await acme.arrive(person, client, '?mode=link'),
    ]).toEqual(['PERMISSION_DENIED', 'PERMISSION_DENIED', 'SSO_SESSION_EXPIRED']);

    await memberships.admit(
      app.system,
      userId,
      await memberships.planAdmission(app.system, { clientId: other.clientId }),
    );
    expect([
      await client.code(MEMBERS),
      (await client.send(ME, {}, { 'x-client-id': other.id })).errors[0].message,
    ]).toEqual(['OK', 'PERMISSION_DENIED']);
    await app.get(UserRoleService).setRoles(app.system, userId, ['CLIENT_SUPERVISOR_ROLE']);
    expect([
      await client.code(MEMBERS),
      await client.code('{ allClients { pageInfo { totalCount } } }'),
    ]).toEqual(Array(2).fill('SIGN_IN_METHOD_REQUIRED'));
  });

  it('gains nothing over an account once its link has stopped counting', async () => {
    const { owner, domainId, employee, inside } = await company(app);
    const client = await inside(employee());
    const { id } = await client.get(WHO);
    await owner.do('deleteClientSsoDomain', { id: domainId });
    expect(await client.try('updateUserEmail', { id, newEmail: 'eve@example.com' })).toBe(
      'PERMISSION_DENIED',
    );
  });

  it('opens nothing if it is dropped while it answers', async () => {
    const { owner, employee, arrive } = await company(app);
    const keys = await (await fetch(`${idp.url}/jwks`)).text();
    idp.intercept = (request, response) =>
      request.url === '/jwks' &&
      owner
        .get('mutation { deleteClientSso { succeed } }')
        .then(() => response.setHeader('content-type', 'application/json').end(keys));
    const outcome = await arrive(employee());
    idp.intercept = undefined;
    expect([outcome, await owner.get(MEMBERS)]).toEqual([
      'SSO_PROVIDER_NOT_FOUND',
      { pageInfo: { totalCount: 1 } },
    ]);
  });

  it("signs in by no other client's link, although both name one issuer", async () => {
    const [person, other] = [acme.employee(), await company(app)];
    await acme.inside(person);
    expect(await other.arrive(person)).toBe('SSO_DOMAIN_NOT_VERIFIED');
  });

  it('does not bring back someone who was removed, until they are added again', async () => {
    const [person, admin] = [acme.employee(), await app.asSuperUser()];
    const client = await acme.inside(person);
    const { id } = await client.get(WHO);
    await acme.owner.do('removeClientUser', { id });
    expect([await client.get(ME), await acme.arrive(person)]).toEqual([null, 'SSO_USER_NOT_FOUND']);
    await admin.do('anonymizeUser', { id, reason: 'asked' });
    expect(await acme.arrive(person)).toBe('SSO_USER_NOT_FOUND');
    await acme.owner.do('createClientUser', { email: person.email });
    expect(await acme.arrive(person)).toBe('OK');

    const unlinked = acme.employee();
    await acme.owner.do(
      'removeClientUser',
      await acme.owner.do('createClientUser', { email: unlinked.email, password: PASSWORD }, 'id'),
    );
    expect(
      await acme.arrive(unlinked, await app.client().signIn(unlinked.email, PASSWORD), '?mode=link'),
    ).toBe('SSO_USER_NOT_FOUND');
  });

  it('is not begun from another site', async () => {
    const page = await idp.pass(app.client(), acme.path, acme.employee(), { 'sec-fetch-site': 'cross-site' });
    expect(outcomeAt(page)).toBe('SSO_INVALID_STATE');
  });

  it('lets people join without a default role that has since gone', async () => {
    const { owner, employee, inside } = await company(app);
    const { id, code } = await owner.do(
      'createClientRole',
      { name: 'Reader', webserviceCodes: ['client'] },
      'id code',
    );
    await owner.do('configureClientSso', {
      issuer: `${idp.url}/.well-known/openid-configuration`,
      oidcClientId: 'lys',
      defaultRoleCodes: [code, 'CLIENT_ADMIN_ROLE'],
    });
    await owner.do('deleteClientRole', { id });
    expect((await (await inside(employee())).get(WHO)).organizationRoles).toEqual([
      { code: 'CLIENT_ADMIN_ROLE' },
    ]);
  });

  it('is set up by its owner alone, and takes its links and sessions with it when its issuer changes', async () => {
    const [{ id, clientId, owner, domainId, employee, inside }, next] = [
      await company(app),
      await IdentityProvider.start(),
    ];
    const inputs = { issuer: next.url, oidcClientId: 'lys', oidcClientSecret: 'new', clientId: id };
    const admin = await app.asMember({
      clientId,
      webservices: ['configureClientSso', 'deleteClientSsoDomain'],
    });
    const client = await inside(employee());
    expect([
      await admin.try('configureClientSso', inputs),
      await admin.try('deleteClientSsoDomain', { id: domainId }),
      await acme.owner.try('configureClientSso', inputs),
      await acme.owner.try('deleteClientSsoDomain', { id: domainId }),
      await owner.try('configureClientSso', { ...inputs, defaultRoleCodes: ['USER_SUPERVISOR_ROLE'] }),
      await owner.try('configureClientSso', { ...inputs, oidcClientSecret: null }),
    ]).toEqual([
      'PERMISSION_DENIED',
      'PERMISSION_DENIED',
      'NOT_FOUND',
      'NOT_FOUND',
      'SUPERVISOR_ONLY_ROLE',
      'INVALID_INPUT',
    ]);
    expect(await client.get(ME)).not.toBeNull();
    await owner.do('configureClientSso', inputs);
    expect(await client.get(ME)).toBeNull();
  });

  it('has its domain proved by DNS, for one client at a time', async () => {
    const [first, second] = [await newCompany(app), await newCompany(app)];
    const add = ({ owner }, name) =>
      owner.do('addClientSsoDomain', { name }, 'id name recordName recordValue');
    const [mine, theirs] = [
      await add(first, ' https://Société.test/ '),
      await add(second, 'eve@xn--socit-esab.test.'),
    ];
    expect([mine.name, theirs.name, mine.recordName]).toEqual([
      'société.test',
      'société.test',
      '_lys-verification.xn--socit-esab.test',
    ]);
    for (const name of ['', 'localhost', '10.0.0.1', '*.a.test', 'a.test/path', 'a b.test'])
      expect(await first.owner.try('addClientSsoDomain', { name })).toBe('INVALID_INPUT');
    const verifyWith = async (...published) => {
      records.set(
        mine.recordName,
        published.map(({ recordValue }) => [`"${recordValue}"`]),
      );
      return [
        await first.owner.try('verifyClientSsoDomain', { id: mine.id }),
        await second.owner.try('verifyClientSsoDomain', { id: theirs.id }),
      ];
    };
    expect([
      await verifyWith(),
      await verifyWith(mine),
      await verifyWith(mine, theirs),
      await verifyWith(theirs),
    ]).toEqual([
      ['SSO_DOMAIN_NOT_VERIFIED', 'SSO_DOMAIN_NOT_VERIFIED'],
      ['OK', 'SSO_DOMAIN_NOT_VERIFIED'],
      ['OK', 'CONFLICT'],
      ['SSO_DOMAIN_NOT_VERIFIED', 'OK'],
    ]);
    expect((await first.owner.get('{ clientSso { domains { verifiedAt } } }')).domains).toEqual([
      { verifiedAt: null },
    ]);
  });
});

// Each request here is refused before it connects, or goes to a server of the test's own.
describe('the address guard', () => {
  const configure = async (owner, issuer) =>
    (await owner.mutate('configureClientSso', { issuer, oidcClientId: 'lys', oidcClientSecret: 'secret' }))
      .errors[0].extensions.detail;

  it('keeps an issuer off a private address', async () => {
    let asked = 0;
    const [server, app] = [
      await serveOnLoopback((_request, response) => response.end(String(++asked))),
      await start({}, { allowAddresses: [], resolve: async () => ['127.0.0.1'] }),
    ];
    const owner = await app.asOwner();
    for (const issuer of [server, server.replace('http://127.0.0.1', 'https://inside.test')])
      expect(await configure(owner, issuer)).toBe('issuer leads to a private address');
    expect(asked).toBe(0);
  });

  it('holds for each endpoint that the provider names, and follows no redirect', async () => {
    const names = { 'turncoat.test': [] };
    const app = await start({}, { resolve: async (name) => names[name] });
    const { owner, clientId, employee, path } = await company(app);
    const document = await (await fetch(`${idp.url}/.well-known/openid-configuration`)).json();
    const answerWith = (answer) =>
      (idp.intercept = (request, response) => request.url.includes('well-known') && answer(response));

    answerWith((response) => response.writeHead(302, { location: `${idp.url}/jwks` }).end());
    expect(await configure(owner, idp.url)).toMatch(/^issuer cannot be used/);
    answerWith((response) =>
      response
        .setHeader('content-type', 'application/json')
        .end(JSON.stringify({ ...document, issuer: 'https://elsewhere.test' })),
    );
    expect(await configure(owner, idp.url)).toMatch(/issuer does not match/);

    names['turncoat.test'] = ['127.0.0.2'];
    const token_endpoint = document.token_endpoint.replace('127.0.0.1', 'turncoat.test');
    answerWith((response) =>
      response
        .setHeader('content-type', 'application/json')
        .end(JSON.stringify({ ...document, token_endpoint })),
    );
    await owner.do('configureClientSso', {
      issuer: idp.url,
      oidcClientId: 'lys',
      clientId: toGlobalId('ClientNode', clientId),
    });
    expect(outcomeAt(await idp.pass(app.client(), path, employee()))).toBe('SSO_CALLBACK_ERROR');
    expect(app.logs.findLast((line) => line.why).why).toContain('has a URL that leads to a private address');
    idp.intercept = undefined;
  });
});
