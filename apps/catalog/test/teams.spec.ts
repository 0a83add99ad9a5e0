import { readdirSync } from 'node:fs';
import { ClientRows } from '@lys/core';
import { Store } from '@lys/core/internal';
import { onEachDatabase, temporaryFolder } from '@lys/test-support';
import { connectMcp } from '../../../packages/ai/test/mcp-client.js';
import { ModelServer } from '../../../packages/ai/test/model-server.js';
import {
  ended,
  exported,
  send,
  startImport,
  upload,
} from '../../../packages/file-management/test/uploads.js';
import { SUBSCRIBE } from '../../../packages/licensing/test/billing.js';
import { exportOf } from '../../../packages/offboarding/test/archive.js';
import { clientIdOf, signedUp, userIdOf } from '../../../packages/organization/test/desk.js';
import { PASSWORD } from '../../../packages/organization/test/world.js';
import { startReceiver } from '../../../packages/webhook/test/receiver.js';
import { ANVIL, CREATE, LIST, startDemo } from './demo.js';

const namesOf = async (caller) => (await caller.nodes(LIST)).map(({ name }) => name);
const add = (caller, name) => caller.get(CREATE, { inputs: { ...ANVIL, name } });
const idsIn = (caller, list) => caller.nodes(`{ ${list} { edges { node { id } } } }`);

async function startAll(options = {}) {
  const [folder, model] = [temporaryFolder(), await ModelServer.start()];
  model.will(...Array(10).fill('Hello'));
  const settings = {
    files: { folder },
    ai: { models: { default: model.options() }, mcp: {} },
    webhooks: { allowAddresses: ['127.0.0.1'] },
  };
  return Object.assign(await startDemo(options, undefined, settings), { folder });
}

async function buyPro(owner) {
  const plans = await owner.nodes(
    '{ allActiveLicensePlans { edges { node { code currentVersion { id } } } } }',
  );
  const planVersionId = plans.find(({ code }) => code === 'PRO').currentVersion.id;
  const { checkoutUrl } = await owner.get(SUBSCRIBE, {
    input: { planVersionId, billingPeriod: 'MONTHLY', successUrl: 'http://localhost:3000/paid' },
  });
  await fetch(checkoutUrl, { method: 'POST', body: 'status=paid', redirect: 'manual' });
}

describe('with every app, a user of two clients', () => {
  let app, usual, there;

  beforeAll(async () => void (app = await startAll()));
  beforeEach(async () => {
    usual = await app.asOwner();
    const { id } = await usual.do('addClient', { name: 'Second' }, 'id');
    there = Object.assign(app.client({ ...usual.headers, 'x-client-id': id }), { id });
  });

  it('has files, imports, exports and conversations in the one that they act in', async () => {
    await ended(there, await startImport(there, 'sku,name,price,category\nS-1,Saw,1,BOOKS\n', 'PRODUCTS'));
    await exported(there, { connection: 'allProducts', format: 'CSV' });
    await there.do('sendAiMessage', { message: 'Hi' }, 'content', 'AIMessageInput');
    expect([await namesOf(usual), await namesOf(there)]).toEqual([[], ['Saw']]);
    for (const list of ['allStoredFiles', 'allFileImports', 'allFileExports', 'allAiConversations'])
      expect([list, (await idsIn(usual, list)).length, (await idsIn(there, list)).length]).toEqual([
        list,
        0,
        1,
      ]);
  });

  it('needs a seat in each, for their keys too', async () => {
    const member = await app.asMember({ clientId: usual.clientId, webservices: ['allProducts'] });
    const other = await app.asOwner();
    const unseated = await app.join(member, {
      clientId: other.clientId,
      webservices: ['allProducts'],
      seat: false,
    });
    const key = await app.asKey(unseated, { webservices: ['allProducts'] });
    expect([await member.code(LIST), await unseated.code(LIST), await key.code(LIST)]).toEqual([
      'OK',
      'USER_NOT_LICENSED',
      'USER_NOT_LICENSED',
    ]);
    await other.do('addClientUserToSubscription', { id: userIdOf(member) });
    expect([await unseated.code(LIST), await key.code(LIST)]).toEqual(['OK', 'OK']);
    await usual.do('removeClientUserFromSubscription', { id: userIdOf(member) });
    expect([await member.code(LIST), await unseated.code(LIST)]).toEqual(['USER_NOT_LICENSED', 'OK']);
  });

  it('reaches one over MCP, with a token or with a key that has fewer tools', async () => {
    await add(usual, 'First');
    await add(there, 'Second');
    const { token } = await there.get('mutation { createMcpToken { token } }');
    const { key } = await there.do(
      'createApiKey',
      { name: 'Agent', webserviceCodes: ['all_products'] },
      'key',
    );
    for (const bearer of [token, key]) {
      const answer = JSON.stringify(await (await connectMcp(app.url, bearer)).call('allProducts'));
      expect([answer.includes('First'), answer.includes('Second')]).toEqual([false, true]);
    }
    const { tools } = await (await connectMcp(app.url, key)).listTools();
    expect(tools.map(({ name }) => name)).not.toContain('product');
  });
});

onEachDatabase('with every app, a purge', (on) => {
  /** A client that has used all that the demo has. Its name is in whatever it wrote. */
  async function busyClient(app, name, receiver) {
    const owner = await signedUp(app, { clientName: name });
    await buyPro(owner);
    await app.runJobs();
    await owner.do('createWebhookEndpoint', { url: `${receiver.url}/${name}`, eventTypes: ['member.added'] });
    const { code } = await owner.do('createClientRole', { name, webserviceCodes: ['all_products'] }, 'code');
    const member = await app.asMember({ clientId: owner.clientId });
    await owner.do('updateClientUserRoles', { id: userIdOf(member), roleCodes: [code] });
    await owner.do('inviteToClient', { email: `invited@${name}.example` });
    const { key } = await owner.do('createApiKey', { name, webserviceCodes: ['all_products'] }, 'key');
    await ended(
      owner,
      await startImport(owner, `sku,name,price,category\nA,${name},1,BOOKS\nB,${name},x,BOOKS\n`, 'PRODUCTS'),
    );
    const file = await upload(owner, `sku\n${name}\n`, { typeId: 'PRODUCTS', name: `../${name}.csv` });
    await send(owner, `sku\n${name}\n`, { typeId: 'PRODUCTS' });
    await exported(owner, { connection: 'allProducts', format: 'CSV' });
    await owner.do('sendAiMessage', { message: name }, 'content', 'AIMessageInput');
    await app.runJobs();
    return Object.assign(owner, { file, key: app.client({ authorization: `Bearer ${key}` }) });
  }

  async function rowsOf(app) {
    const { connections, dialect, models } = app.get(Store);
    const all = [];
    for (const { name } of models.all)
      for (const row of (await connections.read({ text: `SELECT * FROM ${dialect.quote(name)}` })).rows)
        all.push(`${name} ${JSON.stringify(row)}`);
    return all;
  }

  it("leaves nothing of the client in any table or in the storage but what is kept, and changes nobody else's", async () => {
    const [app, receiver] = [await startAll({ on }), await startReceiver()];
    const stored = () =>
      readdirSync(app.folder, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map(({ name }) => name)
        .sort();
    const stayer = await busyClient(app, 'stayer', receiver);
    const theirFiles = stored();
    const leaver = await busyClient(app, 'leaver', receiver);
    await app.join(stayer, { clientId: leaver.clientId });
    await app.runJobs();

    const archive = await exportOf(leaver);
    expect(archive[`files/${atob(leaver.file.id).split(':')[1]}/leaver.csv`]).toBe('sku\nleaver\n');
    expect(Object.values(archive).join()).not.toMatch(/stayer|key_hash":|sealed_secrets":|token_hash":/);
    const types = (await leaver.nodes('{ allAuditEvents(first: 100) { edges { node { type } } } }')).map(
      ({ type }) => type,
    );
    expect(types).toEqual(
      expect.arrayContaining([
        'billing.payment_received',
        'billing.plan_changed',
        'api_key.created',
        'invitation.sent',
        'webhook_endpoint.created',
        'export.started',
        'client.exported',
        'user.signed_in',
      ]),
    );

    const invitation = await app.tokenSentTo('invited@leaver.example', '/accept-invitation');
    await leaver.do('deleteClient', { id: clientIdOf(leaver), password: PASSWORD });
    expect(await leaver.key.code(LIST)).toBe('ACCESS_DENIED_ERROR');
    expect(await app.client().try('acceptInvitation', { token: invitation, password: PASSWORD })).toBe(
      'INVALID_INVITATION',
    );
    await app.runJobs();

    // At once, so that nothing goes by its age instead.
    const before = await rowsOf(app);
    const { held } = await app.get(ClientRows).purge(app.system, leaver.clientId);
    const after = await rowsOf(app);
    const tablesOf = (rows) => [...new Set(rows.map((row) => row.split(' ')[0]))].sort();
    const isLeavers = (row) => row.includes(leaver.clientId) || row.includes('leaver');
    expect(tablesOf(before.filter(isLeavers)).length).toBeGreaterThan(20);
    expect([tablesOf(after.filter(isLeavers)), held]).toEqual([
      [
        'billing_payment',
        'billing_test_payment',
        'lys_billing_document',
        'lys_client_closure',
        'lys_revenue_span',
      ],
      [],
    ]);
    expect(Object.keys(app.get(ClientRows).kept)).toEqual(
      expect.arrayContaining(tablesOf(after.filter(isLeavers))),
    );
    expect(stored()).toEqual(theirFiles);

    const isStayers = (row) => !isLeavers(row) && (row.includes(stayer.clientId) || row.includes('stayer'));
    expect(after.filter(isStayers).sort()).toEqual(before.filter(isStayers).sort());
    expect(await namesOf(stayer)).toEqual(['stayer']);
    expect((await exportOf(stayer))['manifest.json']).toContain('"files": 3');
    await app.client().signIn(leaver.email, PASSWORD);
    expect(app.logs.filter(({ level }) => level === 'error')).toEqual([]);
  });
});
