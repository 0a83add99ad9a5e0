import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryFolder, TestClient, whenFileEnds } from '@lys/test-support';
import { run, serve } from './built-demo.js';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const page = readFileSync(join(root, 'docs/writing-an-app.md'), 'utf8');

/** Inside the repository, so that the app finds the packages. */
function buildTheApp() {
  mkdirSync(join(root, 'tmp'), { recursive: true });
  const folder = mkdtempSync(join(root, 'tmp/tutorial-'));
  whenFileEnds(() => rmSync(folder, { recursive: true }));
  const copied = ['package.json', 'tsconfig.json'].map((name) => [
    name,
    readFileSync(join(root, 'apps/catalog', name), 'utf8'),
  ]);
  const written = [...page.matchAll(/```ts\n\/\/ (src\/\S+)\n([^]*?)```/g)].map((match) => match.slice(1));
  for (const [name, text] of [...copied, ...written]) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  const compiler = spawnSync(
    process.execPath,
    [join(root, 'node_modules/typescript/bin/tsc'), '--project', folder],
    { encoding: 'utf8' },
  );
  expect([compiler.stdout, compiler.status]).toEqual(['', 0]);
  return join(folder, 'dist/main.js');
}

it('the app of "Writing an app" compiles, runs, and keeps an invoice from another client', async () => {
  const workingFolder = temporaryFolder();
  await run('migrate', { DATA_DIR: join(workingFolder, 'data') }).ended;
  const { url } = await serve({}, buildTheApp(), workingFolder);
  const [alice, bob] = await Promise.all(
    ['alice@acme.example', 'bob@globex.example'].map((address) =>
      new TestClient(url).signIn(address, 'catalog-demo-1'),
    ),
  );

  const { id } = await alice.get(/```graphql\n([^]*?)```/.exec(page)[1]);
  const list = '{ allInvoices(orderBy: { total: true }) { edges { node { id total } } } }';
  expect([await alice.nodes(list), await bob.nodes(list)]).toEqual([[{ id, total: '120.00' }], []]);
  expect(await bob.code(`{ invoice(id: "${id}") { id } }`)).toBe('NOT_FOUND');
}, 120_000);
