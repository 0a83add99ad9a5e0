import { LysApp, LysEntity, RowAccess } from '@lys/core';
import { Composition, EntityModels, Migrator, Store } from '@lys/core/internal';
import { onEachDatabase, TestApp } from '@lys/test-support';
import { Check, Column, Entity, Index, JoinColumn, ManyToOne, RelationId } from 'typeorm';

const NOW = new Date();
const idOf = (n) => `019b0000-0000-7000-8000-00000000000${n}`;

onEachDatabase('a change of schema', (on) => {
  let url, steps, app;
  beforeEach(async () => void ([url, steps] = [await on.create(), []]));

  async function migrate(up, entities = []) {
    steps.push({ name: `000${steps.length + 1}`, up });
    @LysApp({ name: 'steps', migrations: [...steps], entities })
    class StepsModule {}
    app = await TestApp.start({ imports: [StepsModule], lys: { database: { url } } });
    return app.database.sql(app.system);
  }
  const codeOf = (work) =>
    work.then(
      () => 'OK',
      ({ code }) => code,
    );

  it('gives a new default to new rows only, even where the column is younger than a row', async () => {
    await migrate(async (schema) => {
      await schema.createTable('thing', {
        columns: { size: { type: 'integer', default: -1, nullable: true } },
      });
      await schema.sql`INSERT INTO thing (id, created_at, updated_at) VALUES (${idOf(1)}, ${NOW}, ${NOW})`;
      await schema.addColumn('thing', 'label', { type: 'string', default: "it's, (old)" });
    });
    const sql = await migrate(async (schema) => {
      await schema.changeColumn('thing', 'label', { default: 'new' });
      await schema.changeColumn('thing', 'size', { default: null });
    });
    await sql`INSERT INTO thing (id, created_at, updated_at) VALUES (${idOf(2)}, ${NOW}, ${NOW})`;
    expect(await sql`SELECT label, size FROM thing ORDER BY id`).toEqual([
      { label: "it's, (old)", size: -1 },
      { label: 'new', size: null },
    ]);
  });

  it('leaves a column empty that lost its default while it was required, and is optional now', async () => {
    await migrate((schema) =>
      schema.createTable('thing', { columns: { size: { type: 'integer', default: 1 } } }),
    );
    await migrate((schema) => schema.changeColumn('thing', 'size', { default: null }));
    const sql = await migrate((schema) => schema.changeColumn('thing', 'size', { nullable: true }));
    await sql`INSERT INTO thing (id, created_at, updated_at) VALUES (${idOf(1)}, ${NOW}, ${NOW})`;
    expect(await sql`SELECT size FROM thing`).toEqual([{ size: null }]);
  });

  it('widens an integer, and says why a column cannot become required', async () => {
    const sql = await migrate(async (schema) => {
      await schema.createTable('thing', {
        columns: { size: { type: 'integer', default: 1, nullable: true } },
      });
      await schema.changeColumn('thing', 'size', { type: 'bigint' });
    });
    await sql`INSERT INTO thing (id, created_at, updated_at, size) VALUES (${idOf(1)}, ${NOW}, ${NOW}, ${2 ** 40}), (${idOf(2)}, ${NOW}, ${NOW}, NULL)`;
    expect(Number((await sql`SELECT MAX(size) AS size FROM thing`)[0].size)).toBe(2 ** 40);
    await expect(
      migrate((schema) => schema.changeColumn('thing', 'size', { nullable: false })),
    ).rejects.toThrow('thing.size could not become required');
  });

  it("changes what a deletion does to a key's rows, keeps those rows, and can rename and drop that key", async () => {
    const key = { type: 'uuid', references: 'box', nullable: true };
    let sql = await migrate(async (schema) => {
      await schema.createTable('box', {});
      await schema.createTable('thing', { columns: { box_id: key }, indexes: [['box_id']] });
      await schema.addColumn('thing', 'spare_id', { ...key, onDelete: 'cascade' });
      for (const n of [1, 2])
        await schema.sql`INSERT INTO box (id, created_at, updated_at) VALUES (${idOf(n)}, ${NOW}, ${NOW})`;
      await schema.sql`INSERT INTO thing (id, created_at, updated_at, box_id, spare_id) VALUES (${idOf(1)}, ${NOW}, ${NOW}, ${idOf(1)}, ${idOf(2)})`;
    });
    expect(await codeOf(sql`DELETE FROM box WHERE id = ${idOf(1)}`)).toBe('CONFLICT');
    sql = await migrate(async (schema) => {
      await schema.renameColumn('thing', 'box_id', 'crate_id');
      await schema.changeColumn('thing', 'crate_id', { onDelete: 'set null' });
      await schema.changeColumn('thing', 'spare_id', { onDelete: null });
    });
    expect([
      await codeOf(sql`DELETE FROM box WHERE id = ${idOf(1)}`),
      await codeOf(sql`DELETE FROM box`),
    ]).toEqual(['OK', 'CONFLICT']);
    expect(await sql`SELECT crate_id, spare_id FROM thing`).toEqual([{ crate_id: null, spare_id: idOf(2) }]);
    sql = await migrate((schema) => schema.dropColumn('thing', 'spare_id'));
    expect(await codeOf(sql`DELETE FROM box`)).toBe('OK');
  });

  it('gives a column a foreign key once its values are all ids, and takes it away again', async () => {
    const sql = await migrate(async (schema) => {
      await schema.createTable('box', {});
      await schema.createTable('thing', { columns: { box_id: { type: 'uuid', nullable: true } } });
      await schema.sql`INSERT INTO thing (id, created_at, updated_at, box_id) VALUES (${idOf(1)}, ${NOW}, ${NOW}, ${idOf(7)}), (${idOf(2)}, ${NOW}, ${NOW}, NULL)`;
    });
    const addBox = () =>
      sql`INSERT INTO box (id, created_at, updated_at) VALUES (${idOf(7)}, ${NOW}, ${NOW})`;
    const change = (to) => migrate((schema) => schema.changeColumn('thing', 'box_id', to));
    const key = { references: 'box', onDelete: 'cascade' };
    await expect(change(key)).rejects.toThrow(`thing.box_id holds ${idOf(7)}, which is no id of box`);
    steps.pop();

    await addBox();
    await change(key);
    await sql`DELETE FROM box`;
    expect(await sql`SELECT id FROM thing`).toEqual([{ id: idOf(2) }]);

    await change({ references: null });
    expect(await codeOf(sql`UPDATE thing SET box_id = ${idOf(8)}`)).toBe('OK');
  });

  it('undoes a changed default, key and nullability, but no widening', async () => {
    const undo = () =>
      new Migrator(app.get(Store), app.get(Composition).migrationOwners).revert(`steps/${steps.pop().name}`);
    await migrate(async (schema) => {
      await schema.createTable('box', {});
      await schema.createTable('thing', {
        columns: {
          label: { type: 'string', length: 10, default: 'old' },
          box_id: { type: 'uuid', references: 'box', nullable: true },
          spare_id: { type: 'uuid', nullable: true },
        },
      });
    });
    const sql = await migrate(async (schema) => {
      await schema.renameColumn('thing', 'label', 'title');
      await schema.changeColumn('thing', 'title', { default: 'new', nullable: true });
      await schema.changeColumn('thing', 'box_id', { onDelete: 'cascade' });
      await schema.changeColumn('thing', 'spare_id', { references: 'box', onDelete: 'set null' });
    });
    await undo();
    await sql`INSERT INTO box (id, created_at, updated_at) VALUES (${idOf(1)}, ${NOW}, ${NOW})`;
    await sql`INSERT INTO thing (id, created_at, updated_at, box_id, spare_id) VALUES (${idOf(1)}, ${NOW}, ${NOW}, ${idOf(1)}, ${idOf(9)})`;
    expect(await sql`SELECT label FROM thing`).toEqual([{ label: 'old' }]);
    expect(await codeOf(sql`DELETE FROM box`)).toBe('CONFLICT');
    await expect(sql`UPDATE thing SET label = NULL`).rejects.toMatchObject({
      message: expect.stringMatching(/null/i),
    });

    await migrate((schema) => schema.changeColumn('thing', 'label', { length: 20 }));
    await expect(undo()).rejects.toThrow('it widens a column, which Lys cannot undo');
  });

  describe('that fails half way', () => {
    const addTrash = async (schema) => {
      await schema.createTable('note', { columns: { thing_id: { type: 'uuid', references: 'thing' } } });
      await schema.addColumn('thing', 'deleted_at', { type: 'timestamp', nullable: true });
      await schema.changeColumn('thing', 'size', { default: 2 });
      await schema.dropCheck('thing', 'size > 0');
      await schema.createIndex('thing', ['size'], { unique: true, where: 'deleted_at IS NULL' });
    };
    let sql;
    const insert = (n, size) =>
      sql`INSERT INTO thing (id, created_at, updated_at, size) VALUES (${idOf(n)}, ${NOW}, ${NOW}, ${size})`;
    const refusalOf = (up) =>
      migrate(up).then(
        () => 'applied',
        ({ message }) => (steps.pop(), message),
      );
    beforeEach(async () => {
      sql = await migrate((schema) =>
        schema.createTable('thing', { columns: { size: { type: 'integer' } }, checks: ['size > 0'] }),
      );
      for (const n of [1, 2]) await insert(n, 5);
    });

    it('names its step, leaves the schema as it was, and runs once the rows are corrected', async () => {
      expect(await refusalOf(addTrash)).toContain("The step was createIndex('thing', [ 'size' ]");
      expect(await codeOf(insert(3, 0))).toBe('INVALID_INPUT');
      expect(await refusalOf((schema) => schema.createTable('note', { checks: ['nonsense > 0'] }))).toMatch(
        'nonsense',
      );
      await sql`DELETE FROM thing WHERE id = ${idOf(2)}`;
      expect(await refusalOf(addTrash)).toBe('applied');
    });

    it('lists what a database without a rollback has kept', async () => {
      const message = await refusalOf(async (schema) => {
        await schema.addColumn('thing', 'twice', { type: 'integer', nullable: true });
        await schema.sql`UPDATE thing SET twice = size * 2`;
        await schema.addCheck('thing', 'twice > 1');
        await schema.addCheck('thing', 'twice < 9');
      });
      const keeps = on.name === 'MariaDB';
      expect(
        /by hand: addColumn\('thing', 'twice'.*; sql`UPDATE thing SET twice = size \* 2`\.$/m.test(message),
      ).toBe(keeps);
      expect((await sql`SELECT * FROM thing`)[0].twice).toBe(keeps ? 10 : undefined);
    });

    it('loses no column when it is being undone', async () => {
      await sql`DELETE FROM thing WHERE id = ${idOf(2)}`;
      await migrate((schema) => schema.createIndex('thing', ['size'], { unique: true }));
      await migrate(async (schema) => {
        await addTrash(schema);
        await schema.dropIndex('thing', ['size'], { unique: true });
        await schema.addCheck('thing', 'size < 99');
      });
      await sql`UPDATE thing SET deleted_at = ${NOW}`;
      await insert(2, 5);
      const migrator = new Migrator(app.get(Store), app.get(Composition).migrationOwners);
      await expect(migrator.revert('steps/0003')).rejects.toThrow(/cannot be undone.*createIndex/);
      expect([await codeOf(insert(3, 99)), await sql`SELECT id FROM thing WHERE deleted_at IS NULL`]).toEqual(
        ['INVALID_INPUT', [{ id: idOf(2) }]],
      );
      await sql`DELETE FROM thing WHERE id = ${idOf(1)}`;
      await migrator.revert('steps/0003');
    });
  });

  it("takes a column's checks and special indexes along when it is renamed, widened and dropped", async () => {
    await migrate(async (schema) => {
      const columns = {
        name: { type: 'string', length: 10 },
        cost: { type: 'decimal', precision: 5, scale: 1, default: '0' },
      };
      await schema.createTable('thing', { columns, checks: ['cost < 9.5', "name <> 'no'"] });
      await schema.createIndex('thing', ['name'], { unique: true, where: 'cost > 1' });
      await schema.createIndex('thing', ['name'], { words: true });
      for (const columns of [['name'], ['name', 'id']])
        await schema.createIndex('thing', columns, { sorted: { name: 'dictionary' } });
    });
    const sql = await migrate(async (schema) => {
      await schema.renameColumn('thing', 'name', 'label');
      await schema.changeColumn('thing', 'label', { length: 30 });
      await schema.changeColumn('thing', 'cost', { precision: 7, scale: 3 });
    });
    let count = 0;
    const insert = (label, cost) =>
      codeOf(
        sql`INSERT INTO thing (id, created_at, updated_at, label, cost) VALUES (${idOf(count++)}, ${NOW}, ${NOW}, ${label}, ${on.name === 'SQLite' ? cost * 1000 : cost})`,
      );
    const long = 'more than ten letters';
    const tries = [
      [long, 9],
      [long, 2],
      [long, 0.5],
      ['x', 9.5],
      ['no', 1],
    ];
    const outcomes = [];
    for (const row of tries) outcomes.push(await insert(...row));
    expect(outcomes).toEqual(['OK', 'CONFLICT', 'OK', 'INVALID_INPUT', 'INVALID_INPUT']);
    await migrate((schema) => schema.dropColumn('thing', 'label'));
    expect(Object.keys((await sql`SELECT * FROM thing`)[0])).toEqual([
      'id',
      'created_at',
      'updated_at',
      'cost',
    ]);
  });

  it('boots with a warning for a check, a partial index or an onDelete that the table lacks, and for what has no effect', async () => {
    @Entity('thing')
    @RowAccess('shared')
    @Check('"someSize" > 0')
    @Index(['someSize'], { where: '"nmae" IS NULL' })
    @Index(['name'], { unique: true, where: '"someSize" > 1' })
    class Thing extends LysEntity {
      @Column() name!: string;
      @Column() someSize!: number;
      @ManyToOne(() => Thing, { onDelete: 'SET NULL' }) other!: unknown;
      @RelationId('other') otherId!: string;
    }
    const columns = {
      name: { type: 'string' },
      some_size: { type: 'integer' },
      other_id: { type: 'uuid', nullable: true },
    };
    const warnings = () =>
      app.logs.filter(({ level }) => level === 'warn').map(({ msg, message = msg }) => message);
    await migrate((schema) => schema.createTable('thing', { columns, unique: [['name']] }), [Thing]);
    expect(warnings()).toEqual([
      expect.stringContaining('Thing has @RelationId, which Lys does not apply. Declare the key'),
      expect.stringContaining('names "nmae", which is none of its columns'),
      expect.stringContaining(
        'only the rows where "some_size" > 1, which no migration creates. Run lys migrate generate',
      ),
      expect.stringContaining('only the rows where "nmae" IS NULL'),
      expect.stringContaining('the check "some_size" > 0, which no migration creates'),
      expect.stringContaining("onDelete: 'SET NULL' for otherId, which no migration creates"),
    ]);
    await migrate(
      async (schema) => {
        await schema.dropIndex('thing', ['name'], { unique: true });
        await schema.createIndex('thing', ['name'], { unique: true, where: 'some_size>1' });
        await schema.addCheck('thing', 'some_size > 0');
        await schema.changeColumn('thing', 'other_id', { references: 'thing', onDelete: 'set null' });
      },
      [Thing],
    );
    expect(warnings()).toHaveLength(3);
  });
});

it('warns of a join column that is not the property it names, and of numbers in an enum of text', () => {
  enum Level {
    LOW,
  }
  @Entity('part')
  @RowAccess('shared')
  class Part extends LysEntity {
    @Column({ type: 'enum', enum: Level }) level!: Level;
    @Column({ type: 'integer', enum: Level }) sound!: Level;
    @Column('uuid') copyOfId!: string;
    @ManyToOne(() => Part) @JoinColumn({ name: 'copyOfId' }) original!: unknown;
    @Column('uuid') partOfId!: string;
    @ManyToOne(() => Part) @JoinColumn({ name: 'part_of_id' }) whole!: unknown;
  }
  expect(new EntityModels([Part]).warnings).toEqual([
    expect.stringMatching(/Part.original does not have copyOfId as its key.* name: 'copy_of_id'/),
    "Column Part.level holds text, and its enum has numbers. Give it type: 'integer'.",
  ]);
});
