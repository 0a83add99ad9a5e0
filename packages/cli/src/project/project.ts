import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { DynamicModule, Type } from '@nestjs/common';
import { CommandError } from '../command-error.js';
import { loadEnv } from '../files/env-file.js';
import { readJson } from '../files/json-file.js';
import { Compiler } from './compiler.js';
import { requireOwnCommand } from './own-command.js';

export interface ProjectOptions {
  readonly module?: string;
  readonly env?: string;
  readonly build: boolean;
}

interface Manifest {
  readonly lys?: { readonly module?: string; readonly main?: string; readonly directory?: string };
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly devDependencies?: Readonly<Record<string, string>>;
}

export type Application = Type | DynamicModule;

/** The project in the working folder, with its variables loaded. `lys` in its package.json may move its files. */
export class Project {
  readonly module: string;
  readonly main: string;
  /** The folder that has its `src`. */
  readonly directory: string | undefined;
  /** A production image has none. */
  readonly compiler: Compiler | undefined;
  /** The names of the packages that it depends on. */
  readonly dependencies: readonly string[];

  constructor({ module, env, build }: ProjectOptions) {
    if (!existsSync('package.json'))
      throw new CommandError(
        "There is no package.json here. Run it in a project's folder, or make one with: lys new",
      );
    requireOwnCommand();
    loadEnv(env);
    const { lys = {}, dependencies = {}, devDependencies = {} } = readJson('package.json').value as Manifest;
    this.module = module ?? lys.module ?? 'dist/app.module.js';
    this.main = lys.main ?? join(dirname(this.module), 'main.js');
    this.directory = lys.directory;
    this.dependencies = Object.keys(dependencies);
    // After `npm prune`, TypeScript may stay as some package's peer, without the types that it needs.
    const devTools = Object.keys(devDependencies);
    const isPruned = devTools.filter(isInstalled).length < devTools.length / 2;
    this.compiler = build && !isPruned ? Compiler.find(lys.directory ?? '.') : undefined;
  }

  build(): void {
    this.compiler?.build();
  }

  async load(options?: { readonly checksTypes: boolean }): Promise<Application> {
    this.compiler?.build(options);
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
