import { text } from 'node:stream/consumers';
import { PersonalDataEraser } from '@lys/base';
import { Discovery } from '@lys/core';
import {
  inBrowser,
  launchBrowser,
  onEachDatabase,
  serveOnLoopback,
  signIn,
  TestApp,
} from '@lys/test-support';
import { FileManagementModule, ImportColumn, Importer, StoredFileService } from '../src/index.js';
import { csvOf, member, startStock } from './stock.js';
import { FILE, request, send, upload } from './uploads.js';
import { PNG, saved } from './workbooks.js';

const NAMES = '{ allStoredFiles { edges { node { originalName } } } }';
const namesFor = async (client) => (await client.nodes(NAMES)).map(({ originalName }) => originalName);
const announcing = { name: 'a', size: 1, mimeType: '', typeId: 'ANYTHING' };

onEachDatabase('stored files', (on) => {
  let app, alice, bob;
  beforeAll(async () => (app = await startStock({ on })));
  beforeEach(() => ([alice, bob] = [member(app), member(app)]));

  it("are out of another client's reach, and so are their imports", async () => {
    const { id, storedFile } = await alice.import(csvOf(2, () => 'bad'));
    const sent = await send(alice, 'mine', { typeId: 'ANYTHING' });
    const codes = [
      await bob.code(`{ storedFile(id: "${storedFile.id}") { downloadUrl } }`),
      await bob.code(`{ fileImport(id: "${id}") { reportUrl } }`),
      await bob.code(`{ node(id: "${id}") { id } }`),
      await bob.try('deleteStoredFile', { id: storedFile.id }),
      await bob.try('cancelFileImport', { id }),
      await bob.try('startFileImport', { storedFileId: storedFile.id, typeId: 'ITEMS' }),
      await bob.try('confirmFileUpload', sent),
      await bob.try('requestFileUpload', { ...announcing, clientId: alice.id }),
      await member(app, alice.clientId).try('confirmFileUpload', sent),
    ];
    expect(codes).toEqual(Array(9).fill('NOT_FOUND'));
    expect([
      await namesFor(bob),
      await bob.nodes(`{ allFileImports(clientId: "${alice.id}") { edges { cursor } } }`),
    ]).toEqual([[], []]);
  });

  it('give no link through an import to a member who may not get the file', async () => {
    const { id } = await alice.import(csvOf(1));
    const fileFor = async (...webservices) =>
      (
        await member(app, alice.clientId, webservices).get(
          `{ fileImport(id: "${id}") { storedFile { downloadUrl } } }`,
        )
      ).storedFile;
    expect(await fileFor('file_import')).toBeNull();
    expect(await fileFor('file_import', 'stored_file')).toEqual({
      downloadUrl: expect.stringContaining('http'),
    });
  });

  it('need a right for every operation', async () => {
    const { id, storedFile } = await alice.import(csvOf(1));
    const calls = [
      ...[
        'allStoredFiles',
        'allFileImports',
        'allFileImportTypes',
        'activeFileImportsCount',
        `storedFile(id: "${storedFile.id}")`,
        `fileImport(id: "${id}")`,
      ].map((field) => (client) => client.code(`{ ${field} { __typename } }`)),
      (client) => client.try('requestFileUpload', announcing),
      (client) => client.try('confirmFileUpload', { objectKey: 'x' }),
      (client) => client.try('startFileImport', { storedFileId: storedFile.id, typeId: 'ITEMS' }),
      (client) => client.try('cancelFileImport', { id }),
      (client) => client.try('deleteStoredFile', { id: storedFile.id }),
    ];
    for (const call of calls)
      expect([await call(app.client()), await call(member(app, alice.clientId, []))]).toEqual([
        'ACCESS_DENIED_ERROR',
        'PERMISSION_DENIED',
      ]);
  });

  it('belong to the client, or by their type to the user, who takes only those away', async () => {
    await upload(alice, PNG, { typeId: 'PHOTO', name: 'photo' });
    expect(await upload(alice, 'Dear diary', { typeId: 'DIARY', name: 'diary' })).toMatchObject({
      clientId: null,
      mimeType: 'text/plain',
    });
    const [colleague, moved] = [
      member(app, alice.clientId),
      member(app, bob.clientId, undefined, alice.userId),
    ];
    expect([await namesFor(alice), await namesFor(colleague), await namesFor(moved)]).toEqual([
      ['diary', 'photo'],
      ['photo'],
      ['diary'],
    ]);

    const person = { userId: alice.userId, address: 'alice@example.com', firstName: null, lastName: null };
    for (const eraser of app.get(Discovery).all(PersonalDataEraser)) await eraser.erase(app.system, person);
    expect(await namesFor(alice)).toEqual(['photo']);
  });

  it('are not confirmed into a client that their sender has left', async () => {
    const sent = await send(alice, 'late', { typeId: 'ANYTHING' });
    expect(await member(app, bob.clientId, undefined, alice.userId).try('confirmFileUpload', sent)).toBe(
      'NOT_FOUND',
    );
    expect([await namesFor(alice), await namesFor(bob)]).toEqual([[], []]);
  });

  it('are made once by confirmations that come together', async () => {
    const sent = await send(alice, 'once', { typeId: 'ANYTHING' });
    const files = await Promise.all(
      Array.from({ length: 6 }, () => alice.do('confirmFileUpload', sent, FILE)),
    );
    expect([new Set(files.map(({ id }) => id)).size, await namesFor(alice)]).toEqual([1, ['stock.csv']]);
    expect(await (await fetch(files[5].downloadUrl)).text()).toBe('once');
  });

  it('are stored and read by code', async () => {
    const files = app.get(StoredFileService);
    const ctx = app.system.forClient(alice.clientId);
    const { id } = await files.store(ctx, { typeId: 'ANYTHING', name: 'export' }, Buffer.from('made here'));
    expect([await text(await files.read(ctx, id)), await namesFor(alice)]).toEqual(['made here', ['export']]);
    await expect(files.read(app.system.forClient(bob.clientId), id)).rejects.toMatchObject({
      code: 'NOT_FOUND',
    });
  });
});

describe('a file type', () => {
  let app, alice;
  beforeAll(async () => (alice = member((app = await startStock()))));

  it.each([
    ['PHOTO', PNG, 'application/pdf', 'image/png'],
    ['ITEMS', 'BMI,MZ\n1,2', 'application/vnd.ms-excel', 'text/csv'],
    ['ITEMS', 'a\tb', 'text/tab-separated-values', 'text/tab-separated-values'],
    ['ITEMS', saved('stock-1900.xls'), '', 'application/vnd.ms-excel'],
    [
      'ITEMS',
      saved('stock-1900.xlsx'),
      'text/csv',
      'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
    ],
  ])('goes by the bytes, in case %#', async (typeId, content, claimed, mimeType) => {
    expect(await upload(alice, content, { typeId, mimeType: claimed })).toMatchObject({ mimeType });
  });

  it.each([
    ['PHOTO', '<html><script>alert(1)</script>', 'text/html'],
    ['PHOTO', '<svg xmlns="http://www.w3.org/2000/svg"/>', 'image/svg+xml'],
    ['ITEMS', PNG, 'image/png'],
    ['ITEMS', '%PDF-1.4\n1 0 obj', 'application/pdf'],
    ['ITEMS', Buffer.from('\ufeff<table><tr><td>sku</td></tr></table>', 'utf16le'), 'text/html'],
    ['ITEMS', Buffer.alloc(100, 3), 'application/octet-stream'],
  ])('refuses other bytes whatever is claimed, in case %#', async (typeId, content, real) => {
    const { errors } = await alice.mutate(
      'confirmFileUpload',
      await send(alice, content, { typeId, mimeType: 'image/png' }),
    );
    expect(errors[0].extensions).toMatchObject({
      code: 'INVALID_INPUT',
      detail: expect.stringContaining(`content is ${real}`),
    });
  });

  it.each([
    [
      { size: 1001, typeId: 'PHOTO' },
      'size is over the limit of 1000 bytes for files of type PHOTO (its maxBytes)',
    ],
    [
      { size: 100 * 2 ** 20 + 1, typeId: 'ITEMS' },
      'size is over the limit of 100 MiB for files of type ITEMS (its maxBytes)',
    ],
    [{ size: -1 }, 'size must not be less than 0'],
    [{ typeId: 'NONE' }, 'typeId names no known file type'],
  ])('refuses %j before a byte is sent', async (inputs, detail) => {
    expect(
      (await alice.mutate('requestFileUpload', { ...announcing, ...inputs })).errors[0].extensions.detail,
    ).toBe(detail);
  });

  it('asks staff which client a file is for', async () => {
    const staff = signIn(app, { superUser: true });
    expect((await staff.mutate('requestFileUpload', announcing)).errors[0].extensions.detail).toBe(
      'clientId is required',
    );
    expect(await upload(staff, 'text', { typeId: 'ANYTHING', clientId: alice.id })).toMatchObject({
      clientId: alice.id,
    });
  });
});

describe('the boot', () => {
  it('names every wrong option', () => {
    const options = { folder: 'here', s3: { bucket: '', url: 'x' }, importLimits: { rows: 0, size: 1 } };
    return expect(TestApp.refusal({ imports: [FileManagementModule.forRoot(options)] })).resolves.toMatch(
      /s3\.bucket[^]*s3\.url[^]*whole number[^]*importLimits\.size[^]*folder .* excludes s3/,
    );
  });

  it('names what is wrong with an import', async () => {
    class Row {
      @ImportColumn.text() name!: string;
      @ImportColumn.text({ aliases: ['Name'] }) title!: string;
    }
    class Twin extends Importer('TWIN', Row, { webservices: ['addItme'] }) {
      async save() {}
    }
    await expect(startStock({ providers: [Twin] })).rejects.toThrow(
      /Twin: two of its columns answer to the header name[^]*no webservice addItme/,
    );
  });
});

inBrowser('a front end', () => {
  it("uploads from its own origin, and a page that it has uploaded does not run in the API's", async () => {
    const front = await serveOnLoopback((_request, response) =>
      response.setHeader('content-type', 'text/html').end('<title>Front</title>'),
    );
    const alice = member(await startStock({ lys: { frontUrl: front } }));
    const html = '<html><script>document.title = "Hacked"</script></html>';
    const { presignedUrl, objectKey } = await request(alice, html, { typeId: 'ANYTHING', name: 'page.html' });
    const page = await (await launchBrowser()).newPage();
    await page.goto(front);
    const sending = ([url, text]) =>
      fetch(url, { method: 'PUT', body: new File([text], 'page.html', { type: 'text/html' }) }).then(
        ({ status }) => status,
      );
    expect(await page.evaluate(sending, [presignedUrl, html])).toBe(200);

    const { downloadUrl } = await alice.do('confirmFileUpload', { objectKey }, FILE);
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.evaluate((url) => void (location.href = url), downloadUrl),
    ]);
    expect([download.suggestedFilename(), await page.title()]).toEqual(['page.html', 'Front']);
  });
});
