import { signIn } from '@lys/test-support';
import iconv from 'iconv-lite';
import { FileStorage } from '../src/index.js';
import { csvOf, HEADER, member, startStock } from './stock.js';
import { ended, IMPORT, PREVIEW, upload } from './uploads.js';
import { odsRow, rawOds, rawXlsx, workbook } from './workbooks.js';

let app, alice;
beforeAll(async () => (app = await startStock()));
beforeEach(() => (alice = member(app)));

const inputsOf = ({ storedFileId }, answers = {}) => ({ storedFileId, typeId: 'ITEMS', ...answers });
const again = (preview, answers?, client = alice) =>
  client.get(PREVIEW, { inputs: inputsOf(preview, answers) });

describe('a preview', () => {
  it('says that a small ODS file has no sheet of the name that is given', async () => {
    const first = await alice.preview(await rawOds({ Stock: odsRow('sku', 'name', 'price', 'shelf') }));
    expect((await again(first, { sheet: 'Other' })).failure).toBe(
      'The file has no sheet Other. It has Stock.',
    );
  });

  it('shows what was found and the rows as they would be saved, and saves nothing', async () => {
    const file =
      'Stock\n\nRéférence;Note;Name;Price (€);Shelf;Due on\n007;new;Crème;1.234,5;cold;24/03/2026\n007;;Lamp;free;COLD;\n';
    expect(await alice.preview(iconv.encode(file, 'windows-1252'))).toMatchObject({
      format: 'CSV',
      encoding: 'windows-1252',
      delimiter: ';',
      headerRow: 3,
      totalRows: 2,
      columns: [
        { letter: 'A', header: 'Référence', column: 'sku', samples: ['007', '007'] },
        { letter: 'B', header: 'Note', column: null },
        ...['name', 'price', 'shelf', 'due_on'].map((column) => ({ column })),
      ],
      rows: [
        {
          row: 4,
          values: { sku: '007', name: 'Crème', price: '1234.5', shelf: 'COLD', due_on: '2026-03-24' },
          errors: [],
        },
        { row: 5, values: { due_on: null }, errors: [{ cell: 'D5', message: 'Price (€) must be a number' }] },
      ],
      warnings: [{ code: 'IGNORED_COLUMN' }, { code: 'DUPLICATE_KEY' }],
      questions: [],
      failure: null,
      unsettled: [],
    });
    expect([await alice.items(), await alice.nodes('{ allFileImports { edges { cursor } } }')]).toEqual([
      [],
      [],
    ]);
  });

  it('asks all its questions at once, and the import takes the answers', async () => {
    const file = iconv.encode(
      'Nr;name;price;shelf;due_on\nA;Лампа;1.234;COLD;03/04/26\nB;Desk;5;COLD;46471\n',
      'windows-1251',
    );
    const first = await alice.preview(file, { mapping: [], encoding: 'windows-1251' });
    expect(first.questions.map(({ option, column }) => `${option} ${column}`)).toEqual([
      'mapping sku',
      'decimalSeparator price',
      'dateOrder due_on',
      'dateSystem due_on',
      'twoDigitYearsFrom due_on',
    ]);
    expect(first.questions.slice(0, 2).map(({ choices }) => choices)).toEqual([
      [{ value: { header: 'Nr', letter: 'A', column: 'sku' }, example: 'A, B' }],
      [
        { value: '.', example: '1.234 is 1.234' },
        { value: ',', example: '1.234 is 1234' },
      ],
    ]);
    expect([first.rows[0].values, first.rows[0].errors[0].message]).toEqual([
      { name: 'Лампа', shelf: 'COLD' },
      'price depends on the option decimalSeparator',
    ]);

    const mapping = [{ header: 'nr', column: 'sku' }];
    const answers = {
      mapping,
      decimalSeparator: ',',
      dateOrder: 'DAY_FIRST',
      dateSystem: 1900,
      twoDigitYearsFrom: 1970,
    };
    const second = await again(first, answers);
    expect([second.questions[0].choices[0], second.rows[0].errors[0].message]).toEqual([
      { value: 'windows-1251', example: 'Лампа' },
      'name depends on the option encoding',
    ]);
    await ended(
      alice,
      await alice.do('startFileImport', inputsOf(first, { ...answers, encoding: 'windows-1251' }), IMPORT),
    );
    expect(await alice.items()).toMatchObject([
      { sku: 'A', name: 'Лампа', price: '1234.00', dueOn: '2026-04-03' },
      { sku: 'B' },
    ]);
  });

  it('asks which sheet, with the start of each', async () => {
    const top = HEADER.split(',');
    const first = await alice.preview(
      workbook('xlsx', { Old: [top, ['A', 'Old', 1, 'COLD']], New: [top, ['A', 'New', 2, 'COLD']] }),
    );
    expect(first).toMatchObject({ sheets: ['Old', 'New'], sheet: null, rows: [] });
    expect(first.questions[0].choices[1]).toEqual({
      value: 'New',
      example: 'sku, name, price, shelf / A, New, 2, COLD',
    });
    expect(await again(first, { sheet: 'New' })).toMatchObject({
      sheet: 'New',
      rows: [{ values: { price: '2' } }],
      questions: [],
    });
  });

  it('gives the cause that would fail the import', async () => {
    expect(await alice.preview(`${csvOf(2)}A,"Cut`)).toMatchObject({
      headerRow: 1,
      failure: expect.stringContaining('never closed'),
    });
  });

  it('is for those who may import that file', async () => {
    const preview = await alice.preview(csvOf(1));
    const colleague = (...rights) => member(app, alice.clientId, rights);
    const callers = [
      member(app),
      colleague('preview_file_import'),
      colleague('add_item'),
      app.client(),
      colleague('preview_file_import', 'add_item'),
      signIn(app, { superUser: true }),
    ];
    const codes = await Promise.all(
      callers.map((client) => client.code(PREVIEW, { inputs: inputsOf(preview) })),
    );
    expect(codes).toEqual([
      'NOT_FOUND',
      'PERMISSION_DENIED',
      'PERMISSION_DENIED',
      'ACCESS_DENIED_ERROR',
      'OK',
      'OK',
    ]);
  });

  it("works on a storage of the host's that cannot read a part", async () => {
    const storage = app.get(FileStorage);
    storage.readPart = undefined;
    const { totalRows } = await alice.preview(csvOf(3)).finally(() => delete storage.readPart);
    expect(totalRows).toBe(3);
  });
});

describe('a preview of a large file', () => {
  const ROWS = 40_000;
  const numbers = Array.from({ length: ROWS }, (_, at) => at);
  const shared = (index) => `<x:c t="s"><x:v>${index}</x:v></x:c>`;
  // Its texts are in the order of its columns, so the first row needs one from the very end.
  const xlsx = () =>
    rawXlsx(
      numbers
        .map(
          (at) =>
            `<x:row>${shared(at)}${shared(ROWS + at)}<x:c><x:v>1.5</x:v></x:c>${shared(2 * ROWS)}</x:row>`,
        )
        .join(''),
      [...numbers.map((at) => `S${at + 2}`), ...numbers.map(() => 'Item'), 'COLD']
        .map((text) => `<si><t xml:space="preserve">${text}</t></si>`)
        .join(''),
    );
  const FILES = {
    CSV: () => csvOf(4 * ROWS),
    XLSX: xlsx,
    ODS: () => rawOds({ Stock: numbers.map((at) => odsRow(`S${at + 2}`, 'Item', '1.5', 'COLD')).join('') }),
  };

  it.each(Object.keys(FILES))('in %s shows its first rows, and says what it has not seen', async (format) => {
    const { rows, ...preview } = await alice.preview(FILES[format]());
    expect(preview).toMatchObject({ format, totalRows: null, failure: null });
    expect(preview.unsettled).toContainEqual(expect.stringContaining('Only the first rows were read'));
    expect([rows.length, rows[19].values]).toEqual([
      20,
      { sku: 'S21', name: 'Item', price: '1.5', shelf: 'COLD' },
    ]);
  });

  it('fetches only its start, and leaves a late doubt to the import, which asks it as data', async () => {
    const { id: storedFileId } = await upload(
      alice,
      `${csvOf(300_000, (row) => `S${row},Item,1,COLD`)}Z,Item,1.234,COLD\n`,
      { typeId: 'ITEMS' },
    );
    const [storage, ends] = [app.get(FileStorage), []];
    const readPart = storage.readPart.bind(storage);
    storage.readPart = (key, start, end) => (ends.push(end), readPart(key, start, end));
    expect((await again({ storedFileId })).questions).toEqual([]);
    delete storage.readPart;
    expect(Math.max(...ends)).toBeLessThanOrEqual(4 * 1024 * 1024);
    const done = await ended(alice, await alice.do('startFileImport', inputsOf({ storedFileId }), IMPORT));
    expect(done).toMatchObject({
      statusId: 'FAILED',
      successRows: 0,
      questions: [{ option: 'decimalSeparator' }],
    });
  });
});

describe('a mapping', () => {
  const FILE = 'Liste\nNr;;price;price;Regal;count\nA;Lamp;1;2;COLD;many\n';
  const MAPPING = [
    { header: 'Nr', column: 'sku' },
    { header: '', letter: 'B', column: 'name' },
    { header: 'price', letter: 'D', column: 'price' },
    { header: 'REGAL', column: 'shelf' },
    { header: 'count' },
  ];

  it('places unknown, empty and twin headers, and leaves a known one out', async () => {
    const done = await alice.import(FILE, { mapping: MAPPING });
    expect([done.errors, done.warnings.map(({ cell }) => cell)]).toEqual([[], ['C3']]);
    expect(await alice.items()).toMatchObject([{ sku: 'A', name: 'Lamp', price: '2.00', count: null }]);
  });

  it('is asked for under a title, where no header is known', async () => {
    const { headerRow, delimiter, questions } = await alice.preview(
      'Liste, Mai\nNr;Ware;Preis;Regal\nA;Lampe, groß;1,5;COLD\n',
    );
    expect([headerRow, delimiter, questions.map(({ column }) => column)]).toEqual([
      2,
      ';',
      ['sku', 'name', 'price', 'shelf'],
    ]);
  });

  it('is refused by name if it does not fit the import or the file', async () => {
    const preview = await alice.preview(FILE);
    const refusal = async (entry) =>
      (await alice.error(PREVIEW, { inputs: inputsOf(preview, { mapping: [...MAPPING, entry] }) })).detail;
    expect(await refusal({ header: 'x', column: 'cost' })).toContain(
      'mapping.5.column must be one of sku, name',
    );
    expect(await refusal({ header: 'x', column: 'sku' })).toContain('names sku a second time');
    expect(await refusal({ header: 'x', letter: '3' })).toContain('letter must be');
    const { failure } = await again(preview, {
      mapping: [...MAPPING, { header: 'Datum', column: 'due_on' }],
    });
    expect(failure).toContain('names the header Datum, which is not there');

    const mapping = Object.entries({ A: 'sku', Lamp: 'name', 5: 'price', COLD: 'shelf' }).map(
      ([header, column]) => ({ header, column }),
    );
    expect((await alice.import('A,Lamp,5,COLD\nB,Desk,6,COLD\n', { mapping })).failure).toContain(
      'holds values, and not headers',
    );
  });
});
