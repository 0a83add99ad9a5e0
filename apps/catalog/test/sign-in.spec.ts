import { execFileSync } from 'node:child_process';
import { Context, Ctx, GrantCache, LysMutation, LysQuery, toGlobalId } from '@lys/core';
import { ClosureService } from '@lys/offboarding';
import { SessionService, UserService } from '@lys/user-auth';
import { Controller, Get, Req, UseGuards } from '@nestjs/common';
import { Args, Field, ObjectType, Resolver } from '@nestjs/graphql';
import { AuthGuard } from '@nestjs/passport';
import passport from 'passport';
import { register, tryPasskey } from '../../../packages/mfa/test/authenticator.js';
import { challengeOf, enrol, PASSWORD } from '../../../packages/mfa/test/factors.js';
import { IdentityProvider } from '../../../packages/sso/test/identity-provider.js';
import { bringProvider, outcomeAt, txtFrom } from '../../../packages/sso/test/world.js';
import { ANVIL, CREATE, LIST, startDemo } from './demo.js';

const ME = '{ connectedUser { id } }';
const REQUIRED = 'SECOND_FACTOR_REQUIRED';

@Controller()
class HostStrategy {
  constructor(private readonly sessions: SessionService) {}

  @Get('callback')
  @UseGuards(AuthGuard('host'))
  async callback(@Ctx() ctx: Context, @Req() request) {
    await this.sessions.open(ctx, request.user.id);
  }
}

@Resolver()
class HostMutation {
  constructor(private readonly sessions: SessionService) {}

  @LysMutation(() => Boolean, { public: true, xsrf: false })
  async magicLink(@Ctx() ctx: Context, @Args('userId') userId: string) {
    return !!(await this.sessions.open(ctx, userId, { method: 'magic_link' }));
  }
}

let [app, idp, serial] = [undefined, undefined, 0];
const records = new Map();

beforeAll(async () => {
  idp = await IdentityProvider.start();
  const sso = {
    providers: { corp: idp.options },
    allowAddresses: ['127.0.0.1'],
    resolveTxt: txtFrom(records),
  };
  app = await startDemo({ controllers: [HostStrategy], providers: [HostMutation] }, undefined, {
    sso,
    users: { selfService: true },
  });
  idp.register(`${app.url}/auth/sso/corp/callback`);
  passport.use('host', {
    authenticate(request) {
      this.success({ id: request.headers['x-user'] });
    },
  });
});

/** The owner of a new client, signed in with a password. */
async function founder() {
  const domain = `firm${++serial}.test`;
  const [email, client] = [`owner@${domain}`, app.client()];
  const { id, ownerId } = await client.do(
    'createClient',
    { clientName: domain, email, password: PASSWORD },
    'id ownerId',
  );
  await client.do('verifyEmail', { token: await app.tokenSentTo(email, '/verify-email') });
  const [clientId, userId] = [id, ownerId].map((each) => atob(each).split(':')[1]);
  return { domain, email, clientId, userId, client: await client.signIn(email, PASSWORD) };
}

const refusalOf = ({ errors }) => errors?.[0].extensions ?? {};
const byPassword = async (browser, { email }) =>
  refusalOf(await browser.mutate('login', { login: email, password: PASSWORD }));
const byLink = async (browser, name, email, page, more = {}) =>
  browser.do(name, { token: await app.tokenSentTo(email, page), ...more });

async function byProvider(browser, user, path) {
  const person = idp.person({ email: user.email });
  expect(outcomeAt(await idp.pass(user.client, `${path}?mode=link`, person))).toBe('OK');
  const page = await idp.pass(browser, path, person);
  return { code: outcomeAt(page), challenge: page.searchParams.get('challenge') };
}

/** A link by itself opens no session, so the password comes after it. */
const thenPassword = (follow) => async (browser, user) => {
  await follow(browser, user);
  expect(await browser.get(ME)).toBeNull();
  return byPassword(browser, user);
};

const WAYS = [
  ['a password', 'password', byPassword],
  [
    'a password again',
    'password',
    async (_browser, { client }) => refusalOf(await client.mutate('reauthenticate', { password: PASSWORD })),
  ],
  [
    'a reset link',
    'password',
    thenPassword(async (browser, { email }) => {
      await browser.do('requestPasswordReset', { email });
      await byLink(browser, 'resetPassword', email, '/reset-password', { newPassword: PASSWORD });
    }),
  ],
  [
    'an activation link',
    'password',
    thenPassword(async (browser, { email, userId }) => {
      await app.get(UserService).update(app.system, userId, { passwordHash: null });
      await (
        await app.asSuperUser()
      ).do('resendClientUserInvitation', { id: toGlobalId('UserNode', userId) });
      await byLink(browser, 'activateUser', email, '/activate', { newPassword: PASSWORD });
    }),
  ],
  [
    'an invitation',
    'password',
    thenPassword(async (browser, { email }) => {
      await (await founder()).client.do('inviteToClient', { email });
      await expect(
        byLink(browser, 'acceptInvitation', email, '/accept-invitation', { password: 'another one 1' }),
      ).rejects.toThrow('ACCESS_DENIED_ERROR');
    }),
  ],
  [
    'a change of address, and its undoing',
    'password',
    thenPassword(async (browser, { email, client }) => {
      await client.do('requestEmailChange', { newEmail: `new-${email}`, password: PASSWORD });
      app.clock.advance(1);
      await byLink(browser, 'confirmEmailChange', `new-${email}`, '/confirm-email');
      await byLink(browser, 'undoEmailChange', email, '/undo-email-change');
      await byLink(browser, 'resetPassword', email, '/reset-password', { newPassword: PASSWORD });
    }),
  ],
  ["the host's provider", 'sso:corp', (browser, user) => byProvider(browser, user, '/auth/sso/corp/login')],
  [
    "the client's provider",
    expect.stringMatching(/^sso:client-/),
    async (browser, user) =>
      byProvider(browser, user, (await bringProvider(user.client, idp, user.domain, records)).path),
  ],
  [
    "a host's Passport strategy",
    'other',
    async (browser, { userId }) =>
      (await browser.fetch('/callback', { headers: { 'x-user': userId } })).json(),
  ],
  [
    "a host's mutation",
    'magic_link',
    async (browser, { userId }) =>
      refusalOf(await browser.send(`mutation { magicLink(userId: "${userId}") }`)),
  ],
];

describe('for a user with a second factor', () => {
  it.each(WAYS)('%s gives a session only with that factor', async (_way, method, attempt) => {
    const [user, browser] = [await founder(), app.client()];
    const { next } = await enrol(app, user.client);
    const { code, challenge } = await attempt(browser, user);
    expect([code, await browser.get(ME), browser.cookies.has('refresh_token')]).toEqual([
      REQUIRED,
      null,
      false,
    ]);
    await browser.do('completeLogin', { challenge, code: next() });
    expect(
      await browser.nodes('{ mySessions(first: 1) { edges { node { isCurrent method secondFactor } } } }'),
    ).toEqual([{ isCurrent: true, method, secondFactor: 'totp' }]);
  });

  it('a passkey is that factor, and a session from before it can no longer be refreshed', async () => {
    const user = await founder();
    const earlier = await app.client().signIn(user.email, PASSWORD);
    const key = await register(user.client);
    expect([
      await earlier.code('mutation { refreshAccessToken { success } }'),
      await tryPasskey(app.client(), key),
    ]).toEqual(['INVALID_REFRESH_TOKEN_ERROR', 'OK']);
  });

  it('those are all the ways: tokens are issued by the session service alone', () => {
    const filesWith = (pattern) =>
      execFileSync(
        'grep',
        [
          '-rlE',
          pattern,
          '--include=*.ts',
          '--exclude-dir=dist',
          '--exclude-dir=test',
          '--exclude-dir=node_modules',
          '--exclude=*.spec.ts',
          'packages',
        ],
        { encoding: 'utf8' },
      )
        .trim()
        .split('\n')
        .map((path) => path.split('/').at(-1))
        .sort();
    expect(filesWith('cookies\\.issue\\(')).toEqual(['session.service.ts']);
    expect(filesWith('sessions\\.open\\(')).toEqual([
      'login.service.ts',
      'passkey-login.ts',
      'second-factors.ts',
      'sso-flow.ts',
    ]);
  });
});

describe('a client that requires a second factor', () => {
  const WITHHELD = 'SECOND_FACTOR_ENROLMENT_REQUIRED';
  const require = (client, requiresSecondFactor, more = {}) =>
    client.try('updateClientSignInRules', { requiresSecondFactor, ...more });
  let owner, member, email;

  beforeEach(async () => {
    owner = await founder();
    email = `member@${owner.domain}`;
    const { id } = await owner.client.do(
      'createClientUser',
      { email, password: PASSWORD, roleCodes: ['PRODUCT_MANAGER_ROLE', 'CLIENT_ADMIN_ROLE'] },
      'id',
    );
    await owner.client.do('addClientUserToSubscription', { id });
    member = await app.client().signIn(email, PASSWORD);
  });

  it('holds back what a member has in it until they add one, and no more than that', async () => {
    expect(await require(owner.client, true)).toBe('CONFLICT');
    await enrol(app, owner.client);
    await owner.client.get(CREATE, { inputs: ANVIL });
    const { key } = await member.do(
      'createApiKey',
      { name: 'Script', webserviceCodes: ['allProducts'] },
      'key',
    );
    const { id: own } = await member.do('addClient', { name: 'Their own' }, 'id');
    expect([await require(member, true), await require(owner.client, true)]).toEqual([
      'PERMISSION_DENIED',
      'OK',
    ]);

    expect([
      await member.code(LIST),
      await member.try('createApiKey', { name: 'Another', webserviceCodes: ['allProducts'] }),
    ]).toEqual([WITHHELD, WITHHELD]);
    expect([await member.code(ME), (await member.send(LIST, {}, { 'x-client-id': own })).errors]).toEqual([
      'OK',
      undefined,
    ]);
    expect(await app.client({ authorization: `Bearer ${key}` }).nodes(LIST)).toHaveLength(1);
    await enrol(app, member);
    expect(await member.nodes(LIST)).toHaveLength(1);
    const types = await owner.client.nodes('{ allAuditEvents(first: 3) { edges { node { type } } } }');
    expect(types.slice(0, 2)).toEqual([
      { type: 'user.second_factor_added' },
      { type: 'client.second_factor_rule_changed' },
    ]);
  });

  it('is not escaped by leaving, nor through what the member has in no client', async () => {
    const { id } = await member.get(ME);
    await (
      await app.asSuperUser()
    ).get(
      `mutation { dispatchNotificationBatch(typeId: "ANNOUNCEMENT", additionalUserIds: ["${id}"]) { success } }`,
    );
    const state = async () => [
      await member.get('{ myRestriction }'),
      (await member.nodes('{ allNotifications { edges { node { id } } } }')).length > 0,
    ];
    expect(await state()).toEqual([null, true]);
    await enrol(app, owner.client);
    await require(owner.client, true);
    expect([await state(), await member.code('mutation { leaveClient { succeed } }')]).toEqual([
      [WITHHELD, false],
      WITHHELD,
    ]);
  });

  it('costs an ordinary request no statement, nor the loading of its grants', async () => {
    const statements = async () => {
      app.get(GrantCache).forget();
      const cold = await app.statementsOf(() => owner.client.nodes(LIST));
      return [cold, await app.statementsOf(() => owner.client.nodes(LIST))].map((each) =>
        each.map(({ text }) => text),
      );
    };
    const before = await statements();
    await enrol(app, owner.client);
    await bringProvider(owner.client, idp, owner.domain, records);
    await require(owner.client, true);
    expect(await app.clock.frozen(statements)).toEqual(before);
    expect(before.flat().join()).not.toMatch(
      /lys_(totp|passkey|recovery|sso|client_sso|legal|sign_in"|spent)/,
    );
  });
});

it("confines a passkey that only a client's provider vouched for, and shows that provider nothing of another client", async () => {
  const [{ client: owner, domain }, viaProvider, viaKey] = [await founder(), app.client(), app.client()];
  const { path } = await bringProvider(owner, idp, domain, records);
  await idp.pass(viaProvider, path, idp.person({ email: `eve@${domain}` }));
  const key = await register(viaProvider, null);
  const { id } = await viaProvider.do('addClient', { name: 'Elsewhere' }, 'id');
  await app
    .get(ClosureService)
    .close(app.system, atob((await viaProvider.do('addClient', { name: 'Closed' }, 'id')).id).split(':')[1]);
  expect(await tryPasskey(viaKey, key)).toBe('OK');
  for (const session of [viaProvider, viaKey]) {
    expect((await session.send(ME, {}, { 'x-client-id': id })).errors[0].message).toBe('PERMISSION_DENIED');
    expect(await session.nodes('{ myClients { edges { node { name } } } }')).toEqual([{ name: domain }]);
    expect([
      await session.get('{ myDeletedClients { name } }'),
      await session.try('deleteMyAccount', { password: null }),
    ]).toEqual([[], 'PERMISSION_DENIED']);
  }
});

describe('with every app, a user who deletes their account', () => {
  it('must hand over or delete their client first, and leaves nothing of their sign-in behind', async () => {
    const { client, email, clientId, userId } = await founder();
    const { next } = await enrol(app, client);
    await register(client);
    await idp.pass(client, '/auth/sso/corp/login?mode=link', idp.person({ email }));
    await client.do('completeLogin', { challenge: await challengeOf(app.client(), email), code: next() });
    const { downloadUrl } = await client.do('exportMyAccount', { password: PASSWORD }, 'downloadUrl');
    const { tables } = await (await fetch(downloadUrl)).json();
    expect(Object.keys(tables)).toEqual(
      expect.arrayContaining(['membership', 'lys_totp', 'lys_passkey', 'lys_sso_link', 'lys_sign_in']),
    );
    expect(Object.keys({ ...tables.lys_totp[0], ...tables.lys_recovery_code[0] }).join()).not.toMatch(
      /secret|digest/,
    );

    expect(await client.try('deleteMyAccount', { password: PASSWORD })).toBe('CONFLICT');
    await client.do('deleteClient', { id: toGlobalId('ClientNode', clientId), password: PASSWORD });
    await client.do('deleteMyAccount', { password: PASSWORD });
    const dump = JSON.parse(await app.dump());
    const holding = (text) =>
      dump.filter((_, at) => at % 2 === 0 && JSON.stringify(dump[at + 1]).includes(text));
    expect([
      holding(email),
      holding(userId).filter((name) => /totp|passkey|recovery|sso|sign_in|session/.test(name)),
    ]).toEqual([[], []]);
  });
});

@ObjectType('PasskeyNode')
class HostPasskey {
  @Field() own!: boolean;
}

@Resolver()
class HostSignIns {
  @LysQuery(() => HostPasskey, { public: true })
  mySignIns() {
    return { own: true };
  }

  @LysMutation(() => Boolean, { public: true })
  deleteMyAccount() {
    return true;
  }
}

it("gives way to a host's own names", async () => {
  const host = await startDemo({ providers: [HostSignIns] });
  const user = await host.asUser();
  expect([
    await user.get('{ mySignIns { own } }'),
    await user.get('mutation { deleteMyAccount }'),
    await user.code(
      '{ lysMySignIns { edges { cursor } } mySecondFactors { passkeys { ... on LysPasskeyNode { name } } } }',
    ),
    await user.code('mutation { lysDeleteMyAccount(inputs: {}) { succeed } }'),
  ]).toEqual([{ own: true }, true, 'OK', 'PERMISSION_DENIED']);
});
