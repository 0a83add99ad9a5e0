import { AccessTokens, Permission, RateLimit } from '@lys/core';
import { PLATFORMS, SECRET, TestApp } from '@lys/test-support';
import { Injectable } from '@nestjs/common';
import { newStaff, newTenant, startSample, warningsOf } from './sample/callers.js';

const FRONT = 'https://app.example.com';
const PING = '{ __typename }';
const LIST = '{ allProjects { edges { cursor } } }';

describe.each(PLATFORMS)('on %s', (platform) => {
  const headersOf = async (lys, names) => {
    const { headers } = await (await TestApp.start({ platform, lys })).client().send(PING);
    return names.map((name) => headers.get(name));
  };
  const NAMES = ['x-frame-options', 'referrer-policy', 'content-security-policy', 'permissions-policy'];

  it('security headers can be replaced, added and taken away', async () => {
    const securityHeaders = {
      'X-Frame-Options': 'SAMEORIGIN',
      'Referrer-Policy': false,
      'Content-Security-Policy': "default-src 'self'",
      'Cross-Origin-Opener-Policy': 'same-origin',
    };
    expect(await headersOf({ securityHeaders }, [...NAMES, 'cross-origin-opener-policy'])).toEqual([
      'SAMEORIGIN',
      null,
      "default-src 'self'",
      'camera=(), microphone=(), geolocation=()',
      'same-origin',
    ]);
    expect(await headersOf({ securityHeaders: false }, [...NAMES, 'cache-control'])).toEqual([
      ...NAMES.map(() => null),
      'no-store',
    ]);
  });

  it('CORS takes methods and headers', async () => {
    const cors = { methods: ['post'], headers: ['Content-Type', 'X-XSRF-TOKEN'], exposedHeaders: ['X-Took'] };
    const app = await TestApp.start({ platform, lys: { frontUrl: FRONT, cors } });
    const asking = { 'access-control-request-method': 'PUT', 'access-control-request-headers': 'x-other' };
    const { headers } = await app
      .client({ origin: FRONT, ...asking })
      .fetch('/graphql', { method: 'OPTIONS' });
    expect(Object.fromEntries(headers)).toMatchObject({
      'access-control-allow-origin': FRONT,
      'access-control-allow-credentials': 'true',
      'access-control-allow-methods': 'POST',
      'access-control-allow-headers': 'Content-Type,X-XSRF-TOKEN',
      'access-control-expose-headers': 'X-Request-Id,Retry-After,X-Took',
    });
  });

  it('CORS opens to every origin only without cookies', async () => {
    const lys = { corsOrigins: ['*'], cors: { credentials: false } };
    expect(await headersOf(lys, ['access-control-allow-origin', 'access-control-allow-credentials'])).toEqual(
      ['*', null],
    );
  });
});

describe('the permission chain', () => {
  const asked = [];
  const link = (decision) =>
    class extends Permission {
      decide() {
        asked.push(this.constructor.name);
        return decision;
      }
    };
  class Curfew extends link({ deny: true }) {}
  class Counter extends link(undefined) {}
  const start = (permissions) => startSample({ providers: [Curfew, Counter], lys: { permissions } });
  beforeEach(() => void asked.splice(0));

  it("is asked in the host's order", async () => {
    expect(await newTenant(await start({ order: [Counter, 'Curfew'] })).code(LIST)).toBe('PERMISSION_DENIED');
    expect(asked).toEqual(['Counter', 'Curfew']);
  });

  it('does without a link, whose levels then allow nobody, and says so', async () => {
    const app = await start({ without: [Curfew, 'organization'] });
    expect([await newTenant(app).code(LIST), await newStaff(app, ['all_projects']).code(LIST)]).toEqual([
      'PERMISSION_DENIED',
      'OK',
    ]);
    expect(warningsOf(app)).toEqual([
      expect.stringContaining('Curfew'),
      expect.stringContaining('organization'),
    ]);
  });

  it.each([
    [{ order: ['users'] }, 'names users, which is not a link. Known: internal-service, anonymous, user,'],
    [{ order: ['user'], without: ['user'] }, 'in both order and without'],
  ])('refuses %j', async (permissions, words) => {
    await expect(start(permissions)).rejects.toThrow(words);
  });
});

describe('the rate limit', () => {
  const statusesOf = async (client) => [
    (await client.send(PING)).status,
    (await client.send(PING)).status,
    (await client.send(PING)).status,
  ];

  @Injectable()
  class UsersOnly extends RateLimit {
    count({ kind }) {
      return kind === 'user' ? undefined : 7;
    }
  }

  it('can be turned off', async () => {
    const app = await TestApp.start({ lys: { rateLimitPerMinute: 1, rateLimit: { enabled: false } } });
    expect(await statusesOf(app.client())).toEqual([200, 200, 200]);
  });

  it('can count each service', async () => {
    const app = await TestApp.start({ lys: { rateLimit: { servicesPerMinute: 2 } } });
    expect(await statusesOf(app.asService('stock'))).toEqual([200, 200, 429]);
    expect((await app.asService('mail').send(PING)).status).toBe(200);
  });

  it('can be replaced', async () => {
    const app = await startSample({ providers: [UsersOnly], lys: { rateLimitPerMinute: 1 } });
    expect(await statusesOf(newTenant(app))).toEqual([200, 200, 200]);
    const { status, headers } = await app.client().send(PING);
    expect([status, headers.get('retry-after')]).toEqual([429, '7']);
  });

  it.each([
    [{ enabled: false }, 'UsersOnly would never be asked'],
    [{ servicesPerMinute: 5 }, 'servicesPerMinute has no effect'],
  ])("refuses %j beside a host's own", async (rateLimit, words) => {
    expect(await TestApp.refusal({ providers: [UsersOnly], lys: { rateLimit } })).toContain(words);
  });
});

describe('the boot', () => {
  it('names each weakened protection, even in prod', async () => {
    const { databaseUrl: url } = await TestApp.start();
    const weakened = {
      securityHeaders: false,
      rateLimit: { enabled: false },
      cors: { headers: ['Content-Type'] },
    };
    const lys = { environment: 'prod', secret: SECRET, database: { url }, log: { level: 'error' } } as const;
    expect(warningsOf(await TestApp.start({ lys }))).toEqual([]);
    expect(warningsOf(await TestApp.start({ lys: { ...lys, ...weakened } }))).toEqual([
      expect.stringContaining('securityHeaders is false'),
      expect.stringContaining('rateLimit.enabled is false'),
      expect.stringContaining('cors.headers lacks X-XSRF-TOKEN'),
    ]);
  });

  it.each([
    [{ corsOrigins: ['*'] }, 'any site could act as its visitor'],
    [{ cors: { methods: ['GET, POST'] } }, 'must be one name'],
    [{ securityHeaders: { 'X-A': 'one\r\nSet-Cookie: a=b' } }, 'one line of ASCII text'],
  ])('refuses %j', async (lys, words) => {
    expect(await TestApp.refusal({ lys })).toContain(words);
  });
});

describe('tokens', () => {
  // Signed with 0.1.0's library, key derivation and claims, from the tests' secret, to last until 2100.
  const RELEASED =
    'eyJhbGciOiJIUzI1NiIsInR5cCI6IkpXVCJ9.eyJzdWIiOiJ0aGUtdXNlciIsInNpZCI6InRoZS1zZXNzaW9uIiwieHNyZiI6InRoZS12YWx1ZSIsImV4cCI6NDEwMjQ0NDgwMH0.CXl9dMMa4wF8Qe89uHrh4suUI9tkaRmxGs-C18_P89c';

  it('are read and written as 0.1.0 did', async () => {
    const app = await TestApp.start({ lys: { secret: SECRET } });
    const claims = { userId: 'the-user', sessionId: 'the-session', xsrf: 'the-value' };
    expect(app.get(AccessTokens).verifyUser(RELEASED)).toMatchObject(claims);
    await app.clock.frozen(async () => {
      app.clock.set(new Date('2099-12-31T23:55:00Z'));
      expect(app.get(AccessTokens).forUser(claims).token).toBe(RELEASED);
    });
  });
});
