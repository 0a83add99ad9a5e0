import { posix } from 'node:path';
import { GeneratorError } from '../workspace/generator-error.js';
import { type App, Host } from '../workspace/host.js';
import { Name } from '../workspace/names.js';
import type { Tree } from '../workspace/tree.js';

/** A call of one of `Schema`'s methods: its name, and then its arguments. */
export type MigrationStep = readonly [method: string, ...args: unknown[]];

/** What `generateMigration` takes. */
export interface MigrationOptions {
  readonly app: string;
  readonly name: string;
  readonly steps: readonly MigrationStep[];
  readonly directory?: string;
}

/** Writes an app's next migration, and lists it in that app. */
export async function generateMigration(
  tree: Tree,
  { app: appName, name, steps, directory }: MigrationOptions,
): Promise<void> {
  const host = Host.find(tree, directory);
  const app = host.apps.find((each) => each.name === appName);
  if (!app)
    throw new GeneratorError(
      `The app ${appName} needs a migration, but its module is not under ${host.source}.`,
    );
  addMigration(host, app, Name.of(name, 'a migration'), steps);
  await host.save();
}

export function addMigration(host: Host, app: App, name: Name, steps: readonly MigrationStep[]): void {
  const folder = `${posix.dirname(app.module)}/migrations`;
  const serials = host.files('.ts', folder).map((path) => parseInt(posix.basename(path), 10) || 0);
  const serial = String(Math.max(0, ...serials) + 1).padStart(4, '0');
  // Names such as `update` come again, and `delete` is no identifier.
  const isUsable = name.kebab.includes('-') && !new RegExp(`\\b${name.camel}\\b`).test(host.read(app.module));
  const [constant, path] = [
    isUsable ? name.camel : name.camel + serial,
    `${folder}/${serial}-${name.kebab}.ts`,
  ];
  host.create(
    path,
    `import type { Migration, SchemaBuilder } from '${host.specifier('core')}';

export const ${constant}: Migration = {
  name: '${serial}-${name.kebab}',
  async up(schema: SchemaBuilder) {
${steps.map(([method, ...args]) => `    await schema.${method}(${args.map(literal).join(', ')});`).join('\n')}
  },
};
`,
  );
  host.list(app, 'migrations', constant, path);
}

function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  // Prettier keeps an object open if its first line is.
  const opening = entries.some(([, item]) => typeof item === 'object') ? '{\n' : '{ ';
  return `${opening}${entries.map(([key, item]) => `${/^[a-z_]\w*$/i.test(key) ? key : JSON.stringify(key)}: ${literal(item)}`).join(', ')} }`;
}
