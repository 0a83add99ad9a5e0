import { spawn, spawnSync, type ChildProcessByStdio } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { CommandError } from '../command-error.js';
import { readJson } from '../files/json-file.js';

// A build is over before V8's optimizer and collector have paid for themselves. Later versions lack some of these.
const FOR_ONE_BUILD = process.versions.v8.startsWith('11.')
  ? [
      '--min-semi-space-size=64',
      '--initial-old-space-size=512',
      '--single-threaded-gc',
      '--interrupt-budget=1000000',
    ]
  : [];

// Each edit leaves a whole type checker behind, and V8 would let a gigabyte of them pile up.
const FOR_WATCHING = ['--heap-growing-percent=30'];

/** The project's own `tsc`. */
export class Compiler {
  private constructor(
    private readonly tsc: string,
    private readonly config: string,
  ) {}

  /** Undefined without TypeScript, or without a tsconfig in the folder. */
  static find(directory: string): Compiler | undefined {
    const config = ['tsconfig.build.json', 'tsconfig.json']
      .map((name) => join(directory, name))
      .find((path) => existsSync(path));
    try {
      return config
        ? new Compiler(createRequire(resolve('package.json')).resolve('typescript/bin/tsc'), config)
        : undefined;
    } catch {
      return undefined;
    }
  }

  build({ checksTypes = true } = {}): void {
    const args = [
      ...FOR_ONE_BUILD,
      '--max-semi-space-size=64',
      this.tsc,
      '--build',
      this.config,
      ...(checksTypes ? [] : ['--noCheck']),
    ];
    // Standard output is for what the command prints.
    if (spawnSync(process.execPath, args, { stdio: ['ignore', 2, 2] }).status !== 0)
      throw new CommandError('The project does not compile.');
  }

  /** Builds at each change, and says so in English on its standard output. */
  watch(): ChildProcessByStdio<null, Readable, null> {
    // With `--build`, which only references need, tsc parses every library's types again at each change.
    const { references } = readJson(this.config).value as { references?: unknown[] };
    const args = [
      references?.length ? '--build' : '--project',
      this.config,
      '--watch',
      '--preserveWatchOutput',
      '--locale',
      'en',
    ];
    return spawn(process.execPath, [...FOR_WATCHING, this.tsc, ...args], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
  }
}
