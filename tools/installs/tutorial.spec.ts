import { cpSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { eventually, freePort, ROOT, temporaryFolder, TestClient, writeFiles } from '@lys/test-support';
import { pack, sh, start, withRegistry } from './installer.js';

const page = readFileSync(join(ROOT, 'docs/writing-an-app.md'), 'utf8');
const blocks = (language) =>
  [...page.matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, 'g'))].map(([, text]) => text);
const [fromGit, fromTarballs, generate, migrate, serve] = blocks('sh');

/** A repository of the files as they are now, committed or not. */
async function gitUrl() {
  const folder = temporaryFolder();
  const isIgnored = (path) =>
    /(^|\/)(node_modules|dist)$|^(\.git|\.nx|tmp|data|tarballs)$|assets\/vendor$/.test(relative(ROOT, path));
  cpSync(ROOT, folder, { recursive: true, filter: (path) => !isIgnored(path) });
  await sh(
    'git init -q && git add -A && git -c user.name=Test -c user.email=test@example.com commit -qm Lys',
    folder,
  );
  return `git+file://${folder}`;
}

async function follow(create, LYS) {
  const home = temporaryFolder();
  const shop = join(home, 'shop');
  await sh(create, home, { LYS });
  await sh(generate, home);
  for (const block of blocks('ts')) {
    const [, file, line] = /^\/\/ (\S+)\n([^]*)/.exec(block);
    writeFiles(shop, { [file]: readFileSync(join(shop, file), 'utf8').replace(/\}\n$/, `  ${line}}\n`) });
  }
  await sh(migrate, shop);

  const PORT = await freePort();
  const server = start(serve, shop, { PORT });
  await eventually(() => expect(server.output).toContain('Listening on'), 90);
  const [ann, bob] = [0, 1].map(() => new TestClient(`http://127.0.0.1:${PORT}`));
  const [signUp, signIn, createInvoice] = blocks('graphql');
  for (const operation of [signUp, signIn])
    await Promise.all([ann.get(operation), bob.get(operation.replace('ann@acme', 'bob@globex'))]);
  const invoice = await ann.get(createInvoice);
  const list = '{ allInvoices { edges { node { id paid } } } }';
  expect([
    await ann.nodes(list),
    await bob.nodes(list),
    await bob.code(`{ invoice(id: "${invoice.id}") { id } }`),
  ]).toEqual([[invoice], [], 'NOT_FOUND']);
  expect((await ann.fetch('/graphql/playground/vendor/graphiql.js')).status).toBe(200);
  await server.stop();
  return shop;
}

// As an author would: the two entities then import each other, and so do the two nodes.
const ADD_INVERSE_SIDE = `
import { readFileSync, writeFileSync } from 'node:fs';
function add(kind, imports, member) {
  const file = 'src/invoices/invoice/invoice.' + kind + '.ts';
  writeFileSync(file, imports + readFileSync(file, 'utf8').replace(/}\\s*$/, member + '}'));
}
add('entity', "import { OneToMany } from 'typeorm'; import { InvoiceLine } from '../invoice-line/invoice-line.entity.js';", "@OneToMany(() => InvoiceLine, 'invoice') lines!: InvoiceLine[];");
add('node', "import { InvoiceLineNode } from '../invoice-line/invoice-line.node.js';", '@Field(() => [InvoiceLineNode]) lines!: InvoiceLineNode[];');
`;

withRegistry('"Your first app"', () => {
  it('works from tarballs, as does every kind of feature, with Nx too', async () => {
    const shop = await follow(fromTarballs, await pack());
    writeFiles(shop, { 'add-inverse-side.mjs': ADD_INVERSE_SIDE });
    await sh(
      `npm install --save-dev nx@24
      echo '{ "analytics": false, "neverConnectToCloud": true }' > nx.json
      npx nx generate @lys/nx:feature InvoiceLine --fields=invoice:Invoice:unique,quantity:int,weight:float:optional,at:timestamp,extra:json:optional,done:boolean --no-interactive
      npx nx generate @lys/nx:app geography --no-interactive
      npx lys generate feature Country code:string:unique partOf:Country:optional --access shared --app geography
      npx lys generate feature Series text:text:optional country:Country externalId:string --access owner --app geography
      npx lys generate feature Claim code:string:unique status:enum=OPEN/CLOSED payer:User invoice:Invoice countries:Country:many twins:Claim:many --soft-delete --versioned --history --app claims
      node add-inverse-side.mjs && rm add-inverse-side.mjs
      npx prettier --write src nx.json package.json
      echo .nx >> .gitignore
      npm run lint
      npm test
      npx lys migrate generate --check
      npm prune --omit=dev
      npx lys migrate up`,
      shop,
    );
  }, 900_000);

  it('works from a git URL, whose package CommonJS can require too', async () => {
    const shop = await follow(fromGit, await gitUrl());
    const names = Object.keys(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).exports).map(
      (path) => `lys${path.slice(1)}`,
    );
    writeFiles(shop, {
      'all.cjs': `for (const name of ${JSON.stringify(names.filter((name) => name !== 'lys/passport'))}) require(name);`,
    });
    await sh('node all.cjs', shop);
  }, 1_200_000);
});
