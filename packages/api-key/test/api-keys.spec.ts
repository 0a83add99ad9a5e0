import { crc32 } from 'node:zlib';
import {
  Context,
  Ctx,
  EntityNode,
  LysApp,
  LysEntity,
  LysMutation,
  ORGANIZATION_ROLE,
  RowAccess,
  Webservices,
} from '@lys/core';
import { eventually, onEachDatabase, openSignals, subscribe, TestApp } from '@lys/test-support';
import { CredentialSource } from '@lys/user-auth';
import { Field, ObjectType, Resolver } from '@nestjs/graphql';
import { Column, Entity } from 'typeorm';
import {
  clientIdOf,
  Memo,
  MEMOS,
  refusalOf,
  SEE_COSTS,
  startDesk,
  textsOf,
  userIdOf,
  write,
} from '../../organization/test/desk.js';
import { ApiKey, ApiKeyModule } from '../src/index.js';

const KEYS = '{ allApiKeys { edges { node { name hint webserviceCodes expiresAt lastUsedAt } } } }';

async function keyOf(app, maker, webserviceCodes, more = {}) {
  const { key, apiKey } = await maker.do(
    'createApiKey',
    { name: 'CI', webserviceCodes, ...more },
    'key apiKey { id }',
  );
  return Object.assign(app.client({ authorization: `Bearer ${key}` }), { key, id: apiKey.id });
}

onEachDatabase('an API key', (on) => {
  let app, owner;

  beforeAll(async () => void (app = await startDesk({ on, imports: [ApiKeyModule.forRoot()] })));
  beforeEach(async () => void (owner = await app.asOwner()));

  it('calls what it lists, over GraphQL and REST, and nothing else', async () => {
    await write(await app.asOwner(), 'theirs');
    const program = await keyOf(app, owner, ['all_memos', 'createMemo']);
    const memo = await write(program, 'by a key');
    expect([await textsOf(program), await (await program.fetch('/memos')).json()]).toEqual([
      ['by a key'],
      ['by a key'],
    ]);
    expect(await program.try('deleteMemo', memo)).toBe('PERMISSION_DENIED');
    for (const query of [
      '{ actingIn }',
      '{ myMemos { edges { cursor } } }',
      `{ node(id: "${memo.id}") { id } }`,
    ])
      expect(await program.code(query)).toBe('PERMISSION_DENIED');
    expect((await program.send('{ connectedUser { id } }')).data?.connectedUser ?? null).toBeNull();
    expect((await openSignals(program)).status).toBe(403);
  });

  it('has only the rights that it lists', async () => {
    await app.seed(owner, Memo, { cost: 7 });
    const costs = async (...codes) =>
      (await keyOf(app, owner, ['all_memos', ...codes])).nodes('{ allMemos { edges { node { cost } } } }');
    expect([await costs(), await costs(SEE_COSTS.code)]).toEqual([[{ cost: null }], [{ cost: 7 }]]);
  });

  it('is shown once, can be found by a scanner, and tells when it was last used', async () => {
    const program = await keyOf(app, owner, ['all_memos']);
    const { key } = program;
    expect(key).toMatch(/^lys_[\da-f]{56}$/);
    expect(parseInt(key.slice(-8), 16)).toBe(crc32(key.slice(0, -8)));
    expect(await owner.nodes(KEYS)).toEqual([
      {
        name: 'CI',
        hint: `lys_…${key.slice(-4)}`,
        webserviceCodes: ['all_memos'],
        expiresAt: null,
        lastUsedAt: null,
      },
    ]);
    await program.get(MEMOS);
    expect((await owner.nodes(KEYS))[0].lastUsedAt).toBeTruthy();
    expect((await app.dump()) + JSON.stringify(app.logs)).not.toContain(key.slice(4, 40));
    expect(await app.statementsOf(() => program.get(MEMOS))).toHaveLength(1);
  });

  it("is its maker's own, holds no more than they do, and makes no keys", async () => {
    const maker = await app.asMember({ clientId: owner.clientId, webservices: ['createApiKey', 'allMemos'] });
    const attempt = (caller, webserviceCodes, more = {}) =>
      refusalOf(caller, 'createApiKey', { name: 'CI', webserviceCodes, ...more });
    expect(await attempt(maker, ['all_memos'], { userId: userIdOf(owner) })).toMatch(/userId/);
    expect(await attempt(maker, ['delete_memo'])).toMatch(/^UNAUTHORIZED_ROLE_ASSIGNMENT/);
    expect(await attempt(owner, ['createApiKey'])).toMatch(/which no key may call/);
    expect(await attempt(owner, ['all_clients'])).toMatch(/not given by a role in a client/);
    expect(await attempt(owner, [])).toMatch(/webserviceCodes should not be empty/);
    expect(await attempt(await app.asSuperUser(), ['all_memos'])).toMatch(/A key is made by a member/);

    const program = await keyOf(app, owner, ['all_memos']);
    await app.database
      .query(app.system, ApiKey)
      .where({ clientId: owner.clientId })
      .updateAll({ webserviceCodes: [app.get(Webservices).codeOf('createApiKey')] });
    expect(await attempt(program, ['all_memos'])).toMatch(/^PERMISSION_DENIED/);
  });

  it("cannot take over its maker's account, nor give a role that has more than it does", async () => {
    const member = await app.asMember({ clientId: owner.clientId });
    const program = await keyOf(app, owner, ['updateClientUserEmail', 'updateClientUserRoles']);
    expect(
      await program.try('updateClientUserEmail', { id: userIdOf(owner), newEmail: 'mine@example.com' }),
    ).toBe('PERMISSION_DENIED');
    expect(
      await program.try('updateClientUserRoles', { id: userIdOf(member), roleCodes: ['CLIENT_ADMIN_ROLE'] }),
    ).toBe('UNAUTHORIZED_ROLE_ASSIGNMENT');
  });

  it('loses what its maker loses, and is gone for good when they leave', async () => {
    const maker = await app.asMember({ clientId: owner.clientId, webservices: ['createApiKey', 'allMemos'] });
    const program = await keyOf(app, maker, ['all_memos']);
    expect(await program.code(MEMOS)).toBe('OK');
    await owner.do('updateClientUserRoles', { id: userIdOf(maker), roleCodes: [] });
    expect(await program.code(MEMOS)).toBe('PERMISSION_DENIED');
    await owner.do('removeClientUser', { id: userIdOf(maker) });
    await app.join(maker, { clientId: owner.clientId, webservices: ['allMemos'] });
    expect([await program.code(MEMOS), await owner.nodes(KEYS)]).toEqual(['ACCESS_DENIED_ERROR', []]);
  });

  it('stays in its client, though its maker is in two and is staff', async () => {
    const [other, staff] = [
      await app.asOwner(),
      await app.asUser({ webservices: ['allMemos', 'deleteMemo'] }),
    ];
    const inOther = await app.join(staff, { clientId: other.clientId, webservices: ['createMemo'] });
    await write(inOther, 'elsewhere');
    const maker = await app.join(staff, {
      clientId: owner.clientId,
      webservices: ['createApiKey', 'allMemos'],
    });
    expect(await refusalOf(maker, 'createApiKey', { name: 'CI', webserviceCodes: ['delete_memo'] })).toMatch(
      /which you hold only as staff/,
    );
    const program = await keyOf(app, maker, ['all_memos']);
    expect(await textsOf(program)).toEqual([]);
    expect((await program.send(MEMOS, {}, { 'x-client-id': clientIdOf(other) })).errors[0].message).toBe(
      'PERMISSION_DENIED',
    );
  });

  it('expires', async () => {
    const at = (seconds) => ({ expiresAt: new Date(app.clock.now() + seconds * 1000) });
    expect(
      await refusalOf(owner, 'createApiKey', { name: 'CI', webserviceCodes: ['all_memos'], ...at(-1) }),
    ).toMatch(/expiresAt must be in the future/);
    const program = await keyOf(app, owner, ['all_memos'], at(60));
    expect(await program.code(MEMOS)).toBe('OK');
    app.clock.advance(60);
    expect(await program.code(MEMOS)).toBe('ACCESS_DENIED_ERROR');
  });

  it('is revoked at once here, and within five seconds on another instance and on its sockets', async () => {
    const second = await startDesk({
      imports: [ApiKeyModule.forRoot()],
      clock: app.clock,
      lys: { database: { url: app.databaseUrl } },
    });
    const program = await keyOf(app, owner, ['all_memos', 'memo_written']);
    const there = second.client(program.headers);
    const stream = subscribe(program, 'subscription { memoWritten { text } }');
    await eventually(async () => (await write(owner, 'before'), expect(stream.events).not.toEqual([])));
    expect(await there.code(MEMOS)).toBe('OK');

    expect(await (await app.asOwner()).try('revokeApiKey', { id: program.id })).toBe('NOT_FOUND');
    await owner.do('revokeApiKey', { id: program.id });
    expect(await program.code(MEMOS)).toBe('ACCESS_DENIED_ERROR');
    await write(owner, 'after');
    app.clock.advance(5);
    expect(await there.code(MEMOS)).toBe('ACCESS_DENIED_ERROR');
    await eventually(() => expect(stream.error).toBe('ACCESS_DENIED_ERROR'));
    expect(stream.events).not.toContainEqual({ text: 'after' });
  });
});

it("gives each key a rate limit of its own, apart from its address's and its maker's", async () => {
  const app = await startDesk({
    imports: [ApiKeyModule.forRoot()],
    lys: { rateLimit: { keysPerMinute: 2 } },
  });
  const owner = await app.asOwner();
  const [busy, calm] = [await keyOf(app, owner, ['all_memos']), await keyOf(app, owner, ['all_memos'])];
  const statuses = [];
  for (const caller of [busy, busy, busy, calm, owner]) statuses.push((await caller.send(MEMOS)).status);
  expect(statuses).toEqual([200, 200, 429, 200, 200]);
});

it('honours the prefix, the longest life and the number that the host chooses', async () => {
  const app = await startDesk({
    imports: [ApiKeyModule.forRoot({ prefix: 'acme_', maxDays: 2, maxPerClient: 1 })],
  });
  const owner = await app.asOwner();
  const inputs = { name: 'CI', webserviceCodes: ['all_memos'] };
  expect(
    await refusalOf(owner, 'createApiKey', { ...inputs, expiresAt: new Date(Date.now() + 3 * 86_400_000) }),
  ).toMatch(/within 2 days/);
  const program = await keyOf(app, owner, ['all_memos']);
  expect([program.key.slice(0, 5), await program.code(MEMOS)]).toEqual(['acme_', 'OK']);
  expect(await refusalOf(owner, 'createApiKey', inputs)).toMatch(/^CONFLICT/);
  app.clock.advance(2 * 86_400);
  expect(await program.code(MEMOS)).toBe('ACCESS_DENIED_ERROR');
  expect(await TestApp.refusal({ imports: [ApiKeyModule.forRoot({ prefix: 'No good' })] })).toMatch(
    /Option prefix of api-key/,
  );
});

it("lets a host's own credential in under the same rules", async () => {
  const tokens = new Map();
  class PartnerTokens extends CredentialSource {
    name = 'partner';
    prefix = 'partner_';
    withToken = async (_ctx, token) => tokens.get(token.slice(this.prefix.length));
    withId = async (_ctx, id) => tokens.get(id);
  }
  const app = await startDesk({ providers: [PartnerTokens] });
  const { userId, clientId } = await app.asMember({
    clientId: (await app.asOwner()).clientId,
    webservices: ['allMemos'],
  });
  tokens.set('one', { id: 'one', userId, clientId, webservices: ['all_memos', 'create_memo'] });
  const partner = app.client({ authorization: 'Bearer partner_one' });
  expect([await partner.code(MEMOS), await partner.code('mutation { createMemo(text: "") { id } }')]).toEqual(
    ['OK', 'PERMISSION_DENIED'],
  );
  tokens.clear();
  app.clock.advance(5);
  expect(await partner.code(MEMOS)).toBe('ACCESS_DENIED_ERROR');
});

it("gives way to a host's own api_key, ApiKeyNode and createApiKey", async () => {
  @Entity('api_key')
  @RowAccess('restricted')
  class ApiKey extends LysEntity {
    @Column() label: string;
  }
  @ObjectType()
  class ApiKeyNode extends EntityNode(ApiKey) {
    @Field() label: string;
  }
  @Resolver()
  class Theirs {
    @LysMutation(() => ApiKeyNode, { accessLevels: [ORGANIZATION_ROLE] })
    createApiKey(@Ctx() _ctx: Context) {
      return Object.assign(new ApiKey(), { label: 'theirs' });
    }
  }
  const migrations = [
    { name: '1', up: (schema) => schema.createTable('api_key', { columns: { label: { type: 'string' } } }) },
  ];
  @LysApp({ name: 'api-key', entities: [ApiKey], webservices: [Theirs], migrations })
  class TheirModule {}

  const app = await startDesk({ imports: [ApiKeyModule.forRoot(), TheirModule] });
  const owner = await app.asOwner();
  expect(await owner.get('mutation { createApiKey { label } }')).toEqual({ label: 'theirs' });
  const { key, apiKey } = await owner.get(
    'mutation { lysCreateApiKey(inputs: { name: "CI", webserviceCodes: ["all_memos"] }) { key apiKey { __typename } } }',
  );
  expect([apiKey.__typename, await app.client({ authorization: `Bearer ${key}` }).code(MEMOS)]).toEqual([
    'LysApiKeyNode',
    'OK',
  ]);
});
