import { BaseModule } from '@lys/base';
import { SECRET, TestApp } from '@lys/test-support';
import { Module } from '@nestjs/common';
import { UserAuthModule } from '../src/index.js';
import { login, ME, newUser, PASSWORD, REFRESH } from './accounts.js';

const start = (options, lys = {}) =>
  TestApp.start({ imports: [BaseModule.forRoot(), UserAuthModule.forRoot(options)], lys });
const loginAnswer = (client, { address }) =>
  client.mutate('login', { login: address, password: PASSWORD }, 'success');

describe('sessions', () => {
  it('last as long as the options say', async () => {
    @Module({ providers: [{ provide: 'MINUTE', useValue: 60 }], exports: ['MINUTE'] })
    class Units {}
    const users = UserAuthModule.forRootAsync({
      imports: [Units],
      inject: ['MINUTE'],
      useFactory: (minute) => ({
        sessions: { accessTokenSeconds: minute, idleSeconds: 10 * minute, lifetimeSeconds: 20 * minute },
      }),
    });
    const app = await TestApp.start({ imports: [BaseModule.forRoot(), users] });
    const user = await newUser(app);
    const [busy, idle] = [await user.signIn(), await user.signIn()];

    app.clock.advance(50);
    expect(await busy.get(ME)).not.toBeNull();
    app.clock.advance(11);
    expect(await busy.get(ME)).toBeNull();
    for (let round = 0; round < 2; round++) {
      app.clock.advance(500);
      expect(await busy.code(REFRESH)).toBe('OK');
    }
    expect(await idle.code(REFRESH)).toBe('INVALID_REFRESH_TOKEN_ERROR');
    app.clock.advance(150);
    expect(await busy.code(REFRESH)).toBe('INVALID_REFRESH_TOKEN_ERROR');
  });

  it('that are open already follow a lifetime that was shortened', async () => {
    const before = await start({});
    const { cookies } = await (await newUser(before)).signIn();
    const after = await start(
      { sessions: { lifetimeSeconds: 600 } },
      { database: { url: before.databaseUrl } },
    );
    const client = after.client();
    for (const [name, value] of cookies) client.cookies.set(name, value);
    expect(await client.code(REFRESH)).toBe('OK');
    after.clock.advance(601);
    expect(await client.code(REFRESH)).toBe('INVALID_REFRESH_TOKEN_ERROR');
  });

  it('may keep one refresh token, which a logout still ends', async () => {
    const app = await start({ sessions: { singleUseRefresh: false } });
    const client = await (await newUser(app)).signIn();
    const copies = [client.copy(), client.copy()];
    expect(await client.code(REFRESH)).toBe('OK');
    app.clock.advance(60);
    expect(await copies[0].code(REFRESH)).toBe('OK');
    await client.get('mutation { logout { succeed } }');
    expect(await copies[1].code(REFRESH)).toBe('INVALID_REFRESH_TOKEN_ERROR');
  });
});

describe('cookies', () => {
  it('are set and cleared with the given attributes', async () => {
    const app = await start({ cookies: { domain: '.Example.com', sameSite: 'none', secure: true } });
    const client = app.client();
    const set = await loginAnswer(client, await newUser(app));
    const cleared = await client.send('mutation { logout { succeed } }');
    for (const { headers } of [set, cleared]) {
      expect(headers.getSetCookie().filter((line) => line.includes('Domain=example.com;'))).toEqual(
        Array(3).fill(expect.stringContaining('Secure; SameSite=None')),
      );
    }
  });
});

describe('the lockout', () => {
  it('follows its schedule, and says how long is left', async () => {
    const app = await start({ lockout: { 1: 10, 2: 500 } });
    const user = await newUser(app);
    const refusalAfterFailure = () =>
      app.clock.frozen(async () => {
        expect(await login(app, user.address, 'wrong')).toBe('INVALID_CREDENTIALS_ERROR');
        return (await loginAnswer(app.client(), user)).errors[0].extensions;
      });
    const locked = { code: 'RATE_LIMIT_ERROR' };
    expect(await refusalAfterFailure()).toMatchObject({ ...locked, remaining_seconds: 10, attempt_count: 1 });
    app.clock.advance(11);
    expect(await refusalAfterFailure()).toMatchObject({
      ...locked,
      remaining_seconds: 500,
      attempt_count: 2,
    });
  });

  it('can be turned off', async () => {
    const app = await start({ lockout: false });
    const { address } = await newUser(app);
    for (let round = 0; round < 4; round++) await login(app, address, 'wrong');
    expect(await login(app, address)).toBe('OK');
  });
});

describe('the boot', () => {
  it('names what is unsafe', async () => {
    const { databaseUrl: url } = await start({});
    const { logs } = await start(
      { cookies: { secure: false }, sessions: { singleUseRefresh: false }, lockout: false },
      {
        ...{ environment: 'demo', secret: SECRET, frontUrl: 'https://app.example.com' },
        ...{ database: { url }, rateLimit: { enabled: false } },
      },
    );
    for (const words of ['travel unencrypted', 'goes unnoticed', 'with no rate limit either'])
      expect(logs.map(({ msg }) => msg)).toContainEqual(expect.stringContaining(words));
  });

  it.each([
    [{ cookies: { sameSite: 'none' } }, 'only with cookies.secure'],
    [{ cookies: { domain: 'ample.com' } }, "does not cover publicUrl's host"],
    [{ cookies: { domain: 'example.com; Path=/x' } }, 'cookies.domain'],
    [{ sessions: { idleSeconds: 60, accessTokenSeconds: 61 } }, 'must not exceed idleSeconds'],
    [{ sessions: { minutes: 5 } }, 'minutes'],
    [{ lockout: { 0: 60 } }, 'map numbers of failures to seconds'],
    [{ lockout: {} }, 'map numbers of failures to seconds'],
  ])('refuses %j', async (options, words) => {
    await expect(start(options, { publicUrl: 'https://api.example.com' })).rejects.toThrow(words);
  });
});
