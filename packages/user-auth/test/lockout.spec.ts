import { onEachDatabase, TestClock } from '@lys/test-support';
import { login, newUser, PASSWORD, startAccounts } from './accounts.js';

const [WRONG, LOCKED] = ['INVALID_CREDENTIALS_ERROR', 'RATE_LIMIT_ERROR'];

onEachDatabase('lockout', (on) => {
  let app, second, user;
  async function attempts(address, ...passwords) {
    const codes = [];
    for (const password of passwords) codes.push(await login(app, address, password));
    return codes;
  }

  beforeAll(async () => {
    const options = { clock: new TestClock(), lys: { database: { url: await on.create() } } };
    [app, second] = [await startAccounts(options), await startAccounts(options)];
  });
  beforeEach(async () => {
    user = await newUser(app);
  });

  it('comes after three failures for a minute, and after five for fifteen, even for the right password', async () => {
    expect(await attempts(user.address, 'a', 'b', 'c', PASSWORD)).toEqual([WRONG, WRONG, WRONG, LOCKED]);
    app.clock.advance(55);
    expect(await attempts(user.address, PASSWORD)).toEqual([LOCKED]);
    app.clock.advance(5);
    expect(await attempts(user.address, 'd', PASSWORD)).toEqual([WRONG, LOCKED]);
    app.clock.advance(60);
    expect(await attempts(user.address, 'e')).toEqual([WRONG]);
    app.clock.advance(890);
    expect(await attempts(user.address, PASSWORD)).toEqual([LOCKED]);
    app.clock.advance(10);
    expect(await attempts(user.address, PASSWORD)).toEqual(['OK']);
  });

  it('starts from zero after a success, and after a day', async () => {
    expect(await attempts(user.address, 'a', 'b', PASSWORD, 'c', 'd')).toEqual([
      WRONG,
      WRONG,
      'OK',
      WRONG,
      WRONG,
    ]);
    app.clock.advance(24 * 3600);
    expect(await attempts(user.address, 'e', PASSWORD)).toEqual([WRONG, 'OK']);
  });

  it('treats an address with no account the same, in its answers and in the work that it does', async () => {
    expect(await attempts('nobody@example.com', 'a', 'b', 'c', 'd')).toEqual([WRONG, WRONG, WRONG, LOCKED]);
    await app.runJobs();
    const work = async (address) =>
      (await app.statementsOf(() => login(app, address, 'wrong'))).map(({ text }) => text);
    expect(await work('nobody-else@example.com')).toEqual(await work(user.address));
    expect(await app.dump()).not.toContain('nobody');
  });

  it('lets three guesses through, when they come at once, in other spellings, on two instances', async () => {
    const spellings = [user.address, ` ${user.address.toUpperCase()}`, `${user.address} `];
    const codes = await Promise.all(
      Array.from({ length: 18 }, (_, n) => login(n % 2 ? app : second, spellings[n % 3], `guess ${n}`)),
    );
    expect(codes.sort()).toEqual([...Array(3).fill(WRONG), ...Array(15).fill(LOCKED)]);
  });

  it('is not passed by aliases', async () => {
    const guesses = ['a', 'b', 'c', PASSWORD].map(
      (password, n) =>
        `a${n}: login(inputs: { login: "${user.address}", password: "${password}" }) { success }`,
    );
    for (let round = 0; round < 3; round++) {
      const { errors, headers } = await app.client().send(`mutation { ${guesses.join(' ')} }`);
      expect([errors.length > 0, headers.getSetCookie()]).toEqual([true, []]);
    }
    expect(await attempts(user.address, PASSWORD)).toEqual([LOCKED]);
  });

  it('does not stop right passwords that come at once', async () => {
    expect(await Promise.all(Array.from({ length: 8 }, () => login(app, user.address)))).toEqual(
      Array(8).fill('OK'),
    );
  });

  it('counts guesses at the current password, and ends with a reset', async () => {
    const client = await user.signIn();
    const change = (currentPassword) =>
      client.try('updatePassword', { id: user.globalId, currentPassword, newPassword: 'brand new 1' });
    expect([await change('a'), await change('b'), await change('c'), await change(PASSWORD)]).toEqual([
      WRONG,
      WRONG,
      WRONG,
      LOCKED,
    ]);
    await app.client().do('requestPasswordReset', { email: user.address });
    await app.client().do('resetPassword', {
      token: await app.tokenSentTo(user.address, '/reset-password'),
      newPassword: 'brand new 1',
    });
    expect(await attempts(user.address, 'brand new 1')).toEqual(['OK']);
  });
});
