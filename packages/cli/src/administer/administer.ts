import { Context, Registry } from '@lys/core';
import { buildSchema, Composition, inspect, Subgraph } from '@lys/core/internal';
import type { INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { lexicographicSortSchema, printSchema as printSdl } from 'graphql';
import { CommandError } from '../command-error.js';
import { emit } from '../output.js';
import type { Project } from '../project/project.js';
import { readPassword } from './password.js';

interface Accounts {
  create(ctx: Context, account: object, options: object): Promise<unknown>;
}

/** Boots the application, which loads its fixtures, with no server and no jobs. */
async function withApplication(
  project: Project,
  work: (app: INestApplicationContext) => unknown,
): Promise<void> {
  const app = await NestFactory.createApplicationContext(await project.load(), {
    abortOnError: false,
    logger: false,
  });
  try {
    await work(app);
  } finally {
    await app.close();
  }
}

export function loadFixtures(project: Project): Promise<void> {
  return withApplication(project, (app) => {
    const apps = app.get(Composition).apps.filter(({ fixtures = [] }) => fixtures.length > 0);
    console.log(`The fixtures are loaded: ${apps.map(({ name }) => name).join(', ') || 'no app has any'}.`);
  });
}

export async function createSuperUser(project: Project, { email }: { email: string }): Promise<void> {
  const password = await readPassword();
  await withApplication(project, async (app) => {
    const accounts = app.get(Registry).service<Accounts>('AccountService');
    if (!accounts)
      throw new CommandError(
        'This application has no users. Import UserAuthModule, or run it in the auth service.',
      );
    await accounts.create(Context.anonymous(), { email, password }, { superUser: true, verified: true });
    console.log(`${email} is a super user.`);
  });
}

export async function printSchema(
  project: Project,
  { output, subgraph }: { output?: string; subgraph?: boolean },
): Promise<void> {
  const app = await inspect(await project.load());
  const schema = lexicographicSortSchema(await buildSchema(app));
  emit(subgraph ? app.get(Subgraph, { strict: false }).sdlOf(schema).trimEnd() : printSdl(schema), output);
}
