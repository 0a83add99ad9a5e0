import {
  administer,
  eventually,
  onEachDatabase,
  onS3,
  openSignals,
  sqlite,
  startS3,
  temporaryFolder,
  TestClient,
} from '@lys/test-support';
import { ended, exported, importOf, startImport } from '../../../packages/file-management/test/uploads.js';
import { workbook } from '../../../packages/file-management/test/workbooks.js';
import { ALICE, BOB, GLOBEX } from '../src/demo/accounts.js';
import { run, serve } from './built-demo.js';
import { LIST, PASSWORD, startDemo } from './demo.js';

const ROWS = 30_000;
const signIn = ({ url }, { address }) => new TestClient(url).signIn(address, PASSWORD);
const variables = () => ({
  DATA_DIR: temporaryFolder(),
  DEMO_PASSWORD: PASSWORD,
  RATE_LIMIT_PER_MINUTE: '100000',
});
const countFor = async (client, search) => (await client.get(LIST, { search, first: 1 })).pageInfo.totalCount;

it('lets Alice upload a spreadsheet, watch it, find her products and download the report', async () => {
  const app = await startDemo();
  const [alice, bob] = [await signIn(app, ALICE), await signIn(app, BOB)];
  const [hers, his] = [await openSignals(alice), await openSignals(bob)];
  const rows = [
    ['Spring catalog'],
    ['SKU', 'Name', 'Price', 'Category', 'Available from', 'client_id'],
    ['NEW-1', 'Dynamite', 12.5, 'electronics', { t: 'n', v: 46105, z: 'dd/mm/yyyy' }, GLOBEX.id],
    ['ACME-1', 'Larger magnet', '1.499,00 €', 'ELECTRONICS', null, GLOBEX.id],
    ['NEW-2', 'Glue', -1, 'TOYS'],
  ];
  const done = await ended(alice, await startImport(alice, workbook('xlsx', { Products: rows }), 'PRODUCTS'));
  expect(done).toMatchObject({
    successRows: 2,
    errorRows: 1,
    extraData: { sheet: 'Products', ignoredColumns: ['client_id'] },
  });
  await eventually(() =>
    expect(hers.events.at(-1).params).toMatchObject({ statusId: 'COMPLETED', processedRows: 3 }),
  );

  expect(await alice.nodes(LIST, { search: 'NEW-' })).toMatchObject([
    { name: 'Dynamite', price: '12.50', availableFrom: '2026-03-24' },
  ]);
  expect(await alice.nodes(LIST, { search: 'magnet' })).toMatchObject([
    { sku: 'ACME-1', name: 'Larger magnet', price: '1499.00' },
  ]);
  expect((await (await fetch(done.reportUrl)).text()).split('\r\n').slice(1)).toEqual([
    '5,Category,D5,TOYS,"Category must be one of BOOKS, CLOTHING, ELECTRONICS"',
    "5,Price,C5,'-1,Price must not be negative",
    `3,client_id,F3,${GLOBEX.id},"Warning: The column client_id holds data, and is not imported."`,
    expect.stringContaining('Warning: The column Price mixes number cells'),
    '',
  ]);
  expect([await countFor(bob, 'NEW-'), await countFor(bob, 'magnet'), his.events]).toEqual([0, 0, []]);
  await expect(importOf(bob, done)).rejects.toThrow('NOT_FOUND');
});

it('exports products from a worker, which serves no schema, and imports them again with no change', async () => {
  const settings = { ...variables(), DATABASE_URL: await sqlite.create() };
  const alice = await signIn(await serve({ ...settings, RUN_JOBS: 'false' }), ALICE);
  run('worker', settings);
  const before = await alice.nodes(LIST);
  const { bytes } = await exported(alice, {
    connection: 'allProducts',
    format: 'CSV',
    arguments: { search: 'magnet' },
  });
  expect(bytes.toString()).toMatch(/^\ufeffsku,name,price,category,available_from\r\nACME-1,[^\n]*\n$/);

  const all = await exported(alice, { connection: 'allProducts', format: 'XLSX' });
  const done = await ended(alice, await startImport(alice, all.bytes, 'PRODUCTS'));
  expect([done.successRows, done.warnings, await alice.nodes(LIST)]).toEqual([before.length, [], before]);
});

onEachDatabase('an import that is killed halfway', (on) => {
  it('finishes after a restart, with each row once', async () => {
    const settings = { ...variables(), DATABASE_URL: await on.create() };
    const lines = Array.from(
      { length: ROWS },
      (_, at) => `BULK-${at},Product,${at % 500 ? '1.50' : 'free'},BOOKS`,
    );
    const first = await serve(settings);
    let alice = await signIn(first, ALICE);
    const started = await startImport(alice, ['sku,name,price,category', ...lines].join('\n'), 'PRODUCTS');
    await eventually(async () => expect((await importOf(alice, started)).processedRows).toBeGreaterThan(0));
    first.child.kill('SIGKILL');
    await first.ended;

    alice = await signIn(await serve(settings), ALICE);
    const { statusId, successRows } = await importOf(alice, started);
    expect([statusId, await countFor(alice, 'BULK-')]).toEqual(['PROCESSING', successRows]);
    // A row that came a second time would be written over this change.
    const [{ id }] = await alice.nodes(LIST, { search: 'BULK-1', first: 1 });
    await alice.do('updateProduct', { id, name: 'Renamed meanwhile' });
    // On SQLite the dead worker's lease runs out by itself. The others are spared that wait.
    if (on.name !== 'SQLite')
      await administer(
        settings.DATABASE_URL,
        "UPDATE lys_job SET run_at = created_at WHERE status_id = 'RUNNING'",
      );

    const done = await ended(alice, started, 100);
    expect(done).toMatchObject({
      statusId: 'COMPLETED',
      processedRows: ROWS,
      successRows: ROWS - 60,
      errorRows: 60,
    });
    expect([done.errors.length, await countFor(alice, 'BULK-'), await countFor(alice, 'meanwhile')]).toEqual([
      60,
      ROWS - 60,
      1,
    ]);
  }, 180_000);
});

onS3('the demo', () => {
  it('imports from the bucket that its variables name', async () => {
    const { options, keys } = await startS3();
    const demo = await serve({
      ...variables(),
      S3_BUCKET: options.bucket,
      S3_ENDPOINT: options.endpoint,
      AWS_ACCESS_KEY_ID: options.credentials.accessKeyId,
      AWS_SECRET_ACCESS_KEY: options.credentials.secretAccessKey,
      AWS_EC2_METADATA_DISABLED: 'true',
    });
    const [alice, legalDocuments] = [await signIn(demo, ALICE), await keys()];
    const done = await ended(
      alice,
      await startImport(alice, 'sku;name;price;category\nS3-1;Bucket;2,50;books', 'PRODUCTS'),
    );
    expect([done.successRows, await countFor(alice, 'bucket')]).toEqual([1, 1]);
    expect(legalDocuments).toHaveLength(4);
    await eventually(async () => expect(await keys()).toHaveLength(5));
  });
});
