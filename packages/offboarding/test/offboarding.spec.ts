import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import {
  ClientAttachments,
  ClientRows,
  CrossesClients,
  JobRecord,
  KeptOnPurge,
  LysApp,
  LysEntity,
  RowAccess,
  SoftReference,
} from '@lys/core';
import { Store } from '@lys/core/internal';
import { Client, ClientClosure } from '@lys/organization';
import { eventually, onEachDatabase } from '@lys/test-support';
import { Column, DeleteDateColumn, Entity, ManyToOne } from 'typeorm';
import {
  clientIdOf,
  Memo,
  MEMOS,
  refusalOf,
  signedUp,
  startDesk,
  textsOf,
  write,
} from '../../organization/test/desk.js';
import { PASSWORD } from '../../organization/test/world.js';
import { ClosureService, OffboardingModule } from '../src/index.js';
import { exportLinkOf, exportOf, rowsIn } from './archive.js';

@Entity('folder')
@RowAccess({ organization: 'clientId' })
class Folder extends LysEntity {
  @SoftReference('client') clientId: string;
  @Column({ default: '' }) accessToken: string;
  @Column({ type: 'uuid', nullable: true }) parentId: string | null;
  @ManyToOne(() => Folder) parent: Folder;
  @Column({ type: 'uuid', nullable: true }) twinId: string | null;
  @ManyToOne(() => Folder) @CrossesClients() twin: Folder;
  @DeleteDateColumn() deletedAt: Date | null;
}

@Entity('sheet')
@RowAccess({ via: 'folder' })
class Sheet extends LysEntity {
  @Column() folderId: string;
  @ManyToOne(() => Folder) folder: Folder;
}

@Entity('bill')
@RowAccess({ organization: 'clientId' })
@KeptOnPurge('the law says so')
class Bill extends LysEntity {
  @SoftReference('client') clientId: string;
  @Column({ type: 'uuid', nullable: true }) folderId: string | null;
  @ManyToOne(() => Folder) folder: Folder;
}

const folder = { type: 'uuid', nullable: true, references: 'folder' } as const;
@LysApp({
  name: 'folders',
  entities: [Folder, Sheet, Bill],
  migrations: [
    {
      name: '1',
      async up(schema) {
        const owned = { client_id: { type: 'uuid' } } as const;
        await schema.createTable('folder', {
          columns: {
            ...owned,
            access_token: { type: 'string', default: '' },
            parent_id: folder,
            twin_id: folder,
            deleted_at: { type: 'timestamp', nullable: true },
          },
        });
        await schema.createTable('sheet', { columns: { folder_id: { type: 'uuid', references: 'folder' } } });
        await schema.createTable('bill', {
          columns: { ...owned, folder_id: { ...folder, onDelete: 'cascade' } },
        });
      },
    },
  ],
})
class FoldersModule {}

const DAY = 86_400;
const start = (options = {}) =>
  startDesk({ ...options, imports: [OffboardingModule.forRoot(), FoldersModule] });

onEachDatabase('a client that leaves', (on) => {
  let app, owner, other;
  const make = (entity, values) => app.database.create(app.system, entity, values);
  const countOf = (entity, where) =>
    app.database.query(app.system, entity).withDeleted().where(where).count();
  const close = (caller = owner, password = PASSWORD) =>
    refusalOf(caller, 'deleteClient', { id: clientIdOf(owner), password });
  const restore = (caller) => refusalOf(caller, 'restoreClient', { id: clientIdOf(owner) });
  const signInAgain = () => app.client().signIn(owner.email, PASSWORD);
  async function pass(days) {
    await app.runJobs();
    app.clock.advance(days * DAY);
    for (let round = 0; round < 2; round++) await app.runJobs();
  }

  beforeAll(async () => void (app = await start({ on })));
  beforeEach(
    async () => void ([owner, other] = [await signedUp(app, { clientName: 'Acme' }), await app.asOwner()]),
  );

  it('takes its rows along, less secrets, and is told what a rule kept back', async () => {
    const member = await app.asMember({ clientId: owner.clientId });
    const { clientId } = owner;
    await app.database.createMany(
      app.system,
      Memo,
      Array.from({ length: 1001 }, (_, cost) => ({
        clientId,
        authorId: owner.userId,
        text: 'Crème\n🍮',
        cost,
      })),
    );
    await app.seed(member, Memo, { text: 'A diary', isPrivate: true });
    const trashed = await make(Folder, { clientId, accessToken: 'a secret' });
    await make(Sheet, { folderId: trashed.id });
    await app.database.delete(app.system, Folder, trashed.id);
    await write(other, 'Not theirs');

    const archive = await exportOf(owner);
    expect(rowsIn(archive['tables/memo.jsonl']).map(({ cost, text }) => [cost, text])).toEqual(
      Array.from({ length: 1001 }, (_, cost) => [cost, 'Crème\n🍮']),
    );
    expect(rowsIn(archive['tables/sheet.jsonl'])).toMatchObject([{ folder_id: trashed.id }]);
    expect(
      rowsIn(archive['members.jsonl'])
        .map(({ email }) => email)
        .sort(),
    ).toEqual([member.email, owner.email].sort());
    expect(JSON.parse(archive['manifest.json']).tables).toMatchObject({
      memo: { rows: 1001, withheldRows: 1 },
      folder: { rows: 1, omittedColumns: ['access_token'] },
    });
    expect(Object.values(archive).join()).not.toMatch(
      new RegExp(`a secret|A diary|Not theirs|argon2|${other.clientId}`),
    );
    expect(rowsIn((await exportOf(await app.asSuperUser(), other))['tables/memo.jsonl'])).toMatchObject([
      { text: 'Not theirs' },
    ]);
  });

  it('is exported and deleted by its owner alone, who gives their password', async () => {
    const webservices = ['exportClient', 'deleteClient'];
    const [admin, key] = [
      await app.asMember({ clientId: owner.clientId, webservices }),
      await app.asKey(owner, { webservices }),
    ];
    for (const [caller, code] of [
      [admin, 'PERMISSION_DENIED'],
      [key, 'PERMISSION_DENIED'],
      [other, 'NOT_FOUND'],
    ]) {
      expect(await caller.try('exportClient', { id: clientIdOf(owner) })).toBe(code);
      expect(await close(caller)).toContain(code);
    }
    expect(await close(owner, 'wrong')).toBe('INVALID_CREDENTIALS_ERROR: password is wrong');
    expect(await owner.code(MEMOS)).toBe('OK');
  });

  it('closes at once for its members, and is restored whole by its owner', async () => {
    await write(owner, 'Still here');
    const member = await app.join(other, { clientId: owner.clientId, webservices: ['allMemos'] });
    const link = await exportLinkOf(owner);
    expect(await member.code(MEMOS)).toBe('OK');
    expect(await close()).toBe('OK: ');
    for (const caller of [owner, member]) expect(await caller.code(MEMOS)).toBe('PERMISSION_DENIED');
    expect([
      await textsOf(owner, '{ myMemos { edges { node { text } } } }'),
      (await fetch(link)).status,
    ]).toEqual([['Still here'], 403]);
    expect(await other.code(MEMOS)).toBe('OK');
    expect((await app.mails(owner.email))[0].subject).toBe('Acme has been deleted');

    await pass(29);
    const back = await signInAgain();
    expect(await back.get('{ myDeletedClients { clientId name } }')).toEqual([
      { clientId: clientIdOf(owner), name: 'Acme' },
    ]);
    expect(await restore(member)).toMatch(/^NOT_FOUND/);
    expect(await restore(back)).toBe('OK: ');
    expect(await restore(back)).toMatch(/^CONFLICT: This client is not deleted/);
    await pass(2);
    expect(await textsOf(member)).toEqual(['Still here']);
  });

  it('is purged after 30 days, but for kept rows and what they need', async () => {
    const { clientId } = owner;
    const root = await make(Folder, { clientId });
    const [child, billed] = [
      await make(Folder, { clientId, parentId: root.id }),
      await make(Folder, { clientId }),
    ];
    await app.database.update(app.system, Folder, root.id, { parentId: child.id });
    await make(Sheet, { folderId: child.id });
    await app.database.delete(app.system, Folder, child.id);
    await make(Bill, { clientId, folderId: billed.id });
    const theirs = await make(Folder, { clientId: other.clientId, twinId: root.id });
    await close();
    await pass(30.1);

    expect(
      await app.database.query(app.system, Folder).withDeleted().where({ clientId }).many(),
    ).toMatchObject([{ id: billed.id }]);
    expect([
      await countOf(Bill, { clientId }),
      await countOf(Sheet, { folderId: child.id }),
      await countOf(Client, { id: clientId }),
    ]).toEqual([1, 0, 0]);
    expect(await countOf(Folder, { id: theirs.id })).toBe(1);
    expect(app.logs).toContainEqual(expect.objectContaining({ clientId, held: ['folder'] }));
    expect(app.get(ClientRows).kept).toMatchObject({ bill: 'the law says so' });
    expect(await restore(await signInAgain())).toMatch(/^NOT_FOUND/);
  });

  it('cannot be restored once its purge has begun, which is finished after a failure', async () => {
    const { clientId, userId: authorId } = owner;
    await app.database.createMany(
      app.system,
      Memo,
      Array.from({ length: 2500 }, () => ({ clientId, authorId, text: '' })),
    );
    await close();
    let deletions = 0;
    const { observers } = app.get(Store).connections;
    const crash = ({ text }) => {
      if (/^DELETE FROM .memo/.test(text) && ++deletions >= 2) throw new Error('The machine stopped.');
    };
    observers.add(crash);
    await pass(31).finally(() => observers.delete(crash));
    expect(await countOf(Memo, { clientId })).toBe(1500);
    await expect(app.get(ClosureService).restore(app.system, clientId)).rejects.toThrow(/too late|no client/);

    await app.database.query(app.system, JobRecord).deleteAll();
    await pass(0.1);
    expect(await countOf(Memo, { clientId })).toBe(0);
    expect(
      (await app.database.query(app.system, ClientClosure).where({ clientId }).one()).purgedAt,
    ).toBeTruthy();
  });
});

describe('a download that is under way', () => {
  let app, owner, source;
  class Attachments extends ClientAttachments {
    async *of() {
      yield { path: 'files/endless', open: async () => source() };
    }
  }
  const endless = () =>
    new Readable({
      read() {
        this.push(randomBytes(65_536));
      },
    });
  const drained = async (response) => {
    for await (const chunk of response.body) void chunk;
  };

  beforeAll(async () => void (app = await start({ providers: [Attachments] })));
  beforeEach(async () => void (owner = await app.asOwner()));

  it('is one of two for its client, and gives its place and its files back when it is dropped', async () => {
    const opened = [];
    source = () => opened[opened.push(endless()) - 1];
    const [link, leaving] = [await exportLinkOf(owner), new AbortController()];
    for (let count = 0; count < 2; count++) await fetch(link, { signal: leaving.signal });
    expect((await fetch(link)).status).toBe(429);
    await eventually(() => expect(opened).toHaveLength(2));
    leaving.abort();
    await eventually(() => expect(opened.map(({ destroyed }) => destroyed)).toEqual([true, true]));
    source = () => Readable.from(['the end']);
    expect(await exportOf(owner)).toMatchObject({ 'files/endless': 'the end' });
  });

  it('names a file whose bytes are gone, and has the rest', async () => {
    source = () => undefined;
    expect(JSON.parse((await exportOf(owner))['manifest.json'])).toMatchObject({
      files: 0,
      missingFiles: ['files/endless'],
    });
  });

  it('breaks when its maker loses the right to it', async () => {
    source = endless;
    const response = await fetch(await exportLinkOf(owner));
    await app.get(ClosureService).close(app.system, owner.clientId);
    await expect(drained(response)).rejects.toThrow('terminated');
  });

  it('breaks when a file cannot be read, so that no half passes for the whole', async () => {
    source = () =>
      new Readable({
        read() {
          this.destroy(new Error('The disk failed.'));
        },
      });
    await expect(fetch(await exportLinkOf(owner)).then(drained)).rejects.toThrow(/terminated|fetch failed/);
    expect(JSON.stringify(app.logs)).toContain('The disk failed.');
  });
});
