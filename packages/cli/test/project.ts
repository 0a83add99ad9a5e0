import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { launch, ROOT, whenFileEnds, writeFiles } from '@lys/test-support';

const BIN = join(ROOT, 'packages/cli/bin.js');

export const lys = (args, options?) => launch(process.execPath, [BIN, ...args], options);

/** A new project inside the repository, so that it finds the packages with no install. */
export async function newProject() {
  mkdirSync(join(ROOT, 'tmp'), { recursive: true });
  const cwd = mkdtempSync(join(ROOT, 'tmp/project-'));
  whenFileEnds(() => rmSync(cwd, { recursive: true }));
  const tarballs = readdirSync(join(ROOT, 'packages')).map((name) => [`lys-${name}-0.2.0.tgz`, '']);
  writeFiles(`${cwd}.from`, Object.fromEntries(tarballs));
  const made = await lys(['new', cwd, '--no-install', '--from', `${cwd}.from`]).ended;
  rmSync(`${cwd}.from`, { recursive: true });
  expect(made).toMatchObject({ status: 0 });

  const read = (file) => readFileSync(join(cwd, file), 'utf8');
  const start = (line, env = {}, input = '') => lys(line.split(' '), { cwd, env, input });
  return {
    cwd,
    read,
    start,
    run: (...command) => start(...command).ended,
    /** The output of a command that must succeed. */
    async do(...command) {
      const { status, output } = await start(...command).ended;
      if (status !== 0) throw new Error(`lys ${command[0]} failed:\n${output}`);
      return output;
    },
    edit(file, from, to) {
      expect(read(file)).toMatch(from);
      writeFiles(cwd, { [file]: read(file).replace(from, to) });
    },
  };
}
