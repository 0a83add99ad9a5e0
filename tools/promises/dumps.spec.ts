import { hash, randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toGlobalId } from '@lys/core';
import { Composition, inspect, Migrator, Store } from '@lys/core/internal';
import { onEachDatabase, temporaryFolder, TestClock, writeFiles } from '@lys/test-support';
import { ModelServer } from '../../packages/ai/test/model-server.js';
import { LIST } from '../../apps/catalog/test/demo.js';
import { demoOn, DUMPS, FORMATS, OWNER, readEverything, startDemoWith, UPLOADED } from './dumps.js';

/** The rows that `createClientUser` of 0.1.0 wrote for an invitation. Without a client, it was withdrawn. */
function invitedIn010(address, token, senderId, clientId?) {
  const userId = randomUUID();
  const insert = (table, values) => {
    const row = {
      id: randomUUID(),
      created_at: '2026-12-24 09:00:00.000',
      updated_at: '2026-12-24 09:00:00.000',
      ...values,
    };
    return `INSERT INTO ${table} (${Object.keys(row)}) VALUES (${Object.values(row).map((value) => `'${value}'`)});\n`;
  };
  const link = {
    type_id: 'activation',
    status_id: 'pending',
    sender_id: senderId,
    digest: hash('sha256', token),
  };
  return [
    insert('"user"', { id: userId, status_id: 'ENABLED', language_id: 'en' }),
    insert('user_private_data', { user_id: userId }),
    insert('user_email_address', { user_id: userId, address }),
    insert('user_one_time_token', { user_id: userId, ...link, expires_at: '2026-12-31 09:00:00.000' }),
    clientId ? insert('membership', { user_id: userId, client_id: clientId }) : '',
  ].join('');
}

onEachDatabase('the members and invitations of 0.1.0', (server) => {
  it('go on: a pending link works, a withdrawn address is free, and a member joins a second client', async () => {
    const read = (type) => readFileSync(join(DUMPS, '0.1.0', `${server.name.toLowerCase()}.${type}`), 'utf8');
    const [url, held, clock] = [await server.create(), JSON.parse(read('json')), new TestClock()];
    const { id: clientId, ownerId } = held.tables.client.find(({ name }) => name === 'North');
    const invitations =
      invitedIn010('pending@north.example', 'pending', ownerId, clientId) +
      invitedIn010('withdrawn@north.example', 'withdrawn', ownerId);
    await FORMATS[server.name].restore(url, read('sql'));
    await FORMATS[server.name].restore(
      url,
      server.name === 'MariaDB' ? invitations.replaceAll('"', '`') : invitations,
    );
    clock.set(new Date(held.recordedAt));
    const app = await startDemoWith(temporaryFolder(), await ModelServer.start(), {
      clock,
      lys: { database: { url } },
    });

    await app.client().do('activateUser', { token: 'pending', newPassword: OWNER.password });
    await app.client().do('createClient', {
      clientName: 'South',
      email: 'withdrawn@north.example',
      password: OWNER.password,
    });
    const [member, south] = await Promise.all(
      ['pending', 'withdrawn'].map((name) => app.client().signIn(`${name}@north.example`, OWNER.password)),
    );
    await south.do('inviteToClient', { email: 'pending@north.example' });
    await member.do('acceptInvitation', {
      token: await app.tokenSentTo('pending@north.example', '/accept-invitation'),
    });
    expect(await member.nodes('{ myClients { edges { node { name } } } }')).toEqual([
      { name: 'North' },
      { name: 'South' },
    ]);
    expect(await member.get('{ connectedUser { client { name } } }')).toEqual({ client: { name: 'North' } });
  });
});

describe.each(readdirSync(DUMPS))('what %s stored', (version) => {
  onEachDatabase('once migrated', (server) => {
    const read = (type) => readFileSync(join(DUMPS, version, `${server.name.toLowerCase()}.${type}`), 'utf8');
    let url, held;

    beforeAll(async () => {
      [url, held] = [await server.create(), JSON.parse(read('json'))];
      await FORMATS[server.name].restore(url, read('sql'));
      const app = await inspect(demoOn(url));
      const migrator = new Migrator(app.get(Store), app.get(Composition).migrationOwners);
      await migrator.applyPending();
      expect((await migrator.status()).filter(({ state }) => state !== 'applied')).toEqual([]);
      await app.get(Store).connections.close();
    });

    it('reads back, every value of every table', async () => {
      expect(Object.keys(held.tables).filter((name) => held.tables[name].length === 0)).toEqual([]);
      expect(await readEverything(url)).toMatchObject(held.tables);
    });

    it('is taken up where it was left: sessions, passwords, jobs, files, the plan and a conversation', async () => {
      const [clock, folder, model] = [new TestClock(), temporaryFolder(), await ModelServer.start()];
      clock.set(new Date(held.recordedAt));
      writeFiles(folder, held.files);
      const app = await startDemoWith(folder, model, { clock, lys: { database: { url } } });
      await app.runJobs();
      expect(await app.tokenSentTo(OWNER.email, '/reset-password')).toMatch(/\w{20}/);

      const owner = app.client();
      for (const cookie of Object.entries(held.cookies)) owner.cookies.set(...cookie);
      expect(await owner.get('{ connectedUser { client { licensePlan { code } } } }')).toEqual({
        client: { licensePlan: { code: 'PRO' } },
      });
      expect(await owner.code('mutation { refreshAccessToken { success } }')).toBe('OK');
      await app.client().signIn(OWNER.email, OWNER.password);

      const [done] = await owner.nodes(
        '{ allFileImports(last: 1) { edges { node { storedFile { downloadUrl } } } } }',
      );
      expect(await (await fetch(done.storedFile.downloadUrl)).text()).toBe(UPLOADED);

      const conversationId = held.tables.ai_conversation[0].id;
      const id = toGlobalId('AiActionNode', held.tables.ai_action[0].id);
      await owner.get('mutation ($id: ID!) { confirmAiAction(id: $id, approve: true) { status } }', { id });
      model.will('Anything else?');
      await owner.do('sendAiMessage', { message: 'Thanks', conversationId }, 'content', 'AIMessageInput');
      expect(JSON.stringify(model.last)).toContain('Add an anvil');
      expect((await owner.nodes(LIST)).map(({ sku, name }) => sku ?? name).sort()).toEqual([
        'Anvil',
        'N-1',
        'W-1',
      ]);
      expect(app.logs.filter(({ level }) => level === 'error')).toEqual([]);
    });
  });
});
