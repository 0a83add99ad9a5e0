import { Fixtures, LysApp } from '@lys/core';
import { onEachDatabase, TestApp } from '@lys/test-support';
import { Label, LabelFixtures, Notice, Project } from './sample/entities.js';
import { SampleModule } from './sample/sample.module.js';

const clientId = '019b0000-0000-7000-8000-000000000001';

function fixture(name, entity, rows, options = {}) {
  return {
    [name]: class extends Fixtures(entity, options) {
      rows() {
        return rows;
      }
    },
  }[name];
}

const projects = (rows, options?) =>
  fixture(
    'Projects',
    Project,
    rows.map((row) => ({ clientId, name: 'first', ...row })),
    { key: ['code'], ...options },
  );

onEachDatabase('fixtures', (on) => {
  let database;
  const optionsFor = (fixtures, environment = 'dev') => {
    @LysApp({ name: 'seeds', fixtures })
    class SeedsModule {}
    return { imports: [SeedsModule, SampleModule], lys: { database, environment } };
  };
  const boot = (...fixtures) => TestApp.start(optionsFor(fixtures));
  const all = (app, entity) => app.database.query(app.system, entity).many();

  beforeEach(async () => {
    database = { url: await on.create(), poolSize: 1 };
  });

  it('load after those that they depend on, and change nothing the second time', async () => {
    const listed = projects([{ code: 'A', labelId: 'RED', price: '1.5', startedAt: new Date(0) }], {
      dependsOn: () => [LabelFixtures],
    });
    const dump = async (app) => [
      await all(app, Project),
      await all(app, Label),
      await app.database.sql(app.system)`SELECT * FROM lys_fixture_row ORDER BY id`,
    ];
    const first = await dump(await boot(listed));
    expect(first[0]).toMatchObject([{ code: 'A', price: '1.50' }]);
    expect(await dump(await boot(listed))).toEqual(first);
  });

  it('apply a changed declaration, but not over what someone changed or deleted', async () => {
    const app = await boot(projects([{ code: 'A', price: '1' }, { code: 'B' }]));
    const rows = app.database.query(app.system, Project);
    await rows.where({ code: 'A' }).updateAll({ name: 'edited', dueOn: '2026-01-01' });
    await rows.where({ code: 'B' }).deleteAll();
    await app.database.update(app.system, Label, 'RED', { enabled: false });

    await boot(
      projects([
        { code: 'A', name: 'second', price: '2', dueOn: '2030-01-01', startedAt: new Date(0) },
        { code: 'B', name: 'second' },
      ]),
    );
    expect(await rows.many()).toMatchObject([
      { name: 'edited', dueOn: '2026-01-01', price: '2.00', startedAt: new Date(0) },
    ]);
    expect(await app.database.query(app.system, Label).withId('RED').one()).toMatchObject({ enabled: false });
  });

  it.each([
    ['keep', ['A', 'B', 'by hand']],
    ['remove', ['A', 'by hand']],
  ])('%s the rows that they loaded earlier, and never touch any other', async (earlierRows, left) => {
    const app = await boot(projects([{ code: 'A' }, { code: 'B' }]));
    await app.database.create(app.system, Project, { clientId, name: 'x', code: 'by hand' });
    await boot(projects([{ code: 'A' }], { earlierRows }));
    expect((await all(app, Project)).map(({ code }) => code)).toEqual(left);
  });

  it('disable a removed code, and enable it when it is listed again', async () => {
    const labels = (...ids) =>
      fixture(
        'MoreLabels',
        Label,
        ids.map((id) => ({ id })),
        { earlierRows: 'remove' },
      );
    const isEnabled = async (app) =>
      (await app.database.query(app.system, Label).withId('GREEN').one()).enabled;
    expect(await isEnabled(await boot(labels('GREEN')))).toBe(true);
    expect(await isEnabled(await boot(labels()))).toBe(false);
    expect(await isEnabled(await boot(labels('GREEN')))).toBe(true);
  });

  it('load only in their environments', async () => {
    const listed = [projects([{ code: 'A' }], { environments: ['demo'] })];
    expect(await all(await TestApp.start(optionsFor(listed, 'dev')), Project)).toEqual([]);
    expect(await all(await TestApp.start(optionsFor(listed, 'demo')), Project)).toHaveLength(1);
  });

  it('name a cycle', async () => {
    const Hen = fixture('Hen', Notice, [], { dependsOn: () => [Egg] });
    const Egg = fixture('Egg', Notice, [], { dependsOn: () => [Hen] });
    expect(await TestApp.refusal(optionsFor([Hen, Egg]))).toContain('Hen → Egg → Hen');
  });

  it('load all or nothing, and name the fixture and the cause', async () => {
    const good = projects([{ code: 'A' }]);
    for (const [bad, problem] of [
      [fixture('Bad', Notice, [{ name: 'no id' }]), 'Fixture Bad failed: a row has no id'],
      [
        fixture('Bad', Notice, [{ name: 'x'.repeat(21) }], { key: ['name'] }),
        'name must have at most 20 characters',
      ],
      [fixture('Bad', Label, [{ id: 'RED' }]), 'Bad lists the row RED already'],
    ]) {
      expect(await TestApp.refusal(optionsFor([good, bad]))).toContain(problem);
    }
    expect(await all(await boot(), Project)).toEqual([]);
  });
});
