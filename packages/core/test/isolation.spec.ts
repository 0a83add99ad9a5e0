import { randomUUID } from 'node:crypto';
import { Context, RowScope, toGlobalId, WriteAudit } from '@lys/core';
import { onEachDatabase } from '@lys/test-support';
import { And, Between, In, IsNull, LessThan, Like, MoreThan, Not, Or, Raw } from 'typeorm';
import { create, get, newTenant, NODE, remove, signIn, startSample, update } from './sample/callers.js';
import { Budget, Label, Note, Notice, Project, Task } from './sample/entities.js';

const names = (rows) => rows.map(({ name }) => name).sort();
const withoutRequestId = (error) => ({ ...error, requestId: undefined });

onEachDatabase('row isolation', (on) => {
  let app, db, acme, globex, ours, theirs, theirTask, theirId;

  beforeAll(async () => {
    app = await startSample({ on });
    db = app.database;
  });

  beforeEach(async () => {
    for (const entity of [Notice, Note, Project]) await db.query(app.system, entity).deleteAll();
    [acme, globex] = [newTenant(app), newTenant(app)];
    ours = await db.create(acme.ctx, Project, { name: 'ours', code: 'A', labelId: 'RED' });
    theirs = await db.create(globex.ctx, Project, { name: 'theirs', code: 'G', labelId: 'RED' });
    theirTask = await db.create(globex.ctx, Task, { name: 'their task', projectId: theirs.id });
    theirId = toGlobalId('ProjectNode', theirs.id);
  });

  it("answers for another client's row exactly as for one that does not exist", async () => {
    const ghost = toGlobalId('ProjectNode', randomUUID());
    for (const operation of [get('Project'), NODE, update('Project'), remove('Project')]) {
      const [real, missing] = await Promise.all(
        [theirId, ghost].map((id) => acme.error(operation, { id, inputs: { name: 'x' } })),
      );
      expect(real.code).toBe('NOT_FOUND');
      expect(withoutRequestId(real)).toEqual(withoutRequestId(missing));
    }
    expect(await db.query(globex.ctx, Project).one()).toEqual(theirs);
  });

  it('refuses to create a row in another client, or to move one there, as if that client did not exist', async () => {
    const id = toGlobalId('ProjectNode', ours.id);
    for (const operation of [create('Project'), update('Project'), create('Note')]) {
      const [real, missing] = await Promise.all(
        [globex.clientGlobalId, toGlobalId('ClientNode', randomUUID())].map((clientId) =>
          acme.error(operation, { id, inputs: { name: 'x', clientId } }),
        ),
      );
      expect(real).toMatchObject({ code: 'NOT_FOUND', fields: [{ path: 'clientId' }] });
      expect(withoutRequestId(real)).toEqual(withoutRequestId(missing));
    }
    expect(names(await db.query(globex.ctx, Project).many())).toEqual(['theirs']);
  });

  it("refuses to refer to another client's row, by a relation or by a soft reference", async () => {
    const task = await acme.get(create('Task'), {
      inputs: { name: 'ours', projectId: toGlobalId('ProjectNode', ours.id) },
    });
    const note = await acme.get(create('Note'), { inputs: { name: 'ours' } });
    const inputs = { name: 'x', projectId: theirId };
    for (const [operation, id] of [
      [create('Task')],
      [update('Task'), task.id],
      [create('Note')],
      [update('Note'), note.id],
    ]) {
      expect(await acme.error(operation, { id, inputs })).toMatchObject({
        code: 'NOT_FOUND',
        fields: [{ path: 'projectId' }],
      });
    }
  });

  it('refuses to plant a row on another user', async () => {
    const inputs = { name: 'x', userId: toGlobalId('UserNode', globex.userId) };
    expect(await acme.error(create('Note'), { inputs })).toMatchObject({
      code: 'NOT_FOUND',
      fields: [{ path: 'userId' }],
    });
  });

  it('refuses a change that would take a row out of reach', async () => {
    const colleague = signIn(app, { clients: [{ id: acme.clientId, owner: false, webservices: [] }] });
    const { id } = await colleague.get(create('Note'), { inputs: { name: 'shared with Acme' } });
    expect(await acme.code(update('Note'), { id, inputs: { clientId: null } })).toBe('PERMISSION_DENIED');
    expect(await acme.get(get('Note', 'clientId'), { id })).toEqual({ clientId: acme.clientGlobalId });
    expect(await colleague.code(update('Note'), { id, inputs: { clientId: null } })).toBe('OK');
  });

  it('scopes a child by its parent', async () => {
    const id = toGlobalId('TaskNode', theirTask.id);
    for (const operation of [get('Task'), update('Task'), remove('Task')]) {
      expect(await acme.code(operation, { id, inputs: { name: 'x' } })).toBe('NOT_FOUND');
    }
    expect(await globex.get(get('Task', 'project { name }'), { id })).toEqual({
      project: { name: 'theirs' },
    });
  });

  it('scopes nested relations, in both directions', async () => {
    await db.create(app.system, Notice, { name: 'news', projectId: theirs.id });
    const notices = '{ allNotices { edges { node { project { name } } } } }';
    expect(await acme.nodes(notices)).toEqual([{ project: null }]);
    expect(await globex.nodes(notices)).toEqual([{ project: { name: 'theirs' } }]);
    const [project] = await acme.nodes(
      '{ allProjects { edges { node { label { projects { name tasks { name } } } } } } }',
    );
    expect(project.label.projects).toEqual([{ name: 'ours', tasks: [] }]);
    expect((await db.query(acme.ctx, Notice).with('project').one()).project).toBeNull();
    expect(await db.load(acme.ctx, Task, 'projectId', theirs.id)).toEqual([]);
  });

  it('scopes filters and searches on a relation, and sub-queries', async () => {
    const labelsFor = (ctx) => db.query(ctx, Label);
    const probes = [
      (ctx) => labelsFor(ctx).where({ projects: { name: 'theirs' } }),
      (ctx) => labelsFor(ctx).where({ projects: { tasks: { name: 'their task' } } }),
      (ctx) => labelsFor(ctx).contains('projects.name', 'their'),
      (ctx) => labelsFor(ctx).whereIn('id', db.query(ctx, Project).where({ code: 'G' }), 'labelId'),
    ];
    for (const probe of probes)
      expect([await probe(acme.ctx).count(), await probe(globex.ctx).count()]).toEqual([0, 1]);
    expect(await labelsFor(acme.ctx).whereNotIn('id', db.query(acme.ctx, Project), 'labelId').count()).toBe(
      2,
    );
  });

  it("hides another client's row from totalCount", async () => {
    expect(await acme.get('{ allProjects { pageInfo { totalCount } } }')).toEqual({
      pageInfo: { totalCount: 1 },
    });
    expect(await acme.get('{ allProjects(search: "theirs") { pageInfo { totalCount } } }')).toEqual({
      pageInfo: { totalCount: 0 },
    });
  });

  it('shows a relation that inherits visibility, but does not let a caller attach a hidden row to it', async () => {
    const [mine, other] = [
      await db.create(app.system, Budget, { memo: 'ours' }),
      await db.create(app.system, Budget, { memo: 'secret' }),
    ];
    await db.update(app.system, Project, ours.id, { budgetId: mine.id });
    const id = toGlobalId('ProjectNode', ours.id);
    expect(await acme.get(get('Project', 'budget { memo }'), { id })).toEqual({ budget: { memo: 'ours' } });
    expect(await db.query(acme.ctx, Budget).count()).toBe(0);
    expect(
      await acme.code(update('Project'), { id, inputs: { budgetId: toGlobalId('BudgetNode', other.id) } }),
    ).toBe('NOT_FOUND');
  });

  it('keeps the scopes of two root fields of one request apart, in either order', async () => {
    const mixed = signIn(app, {
      webservices: ['all_projects'],
      clients: [{ id: acme.clientId, owner: false, webservices: ['project'] }],
    });
    const wide = 'wide: allProjects(search: "ours") { edges { node { label { projects { name } } } } }';
    const narrow = `narrow: project(id: "${toGlobalId('ProjectNode', ours.id)}") { label { projects { name } } }`;
    for (const query of [`{ ${wide} ${narrow} }`, `{ ${narrow} ${wide} }`]) {
      const { data } = await mixed.send(query);
      expect(names(data.wide.edges[0].node.label.projects)).toEqual(['ours', 'theirs']);
      expect(names(data.narrow.label.projects)).toEqual(['ours']);
    }
  });

  it.each([undefined, null])('refuses a condition that is %s, and changes nothing', async (missing) => {
    const query = db.query(app.system, Project);
    const conditions = [
      { code: missing },
      { code: In([missing]) },
      { code: Not(missing) },
      { label: missing },
      { label: { id: missing } },
    ];
    const attempts = [
      ...conditions.flatMap((where) => [
        () => query.where(where).first(),
        () => query.where(where).deleteAll(),
      ]),
      () => query.withId(missing).first(),
      () => db.update(app.system, Project, missing, { name: 'x' }),
      () => db.delete(app.system, Project, missing),
    ];
    for (const attempt of attempts) await expect(attempt()).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    expect(names(await query.whereGiven({ code: missing }).many())).toEqual(['ours', 'theirs']);
  });

  it("keeps an OR of the app's own inside the scope", async () => {
    const projects = db.query(acme.ctx, Project);
    const wide = [
      projects.where({ name: 'ours' }).orWhere({ name: 'theirs' }),
      projects.orWhere({}),
      projects.where({ name: 'none' }).orWhere({ clientId: In([acme.clientId, globex.clientId]) }),
      projects.where({ name: Or(In(['ours']), Not('ours')) }),
      projects.contains(['code', 'name'], 'rs'),
    ];
    for (const query of wide) {
      expect(names(await query.orderBy('dueOn').many())).toEqual(['ours']);
      expect(await query.updateAll({ price: '1' })).toBe(1);
    }
    expect(await wide[0].deleteAll()).toBe(1);
    expect(await db.query(app.system, Project).many()).toEqual([theirs]);
  });

  it("understands TypeORM's operators, and takes no SQL or look-alike from a condition", async () => {
    const all = db.query(app.system, Project);
    expect(
      names(await all.where({ code: And(MoreThan('A'), LessThan('H')), price: IsNull() }).many()),
    ).toEqual(['theirs']);
    expect(names(await all.where({ code: Between('A', 'B'), labelId: Not(IsNull()) }).many())).toEqual([
      'ours',
    ]);
    expect(await all.where({ code: In([]) }).count()).toBe(0);
    expect(await all.where({ budget: IsNull(), label: Not(IsNull()) }).count()).toBe(2);
    expect(await all.where({ code: Like('%') }).count()).toBe(
      await all.where({ code: Not(IsNull()) }).count(),
    );
    await expect(all.where({ code: Raw(() => '1 = 1') }).many()).rejects.toThrow('not supported');
    const lookAlike = JSON.parse(JSON.stringify(Not('x')));
    await expect(all.where({ code: lookAlike }).many()).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  });

  it('gives no rows for an empty list of clients', async () => {
    const ctx = new Context({
      caller: { kind: 'anonymous' },
      scope: RowScope.ofClients([]),
      requestId: 'test',
    });
    for (const entity of [Project, Task, Note]) {
      expect([await db.query(ctx, entity).count(), await db.query(ctx, entity).deleteAll()]).toEqual([0, 0]);
    }
  });

  it('lets two clients use the same unique value, and names the field in a conflict within one', async () => {
    expect(await acme.code(create('Project'), { inputs: { name: 'x', code: 'G' } })).toBe('OK');
    expect(await acme.error(create('Project'), { inputs: { name: 'x', code: 'A' } })).toMatchObject({
      code: 'CONFLICT',
      detail: 'code is already used by another project',
      fields: [{ path: 'code' }],
    });
    await expect(db.create(acme.ctx, Project, { id: theirs.id, name: 'x' })).rejects.toThrow(
      'id cannot be chosen',
    );
  });

  it('refuses the global id of one type where another is expected', async () => {
    const asTask = toGlobalId('TaskNode', ours.id);
    expect(await acme.code(get('Project'), { id: asTask })).toBe('NOT_FOUND');
    expect(await acme.code(remove('Project'), { id: asTask })).toBe('NOT_FOUND');
    expect(await acme.code(create('Task'), { inputs: { name: 'x', projectId: asTask } })).toBe('NOT_FOUND');
  });

  it('lets everyone read shared rows, and only a caller with all rows write them', async () => {
    const admin = signIn(app, { superUser: true });
    const { id } = await admin.get(create('Notice'), { inputs: { name: 'news' } });
    expect(await acme.get(get('Notice', 'name'), { id })).toEqual({ name: 'news' });
    for (const operation of [create('Notice'), update('Notice'), remove('Notice')]) {
      expect(await acme.code(operation, { id, inputs: { name: 'x' } })).toBe('PERMISSION_DENIED');
    }
    const labels = await app.client().nodes('{ allLabels { edges { node { code projects { name } } } } }');
    expect(labels).toContainEqual({ code: 'RED', projects: [] });
  });

  it('refuses an unknown or disabled code, but lets a row keep the one it has', async () => {
    for (const labelId of ['GREEN', 'red', 'RED ', 'RETIRED']) {
      expect(await acme.error(create('Project'), { inputs: { name: 'x', labelId } })).toMatchObject({
        code: 'NOT_FOUND',
        fields: [{ path: 'labelId' }],
      });
    }
    await db.update(app.system, Project, ours.id, { labelId: 'RETIRED' });
    expect(await db.update(acme.ctx, Project, ours.id, { name: 'kept', labelId: 'RETIRED' })).toMatchObject({
      name: 'kept',
    });
  });

  it("audits a super user's writes, and nobody else's", async () => {
    const admin = signIn(app, { superUser: true });
    const { id } = await admin.get(create('Project'), {
      inputs: { name: 'new', clientId: globex.clientGlobalId },
    });
    await admin.get(update('Project'), { id: theirId, inputs: { name: 'a secret' } });
    await admin.error(update('Project'), { id, inputs: { code: 'G' } });
    await admin.get(remove('Project'), { id: theirId });
    const audit = await db
      .query(app.system, WriteAudit)
      .where({ userId: In([admin.userId, acme.userId, globex.userId]) })
      .many();
    expect(audit).toMatchObject([
      { action: 'create', entity: 'project', webservice: 'createProject', userId: admin.userId },
      { action: 'update', rowId: theirs.id, properties: ['name'] },
      { action: 'delete', rowId: theirs.id },
    ]);
    expect(await db.query(acme.ctx, WriteAudit).count()).toBe(0);
  });

  it('asks a caller who has no client, or several, to name one', async () => {
    const clients = [acme, globex].map(({ clientId: id }) => ({ id, owner: true, webservices: [] }));
    for (const caller of [signIn(app, { superUser: true }), signIn(app, { clients })]) {
      expect(await caller.error(create('Project'), { inputs: { name: 'x' } })).toMatchObject({
        code: 'INVALID_INPUT',
        fields: [{ path: 'clientId' }],
      });
    }
  });

  it('runs raw SQL only through asSystem, which needs a reason', async () => {
    expect(() => db.sql(acme.ctx)).toThrow('asSystem');
    expect(() => acme.ctx.asSystem(' ')).toThrow('needs a reason');
    const hostile = "x' OR '1'='1";
    const rows = await db.sql(
      acme.ctx.asSystem('a report'),
    )`SELECT name FROM project WHERE code = ${'G'} OR name = ${hostile}`;
    expect(rows).toEqual([{ name: 'theirs' }]);
  });
});
