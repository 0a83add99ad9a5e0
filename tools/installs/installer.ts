import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, launch, oncePerRun, ROOT, temporaryFolder } from '@lys/test-support';

export const withRegistry = (title, suite) =>
  describeWith("npm's registry", process.env.TEST_INSTALLS, title, suite);

let environment;

/** The developer's own, for npm's settings, with this checkout's SQLite driver offered so that it is not compiled again. */
function installEnvironment() {
  const [folder, driver] = [temporaryFolder(), join(ROOT, 'node_modules/better-sqlite3')];
  const { version } = JSON.parse(readFileSync(join(driver, 'package.json'), 'utf8'));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  execFileSync('tar', ['-czf', join(folder, name), '-C', driver, 'build/Release/better_sqlite3.node']);
  const own = Object.entries(process.env).filter(
    ([key]) =>
      !/^(TEST_|JEST_|NX_|NODE_ENV|INIT_CWD|npm_(package|lifecycle|config_(local_)?prefix))/.test(key),
  );
  const PATH = process.env.PATH.split(':')
    .filter((each) => !each.includes('node_modules'))
    .join(':');
  return {
    ...Object.fromEntries(own),
    PATH,
    NX_DAEMON: 'false',
    npm_config_better_sqlite3_local_prebuilds: folder,
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
  };
}

export const start = (script, cwd, env = {}) =>
  launch('bash', ['-ec', script], { cwd, env: { ...(environment ??= installEnvironment()), ...env } });

/** The output of a script that must succeed. */
export async function sh(...command) {
  const { status, output } = await start(...command).ended;
  if (status !== 0) throw new Error(`${command[0]}\nfailed:\n${output}`);
  return output;
}

export const pack = () =>
  oncePerRun('tarballs', (FOLDER) => sh('node tools/scripts/pack.mjs "$FOLDER"', ROOT, { FOLDER }));
