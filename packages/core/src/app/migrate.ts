import type { DynamicModule, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { MigrationRun } from './open-store.js';

class MigrationModule {}

/** Applies an application's pending migrations and loads its fixtures, in any environment, serving nothing. */
export async function migrate(application: Type | DynamicModule): Promise<string[]> {
  const run = new MigrationRun();
  const context = await NestFactory.createApplicationContext(
    {
      module: MigrationModule,
      global: true,
      imports: [application],
      providers: [{ provide: MigrationRun, useValue: run }],
      exports: [MigrationRun],
    },
    { abortOnError: false, logger: false },
  );
  await context.close();
  return run.applied;
}
