import { BaseModule } from '@lys/base';
import { onEachDatabase, TestApp } from '@lys/test-support';
import { UserAuthModule } from '../src/index.js';
import { login, ME, newUser, PASSWORD, REFRESH, startAccounts } from './accounts.js';

const ADDRESS = 'emailAddress { address validatedAt }';
const startStrict = (options = {}) =>
  TestApp.start({
    imports: [
      BaseModule.forRoot(),
      UserAuthModule.forRoot({ confirmAddressChanges: true, selfService: true }),
    ],
    ...options,
  });

onEachDatabase('a new address', (on) => {
  let app, user, client, wanted;
  const follow = async (name, to, page) => app.client().try(name, { token: await app.tokenSentTo(to, page) });
  const request = (newEmail, password = PASSWORD) => client.try('requestEmailChange', { newEmail, password });
  const move = async (address) =>
    expect([await request(address), await follow('confirmEmailChange', address, '/confirm-email')]).toEqual([
      'OK',
      'OK',
    ]);
  const undoAt = (address) => follow('undoEmailChange', address, '/undo-email-change');

  beforeAll(async () => void (app = await startStrict({ on })));
  beforeEach(async () => {
    user = await newUser(app, {}, { verified: true });
    [client, wanted] = [await user.signIn(), `new-${user.address}`];
  });

  it('takes effect only once it is confirmed, so a typo locks nobody out', async () => {
    expect([
      await request(wanted, 'a guess 1'),
      await request(`typo-${wanted}`),
      await request(` ${wanted.toUpperCase()} `),
    ]).toEqual(['INVALID_CREDENTIALS_ERROR', 'OK', 'OK']);
    expect([await login(app, user.address), await login(app, wanted)]).toEqual([
      'OK',
      'INVALID_CREDENTIALS_ERROR',
    ]);
    const confirm = (address) => follow('confirmEmailChange', address, '/confirm-email');
    expect([await confirm(`typo-${wanted}`), await confirm(wanted), await confirm(wanted)]).toEqual([
      'INVALID_RESET_TOKEN_ERROR',
      'OK',
      'INVALID_RESET_TOKEN_ERROR',
    ]);
    expect(await client.get(`{ connectedUser { ${ADDRESS} } }`)).toEqual({
      emailAddress: { address: wanted, validatedAt: expect.any(String) },
    });
  });

  it('is undone by the old one, whatever the thief has done since', async () => {
    await move(wanted);
    await move(`third-${wanted}`);
    await client.do('updatePassword', {
      id: user.globalId,
      currentPassword: PASSWORD,
      newPassword: 'the thief’s own 1',
    });
    await expect(newUser(app, { email: user.address })).rejects.toThrow('USER_ALREADY_EXISTS');

    expect([await undoAt(user.address), await undoAt(wanted), await client.get(ME)]).toEqual([
      'OK',
      'INVALID_RESET_TOKEN_ERROR',
      null,
    ]);
    expect(await login(app, user.address, 'the thief’s own 1')).toBe('INVALID_CREDENTIALS_ERROR');
    await app.client().do('resetPassword', {
      token: await app.tokenSentTo(user.address, '/reset-password'),
      newPassword: PASSWORD,
    });
    expect(await login(app, user.address)).toBe('OK');
  });

  it('frees the old one after a week, when it can no longer be undone', async () => {
    await move(wanted);
    const token = await app.tokenSentTo(user.address, '/undo-email-change');
    app.clock.advance(7 * 86_400);
    expect(await app.client().try('undoEmailChange', { token })).toBe('EXPIRED_RESET_TOKEN_ERROR');
    await newUser(app, { email: user.address });
  });

  it('cannot be undone by an address that was never verified', async () => {
    user = await newUser(app);
    client = await user.signIn();
    await move(wanted);
    expect((await app.mails(user.address)).map(({ subject }) => subject)).toEqual([
      'Verify your e-mail address',
    ]);
  });

  it('is refused if it is taken, then or by the time that it is confirmed, and is void after a new password', async () => {
    expect([
      await request((await newUser(app)).address),
      await request(user.address),
      await request('nobody'),
    ]).toEqual(['USER_ALREADY_EXISTS', 'INVALID_INPUT', 'INVALID_INPUT']);
    await request(wanted);
    await newUser(app, { email: wanted });
    expect(await follow('confirmEmailChange', wanted, '/confirm-email')).toBe('USER_ALREADY_EXISTS');
    await request(`next-${wanted}`);
    await client.do('updatePassword', {
      id: user.globalId,
      currentPassword: PASSWORD,
      newPassword: PASSWORD,
    });
    expect(await follow('confirmEmailChange', `next-${wanted}`, '/confirm-email')).toBe(
      'INVALID_RESET_TOKEN_ERROR',
    );
  });

  it('waits, and takes a recent proof, through updateUserEmail too, but for an invitation', async () => {
    const update = async (by, { globalId: id }, newEmail) =>
      (await by.do('updateUserEmail', { id, newEmail }, ADDRESS)).emailAddress.address;
    const admin = await app.asSuperUser();
    expect([await update(client, user, wanted), await update(admin, user, wanted)]).toEqual([
      user.address,
      user.address,
    ]);
    expect(await update(admin, await newUser(app, { password: null }), `invited-${wanted}`)).toBe(
      `invited-${wanted}`,
    );
    app.clock.advance(601);
    await client.get(REFRESH);
    expect(await client.try('updateUserEmail', { id: user.globalId, newEmail: wanted })).toBe(
      'RECENT_PROOF_REQUIRED',
    );
    expect(await follow('confirmEmailChange', wanted, '/confirm-email')).toBe('OK');
  });

  it('is erased with the account that its user deletes', async () => {
    await move(wanted);
    await request(`next-${wanted}`);
    const remove = (password) => client.try('deleteMyAccount', { password });
    expect([await remove('a guess 1'), await remove(PASSWORD), client.cookies.size]).toEqual([
      'INVALID_CREDENTIALS_ERROR',
      'OK',
      0,
    ]);
    expect(await app.dump()).not.toContain(user.address);
    await newUser(app, { email: user.address });
  });
});

it('lets nobody who holds a link to undo hand the account to an address that has not confirmed it', async () => {
  const app = await startAccounts();
  const { globalId: id, signIn } = await newUser(app, {}, { verified: true });
  const client = await signIn();
  await client.do('requestEmailChange', { newEmail: 'second@example.com', password: PASSWORD });
  await client.do('confirmEmailChange', {
    token: await app.tokenSentTo('second@example.com', '/confirm-email'),
  });
  const { emailAddress } = await client.do(
    'updateUserEmail',
    { id, newEmail: 'victim@example.com' },
    ADDRESS,
  );
  expect(emailAddress.address).toBe('second@example.com');
});

describe("one's own account", () => {
  it("is exported with no secret, and with nobody else's rows, even for a super user", async () => {
    const app = await startStrict();
    const [user, other] = [await newUser(app, { firstName: 'Zoë' }, { superUser: true }), await newUser(app)];
    const client = await user.signIn();
    await other.signIn();
    expect(await client.try('exportMyAccount', { password: 'a guess 1' })).toBe('INVALID_CREDENTIALS_ERROR');
    const { downloadUrl } = await client.do('exportMyAccount', { password: PASSWORD }, 'downloadUrl');
    const text = await (await fetch(downloadUrl)).text();
    expect(JSON.parse(text)).toMatchObject({
      format: 1,
      tables: {
        user: [{ id: user.id }],
        user_email_address: [{ address: user.address }],
        user_private_data: [{ first_name: 'Zoë' }],
        lys_sign_in: [{ outcome: 'SUCCEEDED' }],
      },
    });
    expect(text).not.toMatch(new RegExp(`argon2|${other.id}`));

    expect(await client.try('deleteMyAccount', { password: PASSWORD })).toBe('CONFLICT');
    await newUser(app, {}, { superUser: true });
    await client.do('deleteMyAccount', { password: PASSWORD });
    expect((await fetch(downloadUrl)).status).toBe(401);
  });

  it('is closed to what the host has not opened', async () => {
    const app = await startAccounts({ lys: { disabledWebservices: ['updateUserEmail'] } });
    const client = await (await newUser(app)).signIn();
    expect([
      await client.try('exportMyAccount', { password: PASSWORD }),
      await client.try('deleteMyAccount', { password: PASSWORD }),
      await client.try('requestEmailChange', { password: PASSWORD, newEmail: 'new@example.com' }),
    ]).toEqual(['PERMISSION_DENIED', 'PERMISSION_DENIED', 'UNKNOWN_WEBSERVICE']);
  });
});
