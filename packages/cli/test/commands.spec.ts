import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  eventually,
  freePort,
  inBrowser,
  launchBrowser,
  onEachDatabase,
  postgres,
  temporaryFolder,
  TestClient,
  writeFiles,
} from '@lys/test-support';
import { buildSchema } from 'graphql';
import { lys, newProject } from './project.js';

let project;
beforeAll(async () => {
  project = await newProject();
  await project.do('generate feature Invoice number:string:unique total:decimal');
  await project.do('migrate up');
}, 120_000);

const NO_DATABASE = { DATABASE_URL: 'postgres://app:a-long-password@127.0.0.1:1/none' };
const PROD = { ENVIRONMENT: 'prod', FRONT_URL: 'https://app.example.com' };
const failure = (text) => ({ status: 1, output: expect.stringMatching(text) });
const isReady = (port) =>
  eventually(async () => expect((await fetch(`http://127.0.0.1:${port}/health/ready`)).status).toBe(200), 50);

describe('lys', () => {
  it('explains itself, and fails on what it does not know', async () => {
    const run = (...args) => lys(args, { cwd: temporaryFolder() }).ended;
    expect(await run('--help')).toMatchObject({
      status: 0,
      output: expect.stringContaining('create-super-user'),
    });
    expect([
      await run('docter'),
      await run('migrate', 'dwon'),
      await run('run', '--port', 'x'),
      await run('doctor'),
    ]).toEqual([
      failure('Did you mean doctor'),
      failure('too many arguments'),
      failure('whole number'),
      failure('no package.json here'),
    ]);
  });

  it('says what to do about two files that import each other', async () => {
    writeFiles(project.cwd, {
      'dist/ticket.js': "import './note.js'; export class Ticket {}",
      'dist/note.js': "import { Ticket } from './ticket.js'; export const parent = Ticket;",
    });
    expect(await project.run('access --no-build --module dist/ticket.js')).toEqual(
      failure(/'Ticket'.*note.js[^]*import each other/),
    );
  });

  it('makes no project over files, or without its packages', async () => {
    const cwd = temporaryFolder();
    writeFiles(cwd, { 'taken/mine.txt': 'mine' });
    expect(await lys(['new', 'taken'], { cwd }).ended).toEqual(failure('not an empty folder'));
    expect(await lys(['new', 'shop', '--from', 'taken'], { cwd }).ended).toEqual(
      failure('lacks lys-base-0.2.0.tgz'),
    );
    expect(readdirSync(cwd, { recursive: true })).toEqual(['taken', 'taken/mine.txt']);
  });

  it('prints the schema and the access, with no database', async () => {
    expect(
      buildSchema(await project.do('schema --no-build', NO_DATABASE)).getType('InvoiceNode'),
    ).toBeDefined();
    const { webservices, entities } = JSON.parse(
      await project.do('access --format json --no-build', NO_DATABASE),
    );
    const callersOf = (wanted) =>
      webservices.find(({ name }) => name === wanted).callers.map(({ who, rows }) => `${who}: ${rows}`);
    expect(['updateInvoice', 'allLanguages', 'user', 'allLogs'].map(callersOf)).toEqual([
      ['staff by role: all', "a client's owner, or a member by role: their client's", 'super user: all'],
      ['anyone: shared ones, to read', 'super user: all'],
      ['any user: their own', 'staff by role: all', 'super user: all'],
      ['super user: all'],
    ]);
    expect(entities).toContainEqual({ name: 'Invoice', rule: 'the client in clientId' });
    expect(await project.do('access --no-build')).toMatch(/^allInvoices +Invoice +staff by role +all$/m);
  });

  it('makes a super user, who signs in to one of several processes, which are replaced when they die', async () => {
    const create = (password) =>
      project.run('create-super-user --email root@example.com --no-build', {}, password);
    expect([
      await create('short\n'),
      await create('a password 1\r\n'),
      await create('a password 1'),
    ]).toMatchObject([failure('password'), { status: 0 }, failure('already has an account')]);

    const port = await freePort();
    const server = project.start(`run --no-build --workers 2 --host 127.0.0.1 --port ${port}`);
    const listening = () => server.output.match(/Listening on/g)?.length;
    await eventually(() => expect(listening()).toBe(2), 50);
    const root = await new TestClient(`http://127.0.0.1:${port}`).signIn('root@example.com', 'a password 1');
    expect(await root.code('{ allLogs { edges { cursor } } }')).toBe('OK');

    process.kill(
      await eventually(() => Number(/"pid":(\d+).*"msg":"Request"/.exec(server.output)[1])),
      'SIGKILL',
    );
    await eventually(() => expect(listening()).toBe(3), 50);
    expect(await project.run(`run --no-build --port ${port}`)).toEqual(failure('is in use'));
    server.child.kill();
    expect((await server.ended).status).toBe(0);
    expect(await project.run('run --no-build --workers 2', NO_DATABASE)).toEqual(failure('cannot be opened'));
  }, 120_000);

  it('runs a worker until it is stopped, and loads the fixtures', async () => {
    const worker = project.start('worker --no-build');
    await eventually(() => expect(worker.output).toContain('The worker is running.'), 50);
    expect((await worker.stop()).status).toBe(0);
    expect(await project.do('fixtures --no-build')).toContain('invoices');
  });

  it('finds every problem of a deployment at once, and shows no password', async () => {
    expect(await project.do('doctor --no-build', PROD)).toMatch(/ok +database[^]*warning +Redis/);
    const { status, output } = await project.run('doctor --no-build', {
      ...PROD,
      ...NO_DATABASE,
      REDIS_URL: 'redis://127.0.0.1:1',
      SMTP_URL: 'smtp://127.0.0.1:1',
    });
    expect([status, output.match(/^problem +\S+/gm).map((line) => line.split(/ +/)[1])]).toEqual([
      1,
      ['database', 'Redis', 'e-mail'],
    ]);
    expect(output).not.toContain('a-long-password');
    expect(await project.run('doctor --no-build', { ENVIRONMENT: 'production' })).toEqual(
      failure(/problem +configuration +Option environment/),
    );
  });

  it('restarts after a change that compiles, and not after one that does not', async () => {
    const port = await freePort();
    const server = project.start(`run --reload --port ${port}`);
    await isReady(port);
    project.edit('src/main.ts', 'Listening on', 'Now on ${missing}');
    await eventually(() => expect(server.output).toContain("Cannot find name 'missing'"), 50);
    await isReady(port);
    project.edit('src/main.ts', ' ${missing}', '${process.exit(3) as string}');
    await eventually(() => expect(server.output).toContain('It starts again after the next build'), 50);
    project.edit('src/main.ts', '${process.exit(3) as string}', '');
    await eventually(() => expect(server.output).toContain('Now on http'), 50);
    server.child.kill();
    expect((await server.ended).status).toBe(0);
  }, 120_000);
});

inBrowser('the page of lys access', () => {
  it('filters its webservices', async () => {
    await project.do('access --no-build --format html --output out/access.html');
    const page = await (await launchBrowser()).newPage();
    await page.goto(pathToFileURL(join(project.cwd, 'out/access.html')).href);
    await page.getByLabel('Filter').fill('deleteinvoice');
    expect(await page.locator('tbody:visible').allInnerTexts()).toEqual([
      expect.stringContaining("their client's"),
    ]);
  });
});

onEachDatabase(
  'lys doctor',
  (on) => {
    it('fails a database that takes no writes', async () => {
      const DATABASE_URL = await on.create();
      await project.do('migrate up --no-build', { DATABASE_URL });
      const readOnly = `${DATABASE_URL}?options=-c%20default_transaction_read_only%3Don`;
      expect(await project.run('doctor --no-build', { DATABASE_URL: readOnly })).toEqual(
        failure(/problem +database .*read-only/),
      );
    });
  },
  [postgres],
);

describe('lys generate', () => {
  it.each([
    ['feature Invoice', 'has the entity Invoice already'],
    ['feature Order total:money', 'the type must be string, '],
    ['feature Order total:decimal:required', 'must be optional or unique'],
    ['feature Order client-id:string', 'has the field clientId already'],
    ['feature Order note:text:unique', 'cannot be unique'],
    ['feature Invoices', 'has the webservice allInvoices already'],
    ['feature Order parent:Order', 'Make that field optional'],
    ['feature Order status:enum', 'as in status:enum=OPEN/CLOSED'],
    ['feature Order notes:text:many', 'many goes after an entity'],
    ['feature Order version:int --versioned', 'has the field version already'],
    ['feature User', 'has the name User already'],
    ['feature ../Order', 'cannot name an entity'],
    ['app invoices', 'an app named invoices already'],
  ])('refuses %s, and writes nothing', async (command, reason) => {
    const before = readdirSync(join(project.cwd, 'src'), { recursive: true });
    expect(await project.run(`generate ${command}`)).toEqual(failure(reason));
    expect(readdirSync(join(project.cwd, 'src'), { recursive: true })).toEqual(before);
  });

  it('only lists the files of a dry run', async () => {
    expect(await project.do('generate app billing --dry-run')).toContain(
      'CREATE src/billing/billing.module.ts',
    );
    expect([
      existsSync(join(project.cwd, 'src/billing')),
      project.read('src/app.module.ts').includes('Billing'),
    ]).toEqual([false, false]);
  });
});
