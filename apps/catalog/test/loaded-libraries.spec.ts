import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder, TestClient, writeFiles } from '@lys/test-support';
import { serve } from './built-demo.js';

const LIBRARIES = [
  'otpauth',
  'uqr',
  '@simplewebauthn/server',
  'openid-client',
  'pdfkit',
  'markdown-it',
  '@zxcvbn-ts/language-common',
];

it('loads no library of sign-in or of PDF until it is used', async () => {
  const folder = temporaryFolder();
  const list = join(folder, 'imports.txt');
  writeFiles(folder, {
    'hooks.mjs': `import { appendFileSync } from 'node:fs';
      export const resolve = (name, context, next) => (appendFileSync(${JSON.stringify(list)}, name + '\\n'), next(name, context));`,
    'register.mjs': "import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);",
  });
  const loaded = () => LIBRARIES.filter((name) => readFileSync(list, 'utf8').split('\n').includes(name));

  const first = await serve({}, 'main', folder);
  expect((await fetch(`${first.url}/legal/PRIVACY_POLICY/fr`)).headers.get('content-type')).toBe(
    'application/pdf',
  );
  await first.stop();

  const { url } = await serve({ NODE_OPTIONS: `--import ${join(folder, 'register.mjs')}` }, 'main', folder);
  const alice = await new TestClient(url).signIn('alice@acme.example', 'catalog-demo-1');
  expect([await alice.get('{ outstandingLegalAcceptances { typeIds } }'), loaded()]).toEqual([
    { typeIds: ['TERMS_OF_USE'] },
    [],
  ]);
  await alice.do('startTotpEnrolment', { password: 'catalog-demo-1' });
  expect(loaded()).toEqual(['otpauth', 'uqr']);
});
