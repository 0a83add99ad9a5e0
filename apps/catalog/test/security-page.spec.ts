import { readFileSync } from 'node:fs';
import { join } from 'node:path';

// The requirements of levels 1 and 2 in ASVS 5.0 are, in each of these sections, those from 1 to this number.
const LAST = {
  6: [3, 12, 4, 4, 5, 3, 0, 4],
  7: [3, 4, 2, 5, 2, 2],
  8: [2, 3, 1, 1],
};

const read = (path) => readFileSync(path, 'utf8');
const rows = read('docs/security.md')
  .split('\n')
  .filter((line) => /^\| \d/.test(line))
  .map((line) =>
    line
      .split('|')
      .slice(1)
      .map((cell) => cell.trim()),
  );

describe('the security page', () => {
  it('answers each requirement once', () => {
    const all = Object.entries(LAST).flatMap(([chapter, sections]) =>
      sections.flatMap((last, section) =>
        Array.from({ length: last }, (_, at) => `${chapter}.${section + 1}.${at + 1}`),
      ),
    );
    expect(rows.flatMap(([ids]) => ids.split(', ')).sort()).toEqual(all.sort());
  });

  it.each(rows.filter(([, , answer, , tests]) => tests || /^(Met|Partly)$/.test(answer)))(
    'ties %s to tests that exist',
    (_ids, _level, _answer, _why, tests) => {
      const links = [...tests.matchAll(/\[(.+?)\]\((.+?)\)/g)];
      expect(links).not.toEqual([]);
      expect(
        links.filter(([, title, path]) => !read(join('docs', path)).includes(title)).map(([link]) => link),
      ).toEqual([]);
    },
  );

  it('assumes only settings that a new project has', () => {
    const [, settings] = /UserAuthModule.forRoot\(\{\n([^]+?)\n\}\)/.exec(read('docs/account.md'));
    const template = read('packages/cli/template/src/app.module.ts.template');
    for (const line of settings.split('\n'))
      expect(template).toContain(line.replace("'acme'", 'product').trim());
  });
});
