import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { BaseModule } from '@lys/base';
import { toGlobalId } from '@lys/core';
import { FileManagementModule, FileStorage } from '@lys/file-management';
import { OrganizationModule } from '@lys/organization';
import {
  onEachDatabase,
  PLATFORMS,
  sqlite,
  temporaryFolder,
  TestApp,
  TestClock,
  writeFiles,
} from '@lys/test-support';
import { UserAuthModule, UserService } from '@lys/user-auth';
import { UserRoleModule } from '@lys/user-role';
import { pagesOf } from '../../pdf/test/read-pdf.js';
import { LegalDocumentAcceptance } from '../src/acceptance/acceptance.entity.js';
import { networkOf } from '../src/acceptance/network.js';
import { LegalDocumentVersion } from '../src/document/document.entity.js';
import { LegalModule } from '../src/index.js';

const DAY = 86_400;
const sha256 = (content) => createHash('sha256').update(content).digest('hex');
const current = (app, type = 'TERMS_OF_USE', language = 'en') =>
  app
    .client()
    .get(
      `{ currentLegalDocument(typeId: "${type}", languageId: "${language}") { id languageId versionNumber markdownHash pdfHash pdfUrl } }`,
    );
const ACCEPT =
  'mutation ($id: ID!) { acceptLegalDocument(versionId: $id) { id versionId acceptedByEmail acceptedByName version { typeId } } }';
const outstanding = async (user) => (await user.get('{ outstandingLegalAcceptances { typeIds } }')).typeIds;

/** One product, whose texts change from one start to the next. A text is Markdown, or that and its options. */
function product(on = sqlite) {
  const [folder, files, clock] = [temporaryFolder(), temporaryFolder(), new TestClock()];
  let created;
  async function start(texts, { legal = {}, without = false, ...options } = {}) {
    const documents = {};
    for (const [name, given] of Object.entries(texts)) {
      const [[type, language], [text, more]] = [name.split('.'), [given].flat()];
      if (text !== undefined) writeFiles(folder, { [name]: text });
      documents[type] = { ...documents[type], [language]: { path: join(folder, name), ...more } };
    }
    const apps = [
      BaseModule.forRoot(),
      UserAuthModule.forRoot(),
      UserRoleModule.forRoot(),
      OrganizationModule.forRoot(),
      FileManagementModule.forRoot({ folder: files }),
    ];
    const imports = without ? apps : [...apps, LegalModule.forRoot({ documents, ...legal })];
    const url = await (created ??= on.create());
    return TestApp.start({ clock, imports, ...options, lys: { database: { url, poolSize: 3 } } });
  }
  return {
    start,
    clock,
    stored: () =>
      readdirSync(files, { recursive: true, withFileTypes: true }).filter((each) => each.isFile()),
  };
}

onEachDatabase('a legal document', (on) => {
  it('gets one version from instances that boot together, and another when its text changes or goes back', async () => {
    const { start, stored } = product(on);
    await start({});
    const [app] = await Promise.all([1, 2, 3].map(() => start({ 'TERMS_OF_USE.en': '# First\n' })));
    expect([await app.database.query(app.system, LegalDocumentVersion).count(), stored().length]).toEqual([
      1, 1,
    ]);
    expect(app.logs.filter(({ level }) => level === 'error')).toEqual([]);
    const numbers = [];
    for (const text of ['\ufeff# First\r\n', '# Second\n', '# First\n'])
      numbers.push((await current(await start({ 'TERMS_OF_USE.en': text }))).versionNumber);
    expect([numbers, (await current(app)).markdownHash]).toEqual([[1, 2, 3], sha256('# First\n')]);
  });

  it('is accepted once, with a proof that outlives its user until retention ends', async () => {
    const { start, clock } = product(on);
    const app = await start(
      { 'TERMS_OF_USE.en': '# Terms', 'PRIVACY_POLICY.en': '# Privacy' },
      { legal: { retentionDays: 30 } },
    );
    const [user, other, admin, { id }] = [
      await app.asOwner(),
      await app.asOwner(),
      await app.asSuperUser(),
      await current(app),
    ];
    user.headers['user-agent'] = 'x'.repeat(600);
    expect([await outstanding(user), await app.client().code(ACCEPT, { id })]).toEqual([
      ['TERMS_OF_USE'],
      'ACCESS_DENIED_ERROR',
    ]);
    const [first, again] = await Promise.all([user.get(ACCEPT, { id }), user.get(ACCEPT, { id })]);
    expect(first).toEqual({
      ...again,
      versionId: id,
      acceptedByEmail: user.email,
      acceptedByName: expect.stringMatching(/^zq/),
      version: { typeId: 'TERMS_OF_USE' },
    });
    expect([await outstanding(user), await outstanding(other)]).toEqual([[], ['TERMS_OF_USE']]);

    await other.get(ACCEPT, { id });
    const list = (typeId) =>
      `{ allClientLegalAcceptances(clientId: "${toGlobalId('ClientNode', user.clientId)}", typeId: "${typeId}", orderBy: { createdAt: true }) { edges { node { id } } } }`;
    const staff = await app.asUser({ webservices: ['allClientLegalAcceptances'] });
    expect([
      await staff.nodes(list('TERMS_OF_USE')),
      await staff.nodes(list('SALES_TERMS')),
      await other.code(list('TERMS_OF_USE')),
    ]).toEqual([[{ id: first.id }], [], 'PERMISSION_DENIED']);

    await admin.do('anonymizeUser', { id: toGlobalId('UserNode', user.userId), reason: 'asked' });
    const proofs = () => app.database.query(app.system, LegalDocumentAcceptance).orderBy('id').many();
    const after = async (days) => (
      await app.runJobs(),
      clock.advance(days * DAY),
      await app.runJobs(),
      proofs()
    );
    expect((await after(29))[0]).toMatchObject({
      userId: null,
      acceptedByEmail: user.email,
      network: '127.0.0.0',
      userAgent: 'x'.repeat(512),
    });
    expect(await after(3)).toMatchObject([{ userId: other.userId }]);
  });
});

describe('a legal document', () => {
  it('can be accepted only while it is in effect, and a date yet to come can be moved or withdrawn', async () => {
    const { start, clock } = product();
    const inDays = (days) => ({ effectiveDate: new Date(clock.now() + days * DAY * 1000) });
    const first = await current(await start({ 'TERMS_OF_USE.en': 'First' }));
    await start({ 'TERMS_OF_USE.en': ['Second', inDays(10)] });
    const app = await start({ 'TERMS_OF_USE.en': ['Second', inDays(20)] });
    const [early, late] = [await app.asUser(), await app.asUser()];
    const { id: future } = await app.database
      .query(app.system, LegalDocumentVersion)
      .orderBy('versionNumber', 'desc')
      .first();
    expect([await early.code(ACCEPT, { id: future }), await early.code(ACCEPT, first)]).toEqual([
      'LEGAL_VERSION_NOT_CURRENT',
      'OK',
    ]);

    clock.advance(11 * DAY);
    expect([(await current(app)).id, await outstanding(early)]).toEqual([first.id, []]);
    clock.advance(10 * DAY);
    expect([
      await outstanding(early),
      await late.code(ACCEPT, first),
      await early.code(ACCEPT, first),
      await late.code(ACCEPT, { id: future }),
    ]).toEqual([['TERMS_OF_USE'], 'LEGAL_VERSION_NOT_CURRENT', 'OK', 'OK']);

    await start({ 'TERMS_OF_USE.en': ['Third', inDays(10)] });
    await start({ 'TERMS_OF_USE.en': ['Second', inDays(-1)] });
    clock.advance(11 * DAY);
    expect(await current(app)).toMatchObject({ versionNumber: 5, markdownHash: sha256('Second') });
  });

  it("falls back to another language where the user's has none, and takes types of the host's", async () => {
    const legal = { types: { DATA_PROCESSING: { requiresAcceptance: true } } };
    const app = await product().start(
      { 'TERMS_OF_USE.en': 'Terms', 'TERMS_OF_USE.fr': 'Conditions', 'DATA_PROCESSING.en': 'Processing' },
      { legal },
    );
    const user = await app.asUser();
    await app.get(UserService).update(app.system, user.userId, { languageId: 'fr' });
    const shown = [await current(app, 'TERMS_OF_USE', 'fr'), await current(app, 'DATA_PROCESSING', 'fr')];
    expect([await outstanding(user), shown.map(({ languageId }) => languageId)]).toEqual([
      ['DATA_PROCESSING', 'TERMS_OF_USE'],
      ['fr', 'en'],
    ]);
    for (const version of shown) await user.get(ACCEPT, version);
    expect(await outstanding(user)).toEqual([]);
    await expect(current(app, 'SALES_TERMS')).rejects.toThrow('LEGAL_VERSION_NOT_FOUND');
  });

  it('that cannot be published is logged by name, stops no boot, and is tried at the next', async () => {
    const { start } = product();
    const texts = {
      'TERMS_OF_USE.en': [undefined],
      'TERMS_OF_USE.fr': Buffer.from('Résiliation', 'latin1'),
      'TERMS_OF_USE.xx': 'Text',
      'SALES_TERMS.en': '利用規約',
      'SALES_TERMS.fr': ' \n',
      'PRIVACY_POLICY.en': 'Fine, <Company>',
      'PRIVACY_POLICY.fr': '![logo](nope.png)',
    };
    const errorsOf = ({ logs }) =>
      logs
        .filter(({ msg }) => msg === 'A legal document was not published')
        .map(({ error }) => error.message);
    expect(errorsOf(await start(texts))).toEqual(
      ['no such file', 'is not UTF-8', 'no language xx', 'The font lacks', 'is empty', 'image nope.png'].map(
        (part) => expect.stringContaining(part),
      ),
    );
    const override = (builder) =>
      builder
        .overrideProvider(FileStorage)
        .useValue({ write: () => Promise.reject(new Error('Storage is down')) });
    expect(errorsOf(await start({ 'TERMS_OF_USE.en': 'Text' }, { override }))).toEqual(['Storage is down']);
    expect(
      await current(await start({ 'TERMS_OF_USE.en': Buffer.from('\ufeffText', 'utf16le') })),
    ).toMatchObject({ versionNumber: 1, markdownHash: sha256('Text') });
    await expect(start({ 'TERMS.en': ['Text', { effectiveDate: '01/02/2027' }] })).rejects.toThrow(
      'effectiveDate of legal must be a date such as',
    );
    await expect(start({ 'TERMS.en': 'Text' })).rejects.toThrow(
      'documents.TERMS of legal is not one of TERMS_OF_USE',
    );
  });

  it('detaches a user who was anonymized where the app was not composed, however long ago', async () => {
    const { start, clock } = product();
    const app = await start({ 'TERMS_OF_USE.en': 'Text' });
    const user = await app.asUser();
    await user.get(ACCEPT, await current(app));
    await (
      await (await start({}, { without: true })).asSuperUser()
    ).do('anonymizeUser', { id: toGlobalId('UserNode', user.userId), reason: 'asked' });
    await app.runJobs();
    clock.advance(10 * DAY);
    await app.runJobs();
    const [{ userId, anonymizedAt }] = await app.database.query(app.system, LegalDocumentAcceptance).many();
    expect([userId, Math.round((clock.now() - anonymizedAt) / DAY / 1000)]).toEqual([null, 10]);
  });

  it.each([
    ['203.0.113.77', '203.0.113.0'],
    ['::ffff:203.0.113.77', '203.0.113.0'],
    ['2001:db8:12:3456::1', '2001:db8:12::'],
    ['unknown', null],
  ])('keeps of %s only %s', (address, network) => expect(networkOf(address)).toBe(network));
});

describe.each(PLATFORMS)('the PDF of a legal document on %s', (platform) => {
  it('is served to anyone, by its type and by its version, and has its hash', async () => {
    const app = await product().start({ 'TERMS_OF_USE.en': '# Our terms\n\nBe kind.' }, { platform });
    const { pdfUrl, pdfHash } = await current(app);
    for (const path of [pdfUrl, '/legal/TERMS_OF_USE/en', '/legal/terms_of_use/fr']) {
      const redirect = await app.client().fetch(path);
      const file = await fetch(redirect.headers.get('location'));
      const bytes = Buffer.from(await file.arrayBuffer());
      expect([redirect.status, file.headers.get('content-type'), sha256(bytes)]).toEqual([
        302,
        'application/pdf',
        pdfHash,
      ]);
      expect((await pagesOf(bytes))[0]).toMatch(
        /^Our terms\nBe kind.\nOur terms \(v1, \d{4}-\d\d-\d\d\) 1 \/ 1$/,
      );
    }
    const refusals = [];
    for (const path of ['versions/nope', `versions/${crypto.randomUUID()}`, 'NOPE/en', 'TERMS_OF_USE/xx']) {
      const response = await app.client().fetch(`/legal/${path}`);
      refusals.push(`${response.status} ${(await response.json()).code}`);
    }
    expect(refusals).toEqual([
      ...Array(2).fill('404 LEGAL_VERSION_ID_NOT_FOUND'),
      ...Array(2).fill('404 LEGAL_VERSION_NOT_FOUND'),
    ]);
  });
});
