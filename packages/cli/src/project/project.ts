import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { DynamicModule, Type } from '@nestjs/common';
import { CommandError } from '../command-error.js';
import { loadEnv } from '../files/env-file.js';
import { readJson } from '../files/json-file.js';
import { requireOwnCommand } from './own-command.js';

export interface ProjectOptions {
  readonly module?: string;
  readonly env?: string;
  readonly build: boolean;
}

interface Manifest {
  readonly lys?: { readonly module?: string; readonly main?: string; readonly directory?: string };
  readonly devDependencies?: Readonly<Record<string, string>>;
}

export type Application = Type | DynamicModule;

/** The project in the working folder, with its variables loaded. `lys` in its package.json may move its files. */
export class Project {
  readonly module: string;
  readonly main: string;
  /** The folder that has its `src`. */
  readonly directory: string | undefined;
  /** The arguments with which Node runs its `tsc`. A production image has none. */
  readonly compiler: string[] | undefined;

  constructor({ module, env, build }: ProjectOptions) {
    if (!existsSync('package.json'))
      throw new CommandError(
        "There is no package.json here. Run it in a project's folder, or make one with: lys new",
      );
    requireOwnCommand();
    loadEnv(env);
    const { lys = {}, devDependencies = {} } = readJson('package.json').value as Manifest;
    this.module = module ?? lys.module ?? 'dist/app.module.js';
    this.main = lys.main ?? join(dirname(this.module), 'main.js');
    this.directory = lys.directory;
    // After `npm prune`, TypeScript may stay as some package's peer, without the types that it needs.
    const devTools = Object.keys(devDependencies);
    const isPruned = devTools.filter(isInstalled).length < devTools.length / 2;
    this.compiler = build && !isPruned ? findCompiler(lys.directory ?? '.') : undefined;
  }

  build(): void {
    // Standard output is for what the command prints.
    if (this.compiler && spawnSync(process.execPath, this.compiler, { stdio: ['ignore', 2, 2] }).status !== 0)
      throw new CommandError('The project does not compile.');
  }

  async load(): Promise<Application> {
    this.build();
    const exported = (await import(this.urlOf(this.module)).catch(explainCycle)) as Record<
      string,
      Record<string, unknown> | undefined
    >;
    const application: unknown = exported.AppModule ?? exported.default?.AppModule ?? exported.default;
    if (typeof application !== 'function' && !(application as DynamicModule | undefined)?.module)
      throw new CommandError(`${this.module} exports neither AppModule nor a module as its default.`);
    return application as Application;
  }

  urlOf(file: string): string {
    if (!existsSync(file))
      throw new CommandError(
        `${file} does not exist. Build the project, or set "lys": { "module", "main" } in package.json.`,
      );
    return pathToFileURL(resolve(file)).href;
  }
}

function explainCycle(error: unknown): never {
  if (!(error instanceof ReferenceError) || !error.message.endsWith('before initialization')) throw error;
  throw new CommandError(
    `${error.stack?.split('\n    at ').slice(0, 2).join(', at ')}\nTwo files import each other. ` +
      "Type a relation as TypeORM's Relation<…>, and keep rights in a file of their own.",
  );
}

function isInstalled(name: string): boolean {
  const folders = createRequire(resolve('package.json')).resolve.paths(name) ?? [];
  return folders.some((folder) => existsSync(join(folder, name)));
}

function findCompiler(directory: string): string[] | undefined {
  const config = ['tsconfig.build.json', 'tsconfig.json']
    .map((name) => join(directory, name))
    .find((path) => existsSync(path));
  try {
    return config
      ? [createRequire(resolve('package.json')).resolve('typescript/bin/tsc'), '--build', config]
      : undefined;
  } catch {
    return undefined;
  }
}
