import { createHmac, hkdfSync } from 'node:crypto';
import { Tokens } from '@lys/core';
import { SECRET, TestApp } from '@lys/test-support';

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
const encoded = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');

describe('a token', () => {
  let app, tokens;
  beforeAll(async () => {
    app = await TestApp.start({ lys: { secret: SECRET } });
    tokens = app.get(Tokens);
  });

  it('is plain HS256, as earlier releases signed it, and lasts until its last second', async () => {
    await app.clock.frozen(async () => {
      const { token, expiresAtSeconds: exp } = tokens.sign('link', { sub: 'é' }, 10);
      const signed = `${encoded({ alg: 'HS256', typ: 'JWT' })}.${encoded({ sub: 'é', exp })}`;
      const key = Buffer.from(hkdfSync('sha256', SECRET, 'lys', 'token:link', 32));
      expect(token).toBe(`${signed}.${createHmac('sha256', key).update(signed).digest('base64url')}`);
      app.clock.advance(9);
      expect(tokens.verify('link', token)).toEqual({ sub: 'é', exp });
      app.clock.advance(1);
      expect(tokens.verify('link', token)).toBeUndefined();
    });
  });

  it('has one spelling', () => {
    const { token } = tokens.sign('link', {}, 10);
    const spellings = [...ALPHABET]
      .map((last) => token.slice(0, -1) + last)
      .concat(`${token}=`, `${token}\n`);
    expect(spellings.filter((each) => tokens.verify('link', each))).toEqual([token]);
  });
});
