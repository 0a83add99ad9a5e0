import { administer, onEachDatabase, writeFiles } from '@lys/test-support';
import { newProject } from './project.js';

const ENTITY = 'src/invoices/invoice/invoice.entity.ts';
const MODULE = 'src/invoices/invoices.module.ts';
const TAGS = `import { LysEntity, ParametricEntity, RowAccess } from '@lys/core';
import { Column, Entity, Index, ManyToOne, type Relation } from 'typeorm';
import { Invoice } from './invoice/invoice.entity.js';

@Entity('colour')
export class Colour extends ParametricEntity {}

@Entity('tag')
@RowAccess({ via: 'invoice' })
@Index(['invoice', 'uses'], { unique: true })
export class Tag extends LysEntity {
  @Index() @Column({ length: 20, default: "it's" }) label!: string;
  @ManyToOne(() => Invoice, { nullable: false, onDelete: 'CASCADE' }) invoice!: Relation<Invoice>;
  @Column({ type: 'integer', default: 0 }) uses!: number;
  @ManyToOne(() => Colour) colour!: Relation<Colour>;
  @Column({ type: 'uuid', nullable: true }) copyId!: string | null;
}
`;

let project;
const failure = (text) => ({ status: 1, output: expect.stringMatching(text) });

beforeAll(async () => {
  project = await newProject();
  await project.do('generate feature Invoice number:string total:decimal');
  writeFiles(project.cwd, { 'src/invoices/tags.ts': TAGS });
  project.edit(MODULE, 'entities: [Invoice', 'entities: [Tag, Colour, Invoice');
  project.edit(MODULE, /^/, "import { Colour, Tag } from './tags.js';\n");
  project.edit(ENTITY, /Column, Entity/, 'Column, Entity, ManyToOne, type Relation, Unique');
  project.edit(ENTITY, 'export class', "@Unique(['clientId', 'number'])\nexport class");
  project.edit(
    ENTITY,
    /\}\n$/,
    '@Column({ default: false }) paid!: boolean;\n@ManyToOne(() => Invoice) original!: Relation<Invoice>;\n}\n',
  );
  expect(await project.run('migrate generate --check')).toEqual(
    failure('The app invoices needs a migration'),
  );
  await project.do('migrate generate add-tags --no-build');
  expect(await project.do('migrate generate --check')).toContain('agree');
}, 120_000);

onEachDatabase('a generated migration', (server) => {
  it('is applied, undone and applied again, and keeps the rows that it did not make', async () => {
    const env = { DATABASE_URL: await server.create(), ENVIRONMENT: 'prod', SMTP_URL: 'smtp://127.0.0.1:1' };
    const lys = (command) => project.run(`migrate ${command} --no-build`, env);
    const sql = (text) => administer(env.DATABASE_URL, text);
    expect(await lys('status --check')).toEqual(failure('pending +invoices/0002-add-tags'));
    expect((await lys('up')).output).toMatch(/Applied invoices\/0002-add-tags\n$/);
    const [id, time] = ["'019b0000-0000-7000-8000-000000000001'", "'2030-01-01 00:00:00'"];
    await sql(
      `INSERT INTO invoice (id, created_at, updated_at, number, total, client_id) VALUES (${id}, ${time}, ${time}, 'A', 1, ${id})`,
    );

    expect(await lys('down')).toEqual(failure('add --yes'));
    expect(await lys('down --yes')).toEqual({ status: 0, output: 'Undid invoices/0002-add-tags\n' });
    expect(Object.keys((await sql('SELECT * FROM invoice'))[0]).sort()).toEqual([
      'client_id',
      'created_at',
      'id',
      'number',
      'total',
      'updated_at',
    ]);
    expect(await lys('up')).toEqual({ status: 0, output: 'Applied invoices/0002-add-tags\n' });
    expect([await sql('SELECT number FROM invoice'), await sql('SELECT * FROM tag')]).toEqual([
      [{ number: 'A' }],
      [],
    ]);
  }, 120_000);
});

describe('lys migrate generate', () => {
  it('sees a changed default, key and onDelete, and writes checks, partial indexes, join tables, a trash and a history', async () => {
    const file = 'src/invoices/tags.ts';
    project.edit(
      file,
      'Column, Entity',
      'Check, Column, DeleteDateColumn, JoinTable, ManyToMany, VersionColumn, Entity',
    );
    project.edit(file, 'LysEntity, P', 'KeepsHistory, LysEntity, SortIndex, WordIndex, P');
    project.edit(file, `default: "it's" })`, "default: 'new' }) @WordIndex()");
    project.edit(file, ", onDelete: 'CASCADE'", '');
    project.edit(file, "'integer'", "'bigint'");
    project.edit(
      file,
      'export class Tag extends LysEntity {',
      `@Check("label <> ''") @KeepsHistory() @SortIndex({ label: 'asc' })
      @Index(['invoice', 'label'], { unique: true, where: '"colourId" IS NOT NULL' })
      export class Tag extends LysEntity {
        @ManyToMany(() => Colour) @JoinTable() shades!: Colour[];
        @ManyToOne(() => Invoice, { onDelete: 'SET NULL' }) copy!: Relation<Invoice>;
        @VersionColumn() version!: number;
        @DeleteDateColumn() deletedAt!: Date | null;`,
    );
    await project.do('migrate generate more-habits');
    const written = project.read('src/invoices/migrations/0003-more-habits.ts').replace(/\s+/g, ' ');
    for (const step of [
      "changeColumn('tag', 'label', { default: 'new' })",
      "changeColumn('tag', 'invoice_id', { onDelete: null",
      "changeColumn('tag', 'copy_id', { references: 'invoice', onDelete: 'set null' })",
      "createIndex('tag', ['copy_id'])",
      `where: '("colour_id" IS NOT NULL) AND "deleted_at" IS NULL'`,
      "changeColumn('tag', 'uses', { type: 'bigint'",
      "addCheck('tag'",
      "createTable('tag_shades_colour'",
      "createTable('lys_tag_history'",
      '{ words: true }',
      "sorted: { label: 'dictionary' }",
    ])
      expect(written).toContain(step);
    expect(written.indexOf('dropIndex')).toBeGreaterThan(written.lastIndexOf('createIndex'));
    expect(await project.do('migrate generate --check')).toContain('agree');
    expect(await project.do('migrate up --no-build')).toContain('0003-more-habits');
  }, 120_000);

  it('refuses what would lose or lack values', async () => {
    const original = project.read(ENTITY);
    project.edit(ENTITY, '12, 2', '12, 1');
    project.edit(ENTITY, /\}\n$/, '@Column() payer!: string;\n}\n');
    expect(await project.run('migrate generate')).toEqual(
      failure(
        /invoice.total would go from decimal\(12, 2\) to decimal\(12, 1\)[^]*payer is new and required/,
      ),
    );
    writeFiles(project.cwd, { [ENTITY]: original });
  });

  it('keeps a column that no entity has, until it is told to drop it, which cannot be undone', async () => {
    project.edit(ENTITY, /@DecimalColumn.*/, '');
    project.edit('src/invoices/invoice/invoice.node.ts', /@Field\(\(\) => Decimal.*/, '');
    project.edit('src/invoices/invoice/invoice.webservices.ts', /, 'total'|aggregate: \['total'\],/g, '');
    expect(await project.do('migrate generate')).toContain('No entity has invoice.total, which is kept');
    expect(project.read('src/invoices/migrations/0004-update-schema.ts')).toContain(
      "changeColumn('invoice', 'total', { nullable: true })",
    );
    await project.do('migrate generate --drop');
    expect(await project.do('migrate up')).toContain('0005-update-schema');
    expect(await project.run('migrate down --no-build')).toEqual(
      failure('drops a column, which Lys cannot undo'),
    );
  }, 120_000);
});

it('generates a nullable field for a row that may be in the trash, and no key to an app that migrates later', async () => {
  const shop = await newProject();
  await shop.do('generate feature Customer name:string --soft-delete --app crm');
  await shop.do('generate feature Order customer:Customer --app sales');
  expect(shop.read('src/sales/order/order.node.ts')).toContain('CustomerNode, { nullable: true }');

  const entity = 'src/crm/customer/customer.entity.ts';
  shop.edit(entity, /^/, "import { ManyToOne } from 'typeorm';\n");
  shop.edit(entity, /\}\n$/, "@ManyToOne('order') firstOrder!: unknown;\n}\n");
  expect(await shop.run('migrate generate')).toEqual(
    failure('The app crm refers to the table order of sales, which migrates after it'),
  );
}, 120_000);
