import { BootError, LysConfig, migrate } from '@lys/core';
import { Composition, inspect, Migrator, Store } from '@lys/core/internal';
import type { INestApplication } from '@nestjs/common';
import { CommandError } from '../command-error.js';
import { generate as runGenerator } from '../generate/generate.js';
import { table } from '../output.js';
import type { Project } from '../project/project.js';
import { draftMigrations } from './draft-migrations.js';
import { ownApps } from './own-apps.js';

export async function openMigrator(app: INestApplication): Promise<Migrator> {
  await app.get(Store).connections.verify();
  return new Migrator(app.get(Store), app.get(Composition).migrationOwners);
}

export async function up(project: Project): Promise<void> {
  const applied = await migrate(await project.load());
  console.log(applied.map((name) => `Applied ${name}`).join('\n') || 'No migration was pending.');
}

export async function down(project: Project, { yes }: { yes?: boolean }): Promise<void> {
  const app = await inspect(await project.load());
  const migrator = await openMigrator(app);
  const last = await migrator.last();
  if (!last) throw new CommandError('No migration has been applied.');
  const { environment } = app.get(LysConfig);
  if (!yes && environment !== 'dev')
    throw new CommandError(
      `Undoing ${last} in ${environment} drops what it made, with its data. To go on, add --yes.`,
    );
  await migrator.revert(last).catch((error: unknown) => {
    throw error instanceof BootError ? new CommandError(error.problems.join('\n')) : error;
  });
  console.log(`Undid ${last}`);
}

export async function status(project: Project, { check }: { check?: boolean }): Promise<void> {
  const migrations = await (await openMigrator(await inspect(await project.load()))).status();
  console.log(table(migrations.map(({ name, state }) => [state, name])));
  if (check && migrations.some(({ state }) => state === 'pending')) process.exitCode = 1;
}

export async function generate(
  project: Project,
  options: { name?: string; drop?: boolean; check?: boolean },
): Promise<void> {
  const { name = 'update-schema', drop = false, check } = options;
  // The next build checks the types, which is before the migration can be applied.
  const application = await project.load({ checksTypes: false });
  const drafts = await draftMigrations(await inspect(application), drop, ownApps(project.directory));
  for (const [, { notes }] of drafts) for (const note of notes) console.log(note);
  const problems = drafts.flatMap(([, draft]) => draft.problems);
  if (problems.length > 0) throw new CommandError(problems.join('\n'));

  const needed = drafts.filter(([, { steps }]) => steps.length > 0);
  if (needed.length === 0) return console.log('The entities and the migrations agree.');
  if (check)
    throw new CommandError(
      needed
        .map(([app, { steps }]) => `The app ${app} needs a migration: ${JSON.stringify(steps)}`)
        .join('\n'),
    );
  await runGenerator(async (generators, tree) => {
    for (const [app, { steps }] of needed)
      await generators.generateMigration(tree, { app, name, steps, directory: project.directory });
  });
}
