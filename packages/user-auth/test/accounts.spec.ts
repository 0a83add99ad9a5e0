import { BaseModule } from '@lys/base';
import { onEachDatabase, TestApp } from '@lys/test-support';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import { printSchema } from 'graphql';
import { UserAuthModule } from '../src/index.js';
import { login, ME, newAdmin, newUser, PASSWORD, PROFILE, REFRESH, startAccounts } from './accounts.js';

const AUDIT = `query ($logTypeCode: String, $emailSearch: String, $userFilter: String, $includeDeleted: Boolean) {
  listUserAuditLogs(logTypeCode: $logTypeCode, emailSearch: $emailSearch, userFilter: $userFilter, includeDeleted: $includeDeleted) {
    edges { node { id message deletedAt logType { code } targetUser { id } authorUser { id } } }
  }
}`;

onEachDatabase('accounts', (on) => {
  let app, admin, user;
  let serial = 0;
  const createUser = (inputs) =>
    admin.mutate(
      'createUser',
      { email: `created${++serial}@example.com`, password: PASSWORD, ...inputs },
      PROFILE,
    );

  beforeAll(async () => {
    app = await startAccounts({ on });
    admin = await newAdmin(app);
  });
  beforeEach(async () => {
    user = await newUser(app, { firstName: 'Ann', lastName: 'Lee', genderCode: 'FEMALE' });
  });

  it('are one for an address, however it is spelt, and however many ask at once', async () => {
    const answers = await Promise.all(
      [' Émile@Acme.example ', 'e\u0301mile@acme.example', 'ÉMILE@ACME.EXAMPLE\n'].map((email) =>
        createUser({ email }),
      ),
    );
    expect(
      answers.map(({ data, errors }) => errors?.[0].message ?? data.createUser.emailAddress.address).sort(),
    ).toEqual(['USER_ALREADY_EXISTS', 'USER_ALREADY_EXISTS', 'émile@acme.example']);
    expect(
      await (
        await user.signIn()
      ).try('updateUserEmail', { id: user.globalId, newEmail: 'Émile@acme.example' }),
    ).toBe('USER_ALREADY_EXISTS');
    expect(await login(app, user.address)).toBe('OK');
  });

  it.each([
    "O'Brien",
    'D’Angelo',
    'Jean-Luc',
    'J. R. R.',
    'Nguyễn Thị',
    'Иван',
    '山田',
    'محمد',
    'क्षितिज',
    'علی\u200cرضا',
    'Hawaiʻi',
  ])('take the name %s, which stays text in e-mails', async (firstName) => {
    const { emailAddress, privateData } = (await createUser({ firstName: ` ${firstName} ` })).data.createUser;
    const [{ text, html }] = await app.mails(emailAddress.address);
    expect(privateData.firstName).toBe(firstName);
    expect([text, html]).toEqual([
      expect.stringContaining(`Hello ${firstName},`),
      expect.stringContaining(`Hello ${firstName.replace("'", '&#39;')},`),
    ]);
  });

  it.each([
    [{ firstName: '<b>Ann</b>' }, 'INVALID_NAME'],
    [{ lastName: 'Lee\r\nBcc' }, 'INVALID_NAME'],
    [{ lastName: '---' }, 'INVALID_NAME'],
    [{ lastName: 'x'.repeat(101) }, 'INVALID_NAME'],
    [{ genderCode: 'female' }, 'INVALID_GENDER'],
    [{ languageCode: 'xx\0' }, 'INVALID_LANGUAGE'],
    [{ password: '' }, 'EMPTY_PASSWORD_ERROR'],
    [{ password: 'abcdef1' }, 'WEAK_PASSWORD'],
    [{ password: 'no digit at all' }, 'WEAK_PASSWORD'],
    [{ password: '1234567890' }, 'WEAK_PASSWORD'],
    [{ password: 'a1'.repeat(64) + 'x' }, 'WEAK_PASSWORD'],
    [{ email: 'nobody' }, 'INVALID_INPUT'],
    [{ email: 'a@example.com, b@example.com' }, 'INVALID_INPUT'],
    [{ email: '"a,b@example.com"@example.com' }, 'INVALID_INPUT'],
    [{ email: 'a\u200bb@example.com' }, 'INVALID_INPUT'],
    [{ email: 'a\ud800@example.com' }, 'INVALID_INPUT'],
  ])('refuse bad input %#, by its field', async (inputs, code) => {
    const before = (await app.mails()).length;
    expect((await createUser(inputs)).errors[0].extensions).toMatchObject({
      code,
      fields: [{ path: Object.keys(inputs)[0] }],
    });
    expect(await app.mails()).toHaveLength(before);
  });

  it('are one for a mailbox, however its domain is written', async () => {
    await createUser({ email: 'a@jõgeva.example' });
    for (const email of ['a@xn--jgeva-dua.example', 'a@jõgevⓐ.example'])
      expect((await createUser({ email })).errors[0].message).toBe('USER_ALREADY_EXISTS');
  });

  it('of two super users cannot block each other at once, nor edit what the other noted about them', async () => {
    const pair = [await newUser(app, {}, { superUser: true }), await newUser(app, {}, { superUser: true })];
    const sessions = await Promise.all(pair.map(({ signIn }) => signIn()));
    const { id } = await sessions[0].do(
      'createUserObservation',
      { targetUserId: pair[1].globalId, message: 'Late' },
      'id',
    );
    expect(await sessions[1].try('deleteUserObservation', { id })).toBe('PERMISSION_DENIED');
    const codes = await Promise.all(
      sessions.map((session, n) =>
        session.try('updateUserStatus', { id: pair[1 - n].globalId, statusCode: 'DISABLED', reason: 'Coup' }),
      ),
    );
    expect(codes.filter((code) => code === 'OK')).toHaveLength(1);
  });

  it('take passwords of 8 and of 128 characters, in any script', async () => {
    for (const password of ['пароль12', '😀'.repeat(126) + 'a1']) {
      expect(
        await login(app, (await createUser({ password })).data.createUser.emailAddress.address, password),
      ).toBe('OK');
    }
  });

  it('change only the parts of a profile that are given', async () => {
    const updated = await (
      await user.signIn()
    ).do('updateUserPrivateData', { id: user.globalId, lastName: null, languageCode: 'fr' }, PROFILE);
    expect(updated).toMatchObject({
      language: { code: 'fr' },
      privateData: { firstName: 'Ann', lastName: null, gender: { code: 'FEMALE' } },
    });
  });

  it('make a new address unverified, and tell the old one', async () => {
    await app.client().do('verifyEmail', { token: await app.tokenSentTo(user.address, '/verify-email') });
    const newEmail = `new.${user.address}`;
    const { emailAddress } = await (
      await user.signIn()
    ).do('updateUserEmail', { id: user.globalId, newEmail }, PROFILE);
    expect(emailAddress).toMatchObject({ address: newEmail, validatedAt: null });
    expect((await app.mails()).slice(0, 2)).toMatchObject([
      { to: newEmail, subject: 'Verify your e-mail address' },
      { to: user.address, subject: 'Your e-mail address has been changed' },
    ]);
    expect([await login(app, newEmail), await login(app, user.address)]).toEqual([
      'OK',
      'INVALID_CREDENTIALS_ERROR',
    ]);
  });

  it('are listed and searched, super users apart', async () => {
    const chief = await admin.do(
      'createSuperUser',
      { email: 'chief@example.com', password: PASSWORD, lastName: 'Łukasiewicz' },
      'id',
    );
    const clerk = (await createUser({ lastName: 'Łukasiewicz' })).data.createUser;
    const ids = async (list, search) =>
      (await admin.nodes(`{ ${list}(search: "${search}") { edges { node { id } } } }`)).map(({ id }) => id);
    expect([
      await ids('allUsers', 'łUKAS'),
      await ids('allSuperUsers', 'łUKAS'),
      await ids('allSuperUsers', 'CHIEF@'),
    ]).toEqual([[clerk.id], [chief.id], [chief.id]]);
    expect(await admin.code(`{ superUser(id: "${clerk.id}") { id } }`)).toBe('NOT_FOUND');
    expect(await admin.try('updateSuperUserEmail', { id: clerk.id, newEmail: 'x@example.com' })).toBe(
      'NOT_FOUND',
    );
    expect(
      await (
        await app.client().signIn('chief@example.com', PASSWORD)
      ).code('{ allLogs { edges { cursor } } }'),
    ).toBe('OK');
  });

  it('are blocked with a reason, which ends their sessions and links for good', async () => {
    const [session, token] = [await user.signIn(), await app.tokenSentTo(user.address, '/verify-email')];
    const setStatus = (statusCode, id = user.globalId) =>
      admin.try('updateUserStatus', { id, statusCode, reason: 'Chargebacks' });
    expect([await setStatus('DELETED'), await setStatus('ASLEEP'), await setStatus('REVOKED')]).toEqual([
      'INVALID_INPUT',
      'INVALID_INPUT',
      'OK',
    ]);
    expect([await session.get(ME), await session.code(REFRESH), await login(app, user.address)]).toEqual([
      null,
      'BLOCKED_USER_ERROR',
      'BLOCKED_USER_ERROR',
    ]);
    await setStatus('ENABLED');
    expect([
      await session.code(REFRESH),
      await app.client().try('verifyEmail', { token }),
      await login(app, user.address),
    ]).toEqual(['INVALID_REFRESH_TOKEN_ERROR', 'INVALID_RESET_TOKEN_ERROR', 'OK']);

    const { id: adminId } = await admin.get('{ connectedUser { id } }');
    expect(await setStatus('DISABLED', adminId)).toBe('PERMISSION_DENIED');
    const entries = await admin.nodes(AUDIT, { emailSearch: user.address, logTypeCode: 'STATUS_CHANGE' });
    expect(entries).toMatchObject([
      { message: 'REVOKED → ENABLED: Chargebacks' },
      { message: 'ENABLED → REVOKED: Chargebacks', authorUser: { id: adminId } },
    ]);
    expect([
      await admin.try('updateUserAuditLog', { id: entries[0].id, message: 'x' }),
      await admin.try('deleteUserObservation', { id: entries[0].id }),
    ]).toEqual(['PERMISSION_DENIED', 'PERMISSION_DENIED']);
  });

  it('carry observations, which their subject cannot touch, and which are only marked as deleted', async () => {
    const { id } = await admin.do(
      'createUserObservation',
      { targetUserId: user.globalId, message: 'First' },
      'id',
    );
    expect(await (await user.signIn()).try('updateUserAuditLog', { id, message: 'Mine' })).toBe('NOT_FOUND');
    await admin.do('updateUserAuditLog', { id, message: 'Second' });
    const about = (filter) => admin.nodes(AUDIT, { emailSearch: user.address, ...filter });
    expect(await about({ userFilter: 'target' })).toMatchObject([
      { message: 'Second', logType: { code: 'OBSERVATION' }, targetUser: { id: user.globalId } },
    ]);
    expect([
      await about({ userFilter: 'author' }),
      await admin.code(AUDIT, { userFilter: 'both of them' }),
    ]).toEqual([[], 'INVALID_INPUT']);

    expect(await admin.do('deleteUserObservation', { id }, 'success message')).toMatchObject({
      success: true,
    });
    expect([await about({}), await about({ includeDeleted: true })]).toMatchObject([
      [],
      [{ deletedAt: expect.any(String) }],
    ]);
    expect(await admin.try('updateUserAuditLog', { id, message: 'Third' })).toBe('NOT_FOUND');
  });
});

it('base and user-auth alone have no trace of roles or clients', async () => {
  const app = await startAccounts();
  expect(printSchema(app.get(GraphQLSchemaHost).schema)).not.toMatch(/role|client|organization/i);
  // Numbers and messages note a client's bare id, whichever app or service brings clients.
  const tables = await app.database.sql(app.system)`SELECT tbl_name, sql FROM sqlite_schema`;
  const noting = tables.filter(({ sql }) => /client_id/.test(sql)).map(({ tbl_name: name }) => name);
  expect(new Set(noting)).toEqual(new Set(['lys_counter', 'emailing', 'notification', 'notification_batch']));
  expect(JSON.stringify(tables)).not.toMatch(/role|client(?!_id)|member/);
});

it('user-auth needs to know the front end outside dev', async () => {
  const options = {
    imports: [BaseModule.forRoot(), UserAuthModule.forRoot()],
    lys: { environment: 'demo', frontUrl: undefined },
  };
  expect(await TestApp.refusal(options)).toContain('Option frontUrl is required in demo');
});
