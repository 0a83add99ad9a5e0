import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The names of the apps whose modules are in a project's source, and not in an installed package. */
export function ownApps(directory = '.'): string[] {
  const projects =
    directory === '.' && existsSync('apps') ? readdirSync('apps').map((name) => join('apps', name)) : [];
  return [directory, ...projects]
    .map((folder) => join(folder, 'src'))
    .filter((source) => existsSync(source))
    .flatMap((source) =>
      readdirSync(source, { recursive: true, encoding: 'utf8' }).map((file) => join(source, file)),
    )
    .filter((file) => file.endsWith('.module.ts'))
    .flatMap((file) => /@LysApp\([^]*?\bname:\s*['"`]([^'"`]+)/.exec(readFileSync(file, 'utf8'))?.[1] ?? []);
}
