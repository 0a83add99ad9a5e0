import { JobRecord, LysError } from '@lys/core';
import { eventually, gate, onEachDatabase, openSignals, signIn } from '@lys/test-support';
import Papa from 'papaparse';
import { StoredFileService } from '../src/index.js';
import { csvOf, HEADER, ItemImport, member, startStock } from './stock.js';
import { ended, IMPORT, importOf, startImport, upload } from './uploads.js';

/** Bad in a cell, for the database, and as a second of its SKU. */
const BAD = { 7: 'S7,Item,cheap,WARM', 150: 'S150,Item,1.999,COLD', 251: 'S3,Twin,1.50,COLD' };
const placesOf = ({ errors }) => errors.map(({ cell, column }) => `${cell} ${column}`);
const BAD_PLACES = ['C7 price', 'D7 shelf', 'C150 price', 'A251 sku'];
const outage = () => new LysError('SERVICE_UNAVAILABLE', 'Something is down.');

onEachDatabase('an import', (on) => {
  let app, importer, alice;
  const pass = async (seconds) => {
    app.clock.advance(seconds);
    await app.runJobs();
    alice = member(app, alice.clientId, undefined, alice.userId);
  };
  const atRow = (row, act) =>
    (importer.after = (ctx, rows) => rows.some(({ sku }) => sku === `S${row}`) && act(ctx));

  beforeAll(async () => {
    app = await startStock({ on });
    importer = app.get(ItemImport);
  });
  beforeEach(() => {
    importer.after = undefined;
    alice = member(app);
  });

  it('skips bad rows, says where they are, and tells its starter how far it is', async () => {
    const [own, other] = [await openSignals(alice), await openSignals(member(app, alice.clientId))];
    const done = await alice.import(csvOf(250, (row) => BAD[row]));
    const counts = { totalRows: 250, processedRows: 250, successRows: 247, errorRows: 3 };
    expect(done).toMatchObject({
      ...counts,
      clientId: alice.id,
      status: { code: 'COMPLETED' },
      type: { code: 'ITEMS' },
      failure: null,
      startedAt: expect.any(String),
      extraData: { format: 'CSV', headerRow: 1, ignoredColumns: [] },
    });
    expect(done.errors).toEqual([
      { row: 7, column: 'price', cell: 'C7', value: 'cheap', message: 'price must be a number' },
      { row: 7, column: 'shelf', cell: 'D7', value: 'WARM', message: 'shelf must be one of COLD, DRY_GOODS' },
      {
        row: 150,
        column: 'price',
        cell: 'C150',
        value: '1.999',
        message: 'price must have at most 2 decimal places',
      },
      { row: 251, column: 'sku', cell: 'A251', value: 'S3', message: 'sku is already used by another item' },
    ]);
    expect(await alice.items()).toHaveLength(247);

    await eventually(() =>
      expect(own.events.at(-1)).toMatchObject({
        signal: 'FILE_IMPORT_PROGRESS',
        params: { id: done.id, statusId: 'COMPLETED', ...counts },
      }),
    );
    expect(own.events.map(({ params }) => params)).toContainEqual(
      expect.objectContaining({ statusId: 'PROCESSING', totalRows: 250 }),
    );
    expect([other.events, importer.heard.at(-1)]).toEqual([[], [done.id, 'COMPLETED']]);
  });

  it('keeps all rows or none, when asked', async () => {
    const refused = await alice.import(
      csvOf(250, (row) => BAD[row]),
      { allOrNothing: true },
    );
    expect(refused).toMatchObject({
      statusId: 'FAILED',
      successRows: 0,
      errorRows: 3,
      failure: 'Nothing was imported, because 3 rows have errors.',
    });
    expect([placesOf(refused), await alice.items()]).toEqual([BAD_PLACES, []]);
    expect(await alice.import(csvOf(250), { allOrNothing: true })).toMatchObject({
      statusId: 'COMPLETED',
      successRows: 250,
    });
    expect(await alice.items()).toHaveLength(250);
  });

  it('gives up on all or nothing after a thousand bad rows', async () => {
    expect(
      await alice.import(
        csvOf(1500, () => 'bad'),
        { allOrNothing: true },
      ),
    ).toMatchObject({
      processedRows: 1000,
      failure: 'Nothing was imported, because at least 1000 rows have errors.',
    });
  });

  it('finds the errors and changes nothing in a dry run', async () => {
    const effects = [];
    importer.after = (ctx) => ctx.afterCommit(() => effects.push('sent'));
    const file = csvOf(250, (row) => (row === 9 ? BAD[251] : row < 251 ? BAD[row] : undefined));
    const rehearsed = await alice.import(file, { dryRun: true });
    expect(rehearsed).toMatchObject({ statusId: 'COMPLETED', successRows: 247, extraData: { dryRun: true } });
    expect([await alice.items(), effects]).toEqual([[], []]);
    expect((await alice.import(file, { dryRun: true, allOrNothing: true })).statusId).toBe('FAILED');
    expect((await alice.import(file)).errors).toEqual(rehearsed.errors);
  });

  it.each([false, true])(
    'goes on after an outage with each row and error once, allOrNothing: %s',
    async (allOrNothing) => {
      atRow(220, () => Promise.reject(outage()));
      const started = await startImport(
        alice,
        csvOf(250, (row) => (allOrNothing || row > 7 ? undefined : BAD[row])),
        'ITEMS',
        { allOrNothing },
      );
      await app.runJobs();
      expect([(await importOf(alice, started)).statusId, (await alice.items()).length]).toEqual([
        'PROCESSING',
        allOrNothing ? 0 : 199,
      ]);
      expect(await alice.get('{ activeFileImportsCount { activeCount } }')).toEqual({ activeCount: 1 });
      const twin = await alice.do(
        'startFileImport',
        { storedFileId: started.storedFile.id, typeId: 'ITEMS' },
        IMPORT,
      );
      expect(twin).toMatchObject({ statusId: 'SKIPPED', failure: 'This file is being imported already.' });

      importer.after = undefined;
      await pass(10);
      const done = await ended(alice, started);
      expect([done.statusId, done.successRows, placesOf(done)]).toEqual(
        allOrNothing ? ['COMPLETED', 250, []] : ['COMPLETED', 249, BAD_PLACES.slice(0, 2)],
      );
      expect(await alice.items()).toHaveLength(done.successRows);
    },
  );

  it("does not wait for another client's imports", async () => {
    const [release, noisy] = [gate(), member(app)];
    const files = app.get(StoredFileService);
    const read = files.read.bind(files);
    files.read = async (ctx, id) => (ctx.userId === noisy.userId && (await release.opened), read(ctx, id));
    const held = [];
    for (const rows of [1, 2, 3, 4]) held.push(await startImport(noisy, csvOf(rows), 'ITEMS'));
    expect(await alice.import(csvOf(3))).toMatchObject({ successRows: 3 });
    release.open();
    delete files.read;
    for (const started of held) await ended(noisy, started);
  });

  it('tells its starter when a colleague cancels it', async () => {
    importer.after = () => Promise.reject(outage());
    const colleague = member(app, alice.clientId);
    const [hers, theirs] = [await openSignals(alice), await openSignals(colleague)];
    await colleague.do('cancelFileImport', { id: (await startImport(alice, csvOf(1), 'ITEMS')).id });
    await eventually(() => expect(hers.events.at(-1).params.statusId).toBe('CANCELLED'));
    expect(theirs.events).toEqual([]);
  });

  it('is failed once its job has given up, and pruned in the end', async () => {
    importer.after = () => Promise.reject(outage());
    const started = await startImport(alice, csvOf(1), 'ITEMS');
    await pass(1000);
    await app.database
      .query(app.system, JobRecord)
      .where({ name: 'file-management.import', statusId: 'PENDING' })
      .updateAll({ failures: 299 });
    for (let round = 0; round < 4; round++) await pass(1000);
    expect(await importOf(alice, started)).toMatchObject({
      statusId: 'FAILED',
      failure: expect.stringContaining('given up'),
    });
    await pass(91 * 86_400);
    expect(await alice.nodes('{ allFileImports { edges { cursor } } }')).toEqual([]);
  });

  it('is failed by a fault in its handler, whose words only the log has', async () => {
    atRow(150, () => Promise.reject(new TypeError('a private matter')));
    const done = await alice.import(csvOf(250));
    expect(done).toMatchObject({
      statusId: 'FAILED',
      successRows: 100,
      failure: expect.stringMatching(/^The import met a fault on our side/),
    });
    expect(await alice.items()).toHaveLength(100);
    await eventually(() => expect(JSON.stringify(app.logs)).toContain('a private matter'));
  });

  // On SQLite, a cancellation waits for the transaction that this test holds open.
  it.each(on.name === 'SQLite' ? [false] : [false, true])(
    'saves no row after it is cancelled, allOrNothing: %s',
    async (allOrNothing) => {
      const [reached, resumed] = [gate(), gate()];
      atRow(150, () => (reached.open(), resumed.opened));
      const started = await startImport(alice, csvOf(1000), 'ITEMS', { allOrNothing });
      await reached.opened;
      const cancelling = alice.do('cancelFileImport', { id: started.id }, 'statusId successRows');
      await Promise.race([cancelling, new Promise((resolve) => setTimeout(resolve, 300))]);
      resumed.open();
      const { statusId, successRows } = await cancelling;
      await app.runJobs();
      expect([statusId, successRows <= (allOrNothing ? 0 : 200), (await alice.items()).length]).toEqual([
        'CANCELLED',
        true,
        successRows,
      ]);
      expect(await alice.try('cancelFileImport', { id: started.id })).toBe('CONFLICT');
    },
  );

  it('puts no row into a client that a column names, even for staff', async () => {
    const bob = member(app);
    const file = (sku) =>
      `${HEADER},client_id\n${sku},Mine,1,COLD,${alice.clientId}\nB,Planted,1,COLD,${bob.clientId}\nC${sku},Unnamed,1,COLD,\n`;
    const staff = signIn(app, { superUser: true });
    for (const done of [
      await alice.import(file('A')),
      await ended(staff, await startImport(staff, file('S'), 'ITEMS', { clientId: alice.id })),
    ])
      expect(done.errors).toMatchObject([{ cell: 'E3', message: 'client_id names no known client' }]);
    expect([(await alice.items()).length, await bob.items()]).toEqual([4, []]);
  });

  it("does not take a user's file for a client's import, which would leave staff their whole scope", async () => {
    const staff = signIn(app, { superUser: true });
    const { id: storedFileId } = await upload(staff, csvOf(1), { typeId: 'DIARY' });
    expect(await staff.try('startFileImport', { storedFileId, typeId: 'ITEMS' })).toBe('INVALID_INPUT');
  });

  it('needs the webservices that its type names', async () => {
    const { id: storedFileId } = await upload(alice, csvOf(1), { typeId: 'ITEMS' });
    const start = (...rights) =>
      member(app, alice.clientId, rights).try('startFileImport', { storedFileId, typeId: 'ITEMS' });
    expect([await start('start_file_import'), await start('start_file_import', 'add_item')]).toEqual([
      'PERMISSION_DENIED',
      'OK',
    ]);
    await app.runJobs();
  });

  it('reports every error in a file where no text is a formula', async () => {
    const values = ['=1+1', '+1+cmd', '-2+3', '@SUM(A1)', 'a;=1+1', 'a\n=1+1'];
    const done = await alice.import(csvOf(300, (row) => `S${row},Item,"${values[row % 6]}",COLD`));
    const response = await fetch(done.reportUrl);
    const bytes = Buffer.from(await response.arrayBuffer());
    const [header, ...lines] = Papa.parse(bytes.toString(), { skipEmptyLines: true }).data;
    expect([done.errors.length, bytes.toString('hex', 0, 3), header]).toEqual([
      100,
      'efbbbf',
      ['row', 'column', 'cell', 'value', 'message'],
    ]);
    expect(lines.map(([row]) => Number(row))).toEqual(Array.from({ length: 300 }, (_, at) => at + 2));
    expect(lines.slice(4, 10).map((line) => line[3])).toEqual([
      "'=1+1",
      "'+1+cmd",
      "'-2+3",
      "'@SUM(A1)",
      "a;'=1+1",
      "a\n'=1+1",
    ]);
    await pass(301);
    expect((await fetch(done.reportUrl)).status).toBe(403);
  });

  it('has a template, which can be filled in', async () => {
    const [type] = await alice.nodes(
      '{ allFileImportTypes { edges { node { code templateUrl columns { name aliases type optional } } } } }',
    );
    expect(type.columns[2]).toEqual({
      name: 'price',
      aliases: ['unit price'],
      type: 'DECIMAL',
      optional: false,
    });
    const template = await (await fetch(type.templateUrl)).text();
    expect(template).toBe(`${HEADER},due_on,count,fragile,client_id\r\n`);
    await alice.import(`${template}A,Vase,2,COLD,2026-03-24,"1,200.00",Yes,`);
    expect(await alice.items()).toMatchObject([{ count: 1200, fragile: true, dueOn: '2026-03-24' }]);
  });
});

describe('an import that meets a full disk', () => {
  it('waits for hours, is logged once, and then goes on where it was', async () => {
    const app = await startStock();
    let alice = member(app);
    // SQLite gives the error of a full disk at this limit too.
    app.get(ItemImport).after = (ctx) => app.database.sql(ctx.asSystem('a test'))`PRAGMA max_page_count = 1`;
    const started = await startImport(alice, csvOf(3000), 'ITEMS');
    const complaints = () => app.logs.filter((line) => JSON.stringify(line).includes('disk is full'));
    await eventually(() => expect(complaints()).toHaveLength(1));
    for (let tries = 0; tries < 20; tries++) {
      // The schedules cannot be stored either.
      await app.runJobs().catch(({ code }) => expect(code).toBe('SERVICE_UNAVAILABLE'));
      app.clock.advance(300);
    }
    alice = member(app, alice.clientId, undefined, alice.userId);
    expect((await importOf(alice, started)).statusId).toBe('PROCESSING');
    expect(complaints()).toHaveLength(1);

    app.get(ItemImport).after = undefined;
    await app.database.transaction(
      app.system,
      (ctx) => app.database.sql(ctx)`PRAGMA max_page_count = 1000000`,
    );
    app.clock.advance(200);
    await eventually(
      async () => (app.clock.advance(1), await app.runJobs(), expect(await alice.items()).toHaveLength(3000)),
    );
  });
});
