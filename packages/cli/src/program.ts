import { Command, InvalidArgumentError, Option } from 'commander';
import type { Project, ProjectOptions } from './project/project.js';
import { VERSION } from './version.js';

const between =
  (least: number, most: number) =>
  (text: string): number => {
    if (!/^\d+$/.test(text) || Number(text) < least || Number(text) > most)
      throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
    return Number(text);
  };

// Each command loads its code when it runs, so that --help is quick.
const commands = {
  migrate: () => import('./migrate/migrate.js'),
  serve: () => import('./serve/serve.js'),
  generate: () => import('./generate/generate.js'),
  administer: () => import('./administer/administer.js'),
};

/** `keepRunning` is called by the commands that serve until they are stopped. */
export function createProgram(keepRunning: () => void): Command {
  const lys = new Command('lys')
    .description('Makes, runs and checks Lys applications.')
    .version(VERSION)
    .showHelpAfterError('(Add --help for the usage.)');

  /** Gives a command the options that find the project, and the project itself as its first argument. */
  const inProject = <Options>(
    command: Command,
    action: (project: Project, options: Options, args: string[]) => Promise<void>,
  ): Command =>
    command
      .option('--module <file>', 'the built file that exports AppModule (default: dist/app.module.js)')
      .option('--env <file>', 'the variables to load, under those that are set (default: .env)')
      .option('--no-build', 'do not run tsc first')
      .action(async () => {
        const { Project } = await import('./project/project.js');
        const options = command.opts<ProjectOptions & Options & object>();
        await action(new Project(options), options, command.args);
      });

  lys
    .command('new')
    .description('make a project')
    .argument('<folder>')
    .option('--from <source>', 'a folder of tarballs or a git URL (default: where this command came from)')
    .option('--no-install', 'do not run npm install')
    .action(async (folder: string, options: { from?: string; install: boolean }) =>
      (await import('./new/new-project.js')).newProject(folder, options),
    );

  const generate = lys.command('generate').alias('g').description('add an app or a feature');
  generate
    .command('app')
    .description('add an app module')
    .argument('<name>', 'such as billing')
    .option('--directory <folder>', "the host's folder")
    .option('--dry-run', 'only list the files')
    .action(async (name: string, options: object) =>
      (await commands.generate()).generate((nx, tree) => nx.generateApp(tree, { name, ...options }), options),
    );
  generate
    .command('feature')
    .description('add an entity with its service, fixtures, API, migration and spec')
    .argument('<name>', 'such as Invoice')
    .argument(
      '[fields...]',
      'name:type[:optional][:unique], where type is string, text, integer, float, decimal, boolean, date, timestamp, json, enum=A/B, User or an entity. name:Entity:many is many-to-many',
    )
    .option('--fields <fields>', 'the same, with commas')
    .option('--app <name>', 'the app to put it in, which is made if need be')
    .addOption(
      new Option('--access <rule>', 'whom a row belongs to')
        .choices(['organization', 'owner', 'shared'])
        .default('organization'),
    )
    .option('--soft-delete', 'give it a trash, with restore and purge')
    .option('--versioned', 'refuse an edit of a stale version')
    .option('--history', 'record who changed what')
    .option('--directory <folder>', "the host's folder")
    .option('--dry-run', 'only list the files')
    .action(async (name: string, listed: string[], options: { fields?: string; dryRun?: boolean }) => {
      const fields = [...listed, options.fields ?? []].flat().join(',') || undefined;
      await (
        await commands.generate()
      ).generate((nx, tree) => nx.generateFeature(tree, { ...options, name, fields }), options);
    });

  inProject(
    lys
      .command('run')
      .description('serve the API')
      .option('--host <address>', 'sets HOST')
      .option('--port <number>', 'sets PORT', between(0, 65535))
      .option('--reload', 'build and restart when a source file changes')
      .addOption(
        new Option('--workers <count>', 'processes that share the port')
          .argParser(between(1, 256))
          .conflicts('reload'),
      ),
    async (project, options: object) => (await commands.serve()).run(project, options).then(keepRunning),
  );
  inProject(lys.command('worker').description('run jobs, and serve nothing'), async (project) =>
    (await commands.serve()).work(project).then(keepRunning),
  );

  const migrate = lys.command('migrate').description('apply, undo, list or write migrations');
  inProject(
    migrate
      .command('up', { isDefault: true })
      .description('apply those that are pending, and load the fixtures'),
    async (project) => (await commands.migrate()).up(project),
  );
  inProject(
    migrate
      .command('down')
      .description('undo the last one, which drops what it made')
      .option('--yes', 'needed outside dev'),
    async (project, options: object) => (await commands.migrate()).down(project, options),
  );
  inProject(
    migrate.command('status').description('list them').option('--check', 'exit with 1 if any is pending'),
    async (project, options: object) => (await commands.migrate()).status(project, options),
  );
  inProject(
    migrate
      .command('generate')
      .description('write one for what the entities have and the migrations lack')
      .argument('[name]', 'such as add-due-date')
      .option('--drop', 'drop the columns and tables that no entity has')
      .option('--check', 'write nothing, and exit with 1 if one is needed'),
    async (project, options: object, [name]) =>
      (await commands.migrate()).generate(project, { ...options, name }),
  );

  inProject(lys.command('fixtures').description('load the fixtures'), async (project) =>
    (await commands.administer()).loadFixtures(project),
  );
  inProject(
    lys
      .command('create-super-user')
      .description('make a super user, with the password from LYS_PASSWORD, a prompt or standard input')
      .requiredOption('--email <address>'),
    async (project, options: { email: string }) =>
      (await commands.administer()).createSuperUser(project, options),
  );
  inProject(
    lys
      .command('schema')
      .description('print the GraphQL schema')
      .option('--output <file>')
      .option('--subgraph', 'as a federation gateway composes it'),
    async (project, options: object) => (await commands.administer()).printSchema(project, options),
  );
  inProject(
    lys
      .command('access')
      .description('show who may call each webservice, and on which rows')
      .addOption(new Option('--format <format>').choices(['table', 'json', 'html']).default('table'))
      .option('--output <file>'),
    async (project, options: { format: 'table' }) =>
      (await import('./access/access.js')).showAccess(project, options),
  );
  inProject(
    lys.command('doctor').description('check the configuration and the connections, before a deployment'),
    async (project) => (await import('./doctor/doctor.js')).doctor(project),
  );

  lys
    .command('check')
    .description('check a running deployment, with the token in LYS_CHECK_TOKEN')
    .requiredOption(
      '--tests <file>',
      'a JSON file of { "tests": [{ testName, url, expectedStatusCode, useBearerToken }] }',
    )
    .option('--debug', 'print each request and response')
    .option('--request-id-header <name>', 'the header that each response must have', 'x-request-id')
    .option('--timeout <seconds>', 'for each test', between(1, 3600), 10)
    .option('--env <file>', 'the variables to load (default: .env)')
    .action(async (options: { tests: string; requestIdHeader: string; timeout: number }) =>
      (await import('./check/check.js')).check(options),
    );
  return lys;
}
