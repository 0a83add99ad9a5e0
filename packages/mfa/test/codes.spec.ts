import { CONNECTED, LysQuery, Sealer } from '@lys/core';
import { onEachDatabase, SECRET, TestApp } from '@lys/test-support';
import { UserAuthModule } from '@lys/user-auth';
import { Resolver } from '@nestjs/graphql';
import fc from 'fast-check';
import { ME } from '../../user-auth/test/accounts.js';
import { MfaModule } from '../src/index.js';
import { SEALED_AS, Totp } from '../src/totp/totp.entity.js';
import { bareCode } from '../src/typed-code.js';
import { challengeOf, codeAt, enrol, enrolledUser, newUser, PASSWORD, startMfa } from './factors.js';

const FACTORS = '{ mySecondFactors { hasTotp recoveryCodesLeft } }';
const wrongFor = (app, { secret }) =>
  ['000000', '000001', '000002', '000003'].find((code) =>
    [-1, 0, 1].every((step) => codeAt(secret, app.clock.now() + step * 30_000) !== code),
  );

onEachDatabase('a one-time code', (on) => {
  let app;
  beforeAll(
    async () =>
      void (app = await startMfa({ on, lys: { database: { poolSize: 5 } } }, { issuer: 'Acme & Co' })),
  );

  it('is asked for after the password, and only then is there a session', async () => {
    const [user, browser] = [await enrolledUser(app), app.client()];
    const { errors } = await browser.mutate('login', { login: user.address, password: PASSWORD });
    const { challenge, factors } = errors[0].extensions;
    expect([errors[0].message, factors, browser.cookies.size]).toEqual([
      'SECOND_FACTOR_REQUIRED',
      ['totp', 'recovery_code'],
      0,
    ]);
    expect(await app.client({ authorization: `Bearer ${challenge}` }).get(ME)).toBeNull();

    const answer = await browser.do(
      'completeLogin',
      { challenge, code: user.next() },
      'success accessToken refreshToken',
    );
    expect(answer).toEqual({
      success: true,
      accessToken: expect.any(String),
      refreshToken: expect.any(String),
    });
    expect(
      (await browser.nodes('{ mySessions { edges { node { isCurrent method secondFactor } } } }'))[0],
    ).toEqual({
      isCurrent: true,
      method: 'password',
      secondFactor: 'totp',
    });
  });

  it.each([
    ['a code', (user) => [user.next()], 4, 'INVALID_CODE'],
    ['a recovery code', (user) => [user.recoveryCodes[0]], 4, 'INVALID_CODE'],
    ['a challenge', (user) => user.recoveryCodes, 1, 'INVALID_CHALLENGE'],
  ])('works once when raced on two instances: %s', async (_what, codesOf, challenges, refusal) => {
    const [user, other] = [
      await enrolledUser(app),
      await startMfa({ clock: app.clock, lys: { database: { url: app.databaseUrl } } }),
    ];
    const [codes, given] = [codesOf(user), []];
    while (given.length < challenges) given.push(await challengeOf(app.client(), user.address));
    const outcomes = await Promise.all(
      [app, other, app, other].map((each, at) =>
        each
          .client()
          .try('completeLogin', { challenge: given[at % challenges], code: codes[at % codes.length] }),
      ),
    );
    expect(outcomes.sort()).toEqual([refusal, refusal, refusal, 'OK']);
    expect((await user.client.get(FACTORS)).recoveryCodesLeft).toBe(codes[0].length > 6 ? 9 : 10);
  });

  it('bounds guesses by user, whatever new challenges, right passwords and resets come', async () => {
    const user = await enrolledUser(app);
    for (let guess = 0; guess < 5; guess++)
      expect(await user.tryCode(wrongFor(app, user))).toBe('INVALID_CODE');
    await app.client().do('requestPasswordReset', { email: user.address });
    await app.client().do('resetPassword', {
      token: await app.tokenSentTo(user.address, '/reset-password'),
      newPassword: PASSWORD,
    });
    expect([await user.tryCode(user.next()), await user.tryCode(user.recoveryCodes[0])]).toEqual([
      'RATE_LIMIT_ERROR',
      'RATE_LIMIT_ERROR',
    ]);
    app.clock.advance(31);
    expect(await user.tryCode(user.next())).toBe('OK');
  });

  it('survives a rotation of the secret, after which the old one can go', async () => {
    const first = await startMfa({ on });
    const [user, secret] = [await enrolledUser(first), 'another secret, which has over 32 bytes'];
    const restart = (lys) =>
      startMfa({ clock: first.clock, lys: { secret, database: { url: first.databaseUrl }, ...lys } });
    const tryAt = async (at, code) =>
      at.client().try('completeLogin', { challenge: await challengeOf(at.client(), user.address), code });
    expect(await first.dump()).not.toMatch(new RegExp([user.secret, ...user.recoveryCodes].join('|'), 'i'));
    await first.close();

    const without = await restart({});
    expect([await tryAt(without, user.next()), await tryAt(without, user.recoveryCodes[0])]).toEqual([
      'SECOND_FACTOR_UNREADABLE',
      'OK',
    ]);
    await without.close();
    await (await restart({ previousSecrets: [SECRET] })).runJobs();
    expect(await tryAt(await restart({}), user.next())).toBe('OK');
  });
});

describe('an authenticator app', () => {
  let app;
  beforeAll(async () => void (app = await startMfa({}, { issuer: 'Acme & Co' }, { knownBrowsers: true })));

  it('matches the SHA-1 vectors of RFC 6238, to the last six of their eight digits', async () => {
    const own = await startMfa();
    const user = await enrolledUser(own);
    const sealedSecret = own.get(Sealer).seal(SEALED_AS, 'GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ');
    await own.database.query(own.system, Totp).updateAll({ sealedSecret, lastStep: 0 });
    const vectors = {
      59: '94287082',
      1111111109: '07081804',
      1111111111: '14050471',
      1234567890: '89005924',
      2000000000: '69279037',
      20000000000: '65353130',
    };
    for (const [seconds, code] of Object.entries(vectors)) {
      own.clock.set(new Date(Number(seconds) * 1000));
      expect([seconds, await user.tryCode(code.slice(2))]).toEqual([seconds, 'OK']);
    }
  });

  it('is enrolled by a secret, its URL and a QR code, and counts only once it is confirmed', async () => {
    const user = await newUser(app);
    const [client, earlier] = [await user.signIn(), await user.signIn()];
    const { secret, otpauthUrl, qrCode } = await client.do(
      'startTotpEnrolment',
      { password: PASSWORD },
      'secret otpauthUrl qrCode',
    );
    const url = new URL(otpauthUrl);
    expect(secret).toMatch(/^[A-Z2-7]{32}$/);
    expect([url.host, decodeURIComponent(url.pathname), Object.fromEntries(url.searchParams)]).toEqual([
      'totp',
      `/Acme & Co:${user.address}`,
      { secret, issuer: 'Acme & Co', algorithm: 'SHA1', digits: '6', period: '30' },
    ]);
    expect(Buffer.from(qrCode.replace('data:image/svg+xml;base64,', ''), 'base64').toString()).toMatch(
      /^<svg /,
    );
    await user.signIn();

    const { recoveryCodes } = await client.do(
      'confirmTotpEnrolment',
      { code: codeAt(secret, app.clock.now()) },
      'recoveryCodes',
    );
    expect(new Set(recoveryCodes).size).toBe(10);
    for (const code of recoveryCodes) expect(code).toMatch(/^(\w{4}-){5}\w{4}$/);
    expect([await client.get(FACTORS), await earlier.get(ME)]).toEqual([
      { hasTotp: true, recoveryCodesLeft: 10 },
      null,
    ]);
    expect((await app.mails(user.address))[0].subject).toBe('An authenticator app was added to your account');
    expect(await client.try('startTotpEnrolment', { password: PASSWORD })).toBe('CONFLICT');
  });

  it('gives codes that work one step either way, and not after a later one', async () => {
    const user = await enrolledUser(app);
    app.clock.advance(300);
    const outcomes = [];
    await app.clock.frozen(async () => {
      for (const step of [-2, 2, -1, 1, 0])
        outcomes.push(await user.tryCode(codeAt(user.secret, app.clock.now() + step * 30_000)));
    });
    expect(outcomes).toEqual(['INVALID_CODE', 'INVALID_CODE', 'OK', 'OK', 'INVALID_CODE']);
  });

  it('has its codes taken as people type and paste them', async () => {
    const user = await enrolledUser(app);
    const shifted = (zero) => (code) =>
      code.replace(/\d/g, (digit) => String.fromCharCode(zero + Number(digit)));
    for (const typed of [
      (code) => ` ${code.slice(0, 3)} ${code.slice(3)}\n`,
      (code) => `\u200b${code.slice(0, 3)}–${code.slice(3)}`,
      shifted(0xff10),
      shifted(0x660),
    ])
      expect(await user.tryCode(typed(user.next()))).toBe('OK');
    const [a, b, c] = user.recoveryCodes;
    for (const typed of [
      a.toUpperCase(),
      `“${b.replaceAll('-', '\u00a0')}”`,
      c.replaceAll('-', '').replaceAll('0', 'o').replaceAll('1', 'l'),
    ])
      expect(await user.tryCode(typed)).toBe('OK');
    expect((await app.mails(user.address))[0].subject).toMatch(/^A recovery code was used/);

    const noise = fc.array(fc.constantFrom(' ', '-', '.', '\t', '\u202f', '\ufeff', '\u2011', ''), {
      minLength: 6,
      maxLength: 6,
    });
    fc.assert(
      fc.property(noise, (marks) => bareCode(marks.map((mark, at) => mark + at).join('')) === '012345'),
      { seed: 1 },
    );
  });

  it('has a challenge that ends after five minutes, with a new password, and with a block', async () => {
    const user = await enrolledUser(app);
    const complete = (challenge) => app.client().try('completeLogin', { challenge, code: user.next() });
    const beforeChange = await challengeOf(app.client(), user.address);
    await user.client.do('updatePassword', {
      id: user.globalId,
      currentPassword: PASSWORD,
      newPassword: PASSWORD,
    });
    expect([await complete(beforeChange), await complete('nonsense')]).toEqual([
      'INVALID_CHALLENGE',
      'INVALID_CHALLENGE',
    ]);
    const old = await challengeOf(app.client(), user.address);
    app.clock.advance(271);
    expect(await complete(old)).toBe('INVALID_CHALLENGE');
    const beforeBlock = await challengeOf(app.client(), user.address);
    await (
      await app.asSuperUser()
    ).do('updateUserStatus', { id: user.globalId, statusCode: 'DISABLED', reason: 'left' });
    expect(await complete(beforeBlock)).toBe('BLOCKED_USER_ERROR');
  });

  it('is not locked, in a known browser, by someone who has the password', async () => {
    const user = await enrolledUser(app);
    await user.client.get('mutation { logout { succeed } }');
    for (let guess = 0; guess < 5; guess++) await user.tryCode(wrongFor(app, user));
    expect([
      await user.tryCode(user.recoveryCodes[0]),
      await user.tryCode(user.recoveryCodes[0], user.client),
    ]).toEqual(['RATE_LIMIT_ERROR', 'OK']);
    expect(
      await user.client.nodes('{ mySignIns(first: 2) { edges { node { outcome secondFactor } } } }'),
    ).toEqual([
      { outcome: 'SUCCEEDED', secondFactor: 'recovery_code' },
      { outcome: 'WRONG_CODE', secondFactor: null },
    ]);
  });

  it('gives no fresh guesses to a browser that knew only the password', async () => {
    const user = await newUser(app);
    const stocked = await user.signIn();
    const factor = await enrol(app, await user.signIn());
    const tryFrom = async (browser, code) =>
      browser.try('completeLogin', { challenge: await challengeOf(browser, user.address), code });
    for (let guess = 0; guess < 5; guess++) await tryFrom(app.client(), wrongFor(app, factor));
    expect(await tryFrom(stocked, factor.recoveryCodes[0])).toBe('RATE_LIMIT_ERROR');
  });

  it('cannot be turned off, joined by another, or parted from its address by a stolen session', async () => {
    const user = await enrolledUser(app);
    const thief = user.client.copy();
    const changes = ['removeTotp', 'renewRecoveryCodes', 'startPasskeyRegistration'];
    const tryAll = async (password) => {
      const outcomes = [];
      for (const name of changes) outcomes.push(await thief.try(name, { password }));
      return [
        ...new Set([
          ...outcomes,
          await thief.try('requestEmailChange', { password, newEmail: 'thief@example.com' }),
        ]),
      ];
    };
    expect(await tryAll(null)).toEqual(['EMPTY_PASSWORD_ERROR']);
    expect(await thief.try('removeTotp', { password: 'a guess 1' })).toBe('INVALID_CREDENTIALS_ERROR');
    const move = () =>
      thief.mutate(
        'updateUserEmail',
        { id: user.globalId, newEmail: 'thief@example.com' },
        'emailAddress { address }',
      );
    expect((await move()).data.updateUserEmail.emailAddress.address).toBe(user.address);

    app.clock.advance(601);
    await thief.get('mutation { refreshAccessToken { success } }');
    expect([await tryAll(PASSWORD), (await move()).errors[0].message]).toEqual([
      ['RECENT_PROOF_REQUIRED'],
      'RECENT_PROOF_REQUIRED',
    ]);
    expect(await thief.try('reauthenticate', { password: PASSWORD })).toBe('SECOND_FACTOR_REQUIRED');
  });

  it('cannot be confirmed by guessing', async () => {
    const client = await (await newUser(app)).signIn();
    const pending = await client.do('startTotpEnrolment', { password: PASSWORD }, 'secret');
    for (let guess = 0; guess < 10; guess++)
      expect(await client.try('confirmTotpEnrolment', { code: wrongFor(app, pending) })).toBe('INVALID_CODE');
    expect(await client.try('confirmTotpEnrolment', { code: codeAt(pending.secret, app.clock.now()) })).toBe(
      'CONFLICT',
    );
  });

  it('is removed with its recovery codes, which ends the other sessions', async () => {
    const [user, other] = [await enrolledUser(app), app.client()];
    const renewed = await user.client.do('renewRecoveryCodes', { password: PASSWORD }, 'recoveryCodes');
    expect([
      await user.tryCode(user.recoveryCodes[0]),
      await user.tryCode(renewed.recoveryCodes[0], other),
    ]).toEqual(['INVALID_CODE', 'OK']);
    await user.client.do('removeTotp', { password: PASSWORD });
    expect([await user.client.get(FACTORS), await other.get(ME)]).toEqual([
      { hasTotp: false, recoveryCodesLeft: 0 },
      null,
    ]);
    await user.signIn();
  });

  it('is reset by staff, with an audit entry and an e-mail, but never by its own user', async () => {
    const [user, admin] = [await enrolledUser(app), await enrolledUser(app, { superUser: true })];
    const reset = (client, { globalId }) =>
      client.try('resetSecondFactors', { id: globalId, reason: 'Called back on a known number' });
    const staff = await app.asUser({ webservices: ['resetSecondFactors'] });
    expect([
      await reset(user.client, user),
      await reset(admin.client, admin),
      await reset(staff, admin),
    ]).toEqual(Array(3).fill('PERMISSION_DENIED'));
    expect([
      await reset(admin.client, user),
      await reset(admin.client, user),
      await user.client.get(ME),
    ]).toEqual(['OK', 'CONFLICT', null]);
    expect(
      await admin.client.nodes(
        '{ listUserAuditLogs(logTypeCode: "SECOND_FACTOR_RESET") { edges { node { message authorUser { id } } } } }',
      ),
    ).toEqual([
      { message: 'Second factors reset: Called back on a known number', authorUser: { id: admin.globalId } },
    ]);
    expect((await app.mails(user.address))[0].subject).toMatch(/staff have reset/);
    await user.signIn();
  });

  it('goes when a change of address that came before it is undone, and stays if it is older', async () => {
    const undoFor = async (user, client, meanwhile) => {
      const newEmail = `new-${user.address}`;
      await client.do('requestEmailChange', { newEmail, password: PASSWORD });
      app.clock.advance(1);
      await client.do('confirmEmailChange', { token: await app.tokenSentTo(newEmail, '/confirm-email') });
      await meanwhile();
      await client.do('undoEmailChange', {
        token: await app.tokenSentTo(user.address, '/undo-email-change'),
      });
      await client.do('resetPassword', {
        token: await app.tokenSentTo(user.address, '/reset-password'),
        newPassword: PASSWORD,
      });
      return app.client().try('login', { login: user.address, password: PASSWORD });
    };
    const [plain, guarded] = [await newUser(app, {}, { verified: true }), await enrolledUser(app)];
    const thief = await plain.signIn();
    expect(await undoFor(plain, thief, () => enrol(app, thief))).toBe('OK');
    expect(await undoFor(guarded, guarded.client, () => undefined)).toBe('SECOND_FACTOR_REQUIRED');
  });

  it('is erased with its user', async () => {
    const user = await enrolledUser(app);
    await (await app.asSuperUser()).do('anonymizeUser', { id: user.globalId, reason: 'asked' });
    expect(await app.database.query(app.system, Totp).where({ userId: user.id }).count()).toBe(0);
  });
});

@Resolver()
class Diary {
  @LysQuery(() => Boolean, { accessLevels: [CONNECTED] })
  diary() {
    return true;
  }
}

describe('the option requiredOf', () => {
  const USERS = '{ allUsers { pageInfo { totalCount } } }';

  it('holds back the rights of staff until their session has a factor', async () => {
    const app = await startMfa({}, { requiredOf: 'staff' });
    const [admin, plain] = [
      await (await newUser(app, {}, { superUser: true })).signIn(),
      await (await newUser(app)).signIn(),
    ];
    expect([await admin.code(USERS), await plain.code(USERS)]).toEqual([
      'SECOND_FACTOR_ENROLMENT_REQUIRED',
      'PERMISSION_DENIED',
    ]);
    await enrol(app, admin);
    expect([await admin.code(USERS), await (await app.asSuperUser()).code(USERS)]).toEqual(['OK', 'OK']);
    await admin.do('removeTotp', { password: PASSWORD });
    expect(await admin.code(USERS)).toBe('SECOND_FACTOR_ENROLMENT_REQUIRED');
  });

  it("can hold back everyone's, from whatever is not about the account", async () => {
    const app = await startMfa({ providers: [Diary] }, { requiredOf: 'everyone' });
    const client = await (await newUser(app)).signIn();
    expect([await client.code('{ diary }'), await client.code(FACTORS)]).toEqual([
      'SECOND_FACTOR_ENROLMENT_REQUIRED',
      'OK',
    ]);
    await enrol(app, client);
    expect(await client.code('{ diary }')).toBe('OK');
  });

  it('is checked at boot, with the others', async () => {
    const refusal = (mfa) => startMfa({}, mfa).catch(({ message }) => message);
    expect(await refusal({ requiredOf: 'admins' })).toContain(
      'Option requiredOf of mfa must be staff or everyone.',
    );
    expect(await refusal({ passkeys: { domain: 'example.com' } })).toContain(
      "does not cover frontUrl's host",
    );
    expect(await TestApp.refusal({ imports: [MfaModule.forRoot()] })).toContain(
      `Add ${UserAuthModule.name}.forRoot()`,
    );
  });
});
