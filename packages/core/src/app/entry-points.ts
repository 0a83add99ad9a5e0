import type { DynamicModule, INestApplicationContext, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { LysLogger } from '../runtime/lys-logger.js';

/** Provided only by `migrate`, which applies migrations in any environment and collects their names. */
export class MigrationRun {
  readonly applied: string[] = [];
}

/** Provided only by `startWorker`. */
export class WorkerRun {
  drain: (() => Promise<void>) | undefined;
}

/** Provided only by `inspect`, for which the database is not opened. */
export class Inspection {}

class EntryModule {}

export function entryModule(application: Type | DynamicModule, run: object): DynamicModule {
  const provide = run.constructor;
  return {
    module: EntryModule,
    global: true,
    imports: [application],
    providers: [{ provide, useValue: run }],
    exports: [provide],
  };
}

function boot(
  application: Type | DynamicModule,
  run: MigrationRun | WorkerRun,
): Promise<INestApplicationContext> {
  return NestFactory.createApplicationContext(entryModule(application, run), {
    abortOnError: false,
    logger: false,
  });
}

/** Applies an application's pending migrations and loads its fixtures, in any environment, serving nothing. */
export async function migrate(application: Type | DynamicModule): Promise<string[]> {
  const run = new MigrationRun();
  await (await boot(application, run)).close();
  return run.applied;
}

/** Runs an application's jobs, with no HTTP server, schema or fixtures. SIGTERM lets running jobs finish. */
export async function startWorker(application: Type | DynamicModule): Promise<INestApplicationContext> {
  const run = new WorkerRun();
  const worker = await boot(application, run);
  worker.useLogger(worker.get(LysLogger));
  // Jobs end first, since Nest would let the app close what they use while they still run.
  let leaving: Promise<void> | undefined;
  const leave = async (): Promise<void> => {
    await run.drain?.();
    await worker.close();
    process.exit();
  };
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => void (leaving ??= leave()));
  return worker;
}
