import { randomInt } from 'node:crypto';
import { describeWith, eventually, ownServer, Relay, startRedis } from '@lys/test-support';
import { signIn, startSample } from './sample/callers.js';
import { PATIENT, RedisConnections } from '../src/runtime/redis-connections.js';

const redisUrl = process.env.TEST_REDIS_URL;
const start = (lys) => startSample({ lys: { rateLimitPerMinute: 2, ...lys } });
// Redis outlives a run, so each run claims to come from documentation addresses of its own.
const someNetwork = () => `2001:db8:${randomInt(1, 9999)}:${randomInt(1, 9999)}`;

async function statuses(client, ...forwardedFor) {
  const seen = [];
  for (const address of forwardedFor)
    seen.push((await client.send('{ __typename }', {}, address && { 'x-forwarded-for': address })).status);
  return seen;
}
const thrice = (client) => statuses(client, undefined, undefined, undefined);

function rateLimitContract(options) {
  it('answers 429 with Retry-After, for that user alone', async () => {
    const app = await start(options);
    const user = signIn(app);
    expect(await thrice(user)).toEqual([200, 200, 429]);
    const refused = await signIn(app, {}, user.userId).send('{ __typename }');
    expect(refused.errors[0]).toMatchObject({
      message: 'RATE_LIMIT_ERROR',
      extensions: { requestId: refused.headers.get('x-request-id') },
    });
    expect(refused.headers.get('retry-after')).toMatch(/^([1-5]?\d|60)$/);
    expect(await thrice(signIn(app))).toEqual([200, 200, 429]);
    expect((await user.fetch('/health/ready')).status).toBe(200);
  });

  it('lets no more through when requests come at once', async () => {
    const user = signIn(await start(options));
    const answers = await Promise.all(Array.from({ length: 20 }, () => user.send('{ __typename }')));
    expect(answers.filter(({ status }) => status === 200)).toHaveLength(2);
  });

  it('counts a signed-out caller by the address that the trusted proxy saw, a whole IPv6 network as one', async () => {
    const client = (await start({ ...options, trustProxy: 1 })).client();
    const network = someNetwork();
    const forged = [1, 2, 3].map((host) => `192.0.2.${host}, ${network}::${host}`);
    expect(await statuses(client, ...forged, `${someNetwork()}::1`)).toEqual([200, 200, 429, 200]);
  });
}

describe('the rate limit in memory', () => {
  rateLimitContract({});

  it.each([undefined, ['192.0.2.0/24']])(
    'ignores X-Forwarded-For when trustProxy is %j',
    async (trustProxy) => {
      expect(
        await statuses((await start({ trustProxy })).client(), '192.0.2.1', '192.0.2.2', '192.0.2.3'),
      ).toEqual([200, 200, 429]);
    },
  );

  it("does not charge a user for another site's forged requests", async () => {
    const app = await start({});
    const user = signIn(app);
    expect(await thrice(app.client({ cookie: `access_token=${user.token}` }))).toEqual([200, 200, 429]);
    expect(await thrice(user)).toEqual([200, 200, 429]);
  });
});

// A cluster's client would go round the relay, to the nodes that the first one names.
const relayToRedis = async () => Relay.before((await ownServer(startRedis)).url);

describeWith('Redis', redisUrl, 'the rate limit', () => {
  rateLimitContract({ redisUrl });

  it('is shared by instances', async () => {
    const [first, second] = [await start({ redisUrl }), await start({ redisUrl })];
    const user = signIn(first);
    expect(await statuses(user, undefined)).toEqual([200]);
    expect(await thrice(signIn(second, {}, user.userId))).toEqual([200, 429, 429]);
  });

  it('goes on in memory while Redis is down', async () => {
    const relay = await relayToRedis();
    const app = await start({ redisUrl: relay.url });
    relay.up = false;
    relay.cut();
    expect(await thrice(signIn(app))).toEqual([200, 200, 429]);
    relay.up = true;
    await eventually(() => expect(relay.open).toBeGreaterThan(0));
  });

  it('leaves no rejection unhandled when it closes just as Redis comes back', async () => {
    const relay = await relayToRedis();
    const app = await start({ redisUrl: relay.url });
    const redis = (await app.get(RedisConnections).connector())(PATIENT);
    await redis.subscribe('nothing');
    relay.cut();
    await new Promise((resolve) => redis.once('ready', resolve));
    redis.disconnect();
    redis.stream.destroy();
    await new Promise((resolve) => redis.once('end', resolve));
    await expect(redis.ping()).rejects.toThrow('Connection is closed');
    await app.close();
  });
});
