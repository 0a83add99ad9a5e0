// The playground works offline, so its browser bundles ship inside the package.
import { copyFileSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const require = createRequire(import.meta.url);
const vendor = fileURLToPath(new URL('../assets/vendor', import.meta.url));
const files = [
  ['react', 'umd/react.production.min.js', 'react.js'],
  ['react', 'LICENSE', 'react.LICENSE'],
  ['react-dom', 'umd/react-dom.production.min.js', 'react-dom.js'],
  ['graphiql', 'dist/index.umd.js', 'graphiql.js'],
  ['graphiql', 'dist/style.css', 'graphiql.css'],
  ['graphiql', 'LICENSE', 'graphiql.LICENSE'],
];

mkdirSync(vendor, { recursive: true });
for (const [dependency, source, target] of files) {
  copyFileSync(join(dirname(require.resolve(`${dependency}/package.json`)), source), join(vendor, target));
}
