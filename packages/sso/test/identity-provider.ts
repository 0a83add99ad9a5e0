import { createPrivateKey, generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import { serveOnLoopback, TestClient } from '@lys/test-support';
import Provider from 'oidc-provider';

export const CREDENTIALS = { clientId: 'lys', clientSecret: 'a secret: with odd + marks' };

const newKey = () => ({
  ...generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ format: 'jwk' }),
  kid: randomUUID(),
});
const encoded = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');

let serial = 0;

/** `oidc-provider`, a certified OpenID Connect provider, on loopback. Its sign-in page asks only for a name. */
export class IdentityProvider {
  url = '';
  /** By subject. */
  readonly people = new Map();
  /** Answers in the provider's place, if it gives true. */
  intercept;
  /** Rewrites each ID token. */
  forge;
  #key;
  #answer;
  #callbacks = [];

  static async start() {
    const idp = new IdentityProvider();
    idp.url = await serveOnLoopback(
      (request, response) => idp.intercept?.(request, response) || idp.#answer(request, response),
    );
    return idp.rotateKeys();
  }

  get options() {
    return { issuer: this.url, ...CREDENTIALS };
  }

  register(callbackUrl) {
    this.#callbacks.push(callbackUrl);
    return this.rotateKeys();
  }

  person(claims = {}) {
    const sub = claims.sub ?? `subject-${++serial}`;
    const person = {
      sub,
      email: `${sub}@example.com`,
      email_verified: true,
      given_name: 'Ada',
      family_name: 'Byron',
      ...claims,
    };
    return this.people.set(sub, person).get(sub);
  }

  signed(claims, key = this.#key) {
    const text = `${encoded({ alg: 'ES256', kid: this.#key.kid })}.${encoded(claims)}`;
    const signer = {
      key: createPrivateKey({ key: key ?? newKey(), format: 'jwk' }),
      dsaEncoding: 'ieee-p1363',
    };
    return `${text}.${sign('sha256', Buffer.from(text), signer).toString('base64url')}`;
  }

  /** Goes from Lys's login route to the provider and back, and gives the callback's path without following it. */
  async visit(client, path, person, headers = {}) {
    let location = (await client.fetch(path, { headers })).headers.get('location');
    for (const there = new TestClient(''); location.startsWith(this.url);) {
      const page = location.includes('/interaction/') ? `${location}?name=${person?.sub ?? ''}` : location;
      location = new URL((await there.fetch(page)).headers.get('location'), this.url).href;
    }
    return location.replace(client.url, '');
  }

  /** The whole trip. It gives the page of the front end at which it ends. */
  async pass(client, path, person, headers = {}) {
    const next = await this.visit(client, path, person, headers);
    return new URL(next.startsWith('/') ? (await client.fetch(next)).headers.get('location') : next);
  }

  rotateKeys() {
    this.#key = newKey();
    const client = {
      client_id: CREDENTIALS.clientId,
      client_secret: CREDENTIALS.clientSecret,
      redirect_uris: [...this.#callbacks],
    };
    const provider = new Provider(this.url, {
      clients:
        this.#callbacks.length > 0
          ? [{ ...client, id_token_signed_response_alg: 'ES256', require_auth_time: true }]
          : [],
      jwks: { keys: [this.#key] },
      cookies: { keys: ['a key for tests'] },
      pkce: { required: () => true },
      features: { devInteractions: { enabled: false } },
      ttl: Object.fromEntries(
        ['AccessToken', 'Grant', 'IdToken', 'Interaction', 'Session'].map((kind) => [kind, 600]),
      ),
      claims: {
        email: ['email', 'email_verified'],
        profile: ['given_name', 'family_name', 'preferred_username'],
      },
      findAccount: (_ctx, accountId) => ({ accountId, claims: () => this.people.get(accountId) }),
    });
    provider.use(async (ctx, next) => {
      if (ctx.path.startsWith('/interaction/')) return this.#interact(provider, ctx);
      await next();
      const claims = this.forge && ctx.body?.id_token?.split('.')[1];
      if (claims) ctx.body.id_token = this.forge(JSON.parse(Buffer.from(claims, 'base64url')));
    });
    this.#answer = provider.callback();
    return this;
  }

  async #interact(provider, ctx) {
    const accountId = ctx.query.name;
    if (accountId === undefined)
      return void (ctx.body = '<!doctype html><form><input name="name"><button>Sign in</button></form>');
    const grant = new provider.Grant({ accountId, clientId: CREDENTIALS.clientId });
    grant.addOIDCScope('openid email profile');
    const result = accountId
      ? { login: { accountId }, consent: { grantId: await grant.save() } }
      : { error: 'access_denied' };
    ctx.redirect(await provider.interactionResult(ctx.req, ctx.res, result));
  }
}
