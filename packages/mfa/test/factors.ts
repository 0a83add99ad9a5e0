import { createHmac } from 'node:crypto';
import { BaseModule } from '@lys/base';
import { TestApp } from '@lys/test-support';
import { UserAuthModule } from '@lys/user-auth';
import { newUser, PASSWORD } from '../../user-auth/test/accounts.js';
import { MfaModule } from '../src/index.js';

export { newUser, PASSWORD };

export const startMfa = (options = {}, mfa = {}, users = {}) =>
  TestApp.start({
    imports: [BaseModule.forRoot(), UserAuthModule.forRoot(users), MfaModule.forRoot(mfa)],
    ...options,
  });

/** An authenticator app, written from RFC 4226, and sharing no code with the server. */
export function codeAt(secret, time) {
  const bits = [...secret].map((letter) =>
    'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'.indexOf(letter).toString(2).padStart(5, '0'),
  );
  const key = Buffer.from(
    bits
      .join('')
      .match(/.{8}/g)
      .map((byte) => parseInt(byte, 2)),
  );
  const counter = Buffer.alloc(8);
  counter.writeBigUInt64BE(BigInt(Math.floor(time / 30_000)));
  const mac = createHmac('sha1', key).update(counter).digest();
  return String((mac.readUInt32BE(mac[19] % 16) % 2 ** 31) % 1e6).padStart(6, '0');
}

/** Gives a signed-in user an authenticator app. Its `next` moves the clock to a code that has not been used. */
export async function enrol(app, client, password = PASSWORD) {
  const { secret } = await client.get(
    'mutation ($password: String) { startTotpEnrolment(inputs: { password: $password }) { secret } }',
    { password },
  );
  const { recoveryCodes } = await client.do(
    'confirmTotpEnrolment',
    { code: codeAt(secret, app.clock.now()) },
    'recoveryCodes',
  );
  const next = () => (app.clock.advance(30), codeAt(secret, app.clock.now()));
  return { secret, recoveryCodes, next };
}

export async function challengeOf(client, login, password = PASSWORD) {
  const { errors } = await client.mutate('login', { login, password });
  expect(errors?.[0].message).toBe('SECOND_FACTOR_REQUIRED');
  return errors[0].extensions.challenge;
}

/** A user who has an app, and the session that added it. */
export async function enrolledUser(app, options = {}) {
  const user = await newUser(app, {}, { verified: true, ...options });
  const client = await user.signIn();
  const tryCode = async (code, browser = app.client()) =>
    browser.try('completeLogin', { challenge: await challengeOf(browser, user.address), code });
  return { ...user, client, tryCode, ...(await enrol(app, client)) };
}
