import { CONNECTED, INTERNAL_SERVICE, ORGANIZATION_ROLE, OWNER, ROLE, type Webservice } from '@lys/core';
import { DeclaredWebservices, inputSchemaOf, Store } from '@lys/core/internal';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import { type GraphQLSchema, isAbstractType, type OperationTypeNode } from 'graphql';
import type { TestApp } from '../test-app.js';
import { Insiders } from './insiders.js';
import { Interference } from './interference.js';
import { Origins } from './origins.js';
import { Scene } from './scene.js';
import { Subscriptions } from './subscriptions.js';
import { Variants } from './variants.js';
import { Arena, type Attempt } from './arena.js';
import { Candidates } from './candidates.js';
import { gistOf } from './evidence.js';
import { Probe, type Subject, type Surroundings } from './probe.js';
import type { TestClient } from '../test-client.js';
import { IsolationReport, type Persona } from './report.js';
import { Tenants } from './tenants.js';
import type { IsolationOptions } from './options.js';

const TENANT_LEVELS = [CONNECTED, OWNER, ORGANIZATION_ROLE];
const STAFF_LEVELS = [CONNECTED, OWNER, ROLE];
const NODE: Webservice = {
  name: 'node',
  code: 'node',
  operation: 'query',
  accessLevels: [OWNER],
  public: false,
  licensed: false,
  description: '',
};

/**
 * Checks that no caller's answers depend on what they may not see, and that none changes what is not theirs.
 * It runs every mutation, so give it an application of its own.
 */
export function checkIsolation(app: TestApp, options: IsolationOptions = {}): Promise<IsolationReport> {
  // Signed URLs and the like would differ from one second to the next.
  return app.clock.frozen(async () => {
    const { schema } = app.get(GraphQLSchemaHost);
    const report = new IsolationReport();
    const origins = new Origins(app, schema);
    const tenants = new Tenants(app, report, options);
    const scene = new Scene(app, tenants, origins, options);
    const arena = new Arena(app, tenants, report, scene.models);
    await arena.open();
    const around = {
      arena,
      report,
      candidates: await Candidates.read(app, schema),
      coverage: new Map<string, boolean>(),
      triedArguments: new Set(),
    };
    const probes = subjectsOf(app, schema, report, options).map((subject) => new Probe(subject, around));
    const [queries = [], mutations = [], subscriptions = []] = ['query', 'mutation', 'subscription'].map(
      (operation) => probes.filter(({ subject }) => subject.operation === operation),
    );
    const superUser = await app.asSuperUser();
    const run = (probe: Probe): Promise<void> => asOwner(probe, report, superUser);

    for (const probe of queries) await run(probe);
    await findDependents(
      queries.flatMap(({ repeatable }) => repeatable),
      arena,
      report,
    );
    await new Interference(
      app,
      await scene.open(),
      tenants,
      origins,
      new Variants(app, schema, origins, options),
      report,
    ).check(queries);

    for (const probe of mutations) await run(probe);
    const signedIn = mutations.filter(({ subject }) => subject.caller === 'owner');
    const own = signedIn.filter(({ subject }) => origins.has(subject.field.name));
    own.sort((a, b) => Number(a.subject.isDeletion) - Number(b.subject.isDeletion));
    await new Subscriptions(app, scene, report).check(subscriptions, own);
    await new Insiders(app, await scene.open(), tenants, origins, report).check(signedIn);

    reportUnanswered(around);
    for (const type of Object.values(schema.getTypeMap()))
      if (isAbstractType(type) && type.name !== 'Node')
        report.gap(type.name, 'The fields of its member types were not selected through it.');
    report.putFirst((name) => origins.has(name));
    return report;
  });
}

function subjectsOf(
  app: TestApp,
  schema: GraphQLSchema,
  report: IsolationReport,
  { inputs = {}, skip = [] }: IsolationOptions,
): Subject[] {
  const { served } = app.get(DeclaredWebservices);
  const unknown = [...skip, ...Object.keys(inputs)].find((name) => !served.has(name));
  if (unknown) throw new Error(`The options of checkIsolation name ${unknown}, which is no webservice.`);

  return [undefined, ...served.values()].flatMap((declaration) => {
    const { name, operation, accessLevels, public: isPublic } = declaration?.webservice ?? NODE;
    const field = schema.getRootType(operation as OperationTypeNode)?.getFields()[name];
    const foreignLevels = accessLevels.filter(
      (level) => ![...TENANT_LEVELS, ROLE, INTERNAL_SERVICE].includes(level),
    );
    if (foreignLevels.length > 0)
      report.gap(`${name} for ${foreignLevels.join(', ')}`, 'No caller with that access level was made.');
    if (skip.includes(name) || !field) {
      report.gap(name, 'The option skip names it.');
      return [];
    }
    const callers = [
      ...(isPublic === 'signed-out' ? [] : ['owner' as const]),
      ...(isPublic ? ['anonymous' as const] : []),
    ];
    return callers.map((caller) => ({
      field,
      operation,
      caller,
      table: app.get(Store).models.find(declaration?.node?.entity)?.name ?? '',
      limits: declaration ? inputSchemaOf(declaration, field.args) : {},
      given: inputs[name] ?? {},
      isDeletion: declaration?.kind === 'deletion',
      isFor: (persona: Persona) =>
        !!isPublic ||
        accessLevels.some((level) => (persona === 'staff' ? STAFF_LEVELS : TENANT_LEVELS).includes(level)),
    }));
  });
}

/** Finds arguments that work for a client's owner, and puts another tenant's ids in them. */
async function asOwner(probe: Probe, report: IsolationReport, superUser: TestClient): Promise<void> {
  const { name } = probe.subject.field;
  // A host's own permission may open what the access levels do not, so it is asked all the same.
  if (!probe.subject.isFor('owner') && (await probe.isRefused())) {
    report.closed.push(name);
    return probe.learnTypes(({ query, variables }) => superUser.send(query, variables));
  }
  const failure = await probe.run();
  if (failure && !report.exercised.includes(name))
    report.gap(name, `It never worked on the caller's own rows. ${failure}`);
  if (!failure && !report.exercised.includes(name)) report.exercised.push(name);
}

/** A count or a sum shows no row, but it moves when another tenant's rows do. */
async function findDependents(
  attempts: readonly Attempt[],
  arena: Arena,
  report: IsolationReport,
): Promise<void> {
  const ask = async (): Promise<string[]> => {
    const gists = [];
    for (const attempt of attempts) gists.push(gistOf(await arena.send(attempt)));
    return gists;
  };
  const before = await ask();
  await arena.grow();
  const [after, again] = [await ask(), await ask()];
  for (const [index, attempt] of attempts.entries()) {
    if (after[index] !== again[index])
      report.gap(`counts in ${attempt.webservice}`, 'Its answer differs from one call to the next.');
    else if (before[index] !== after[index])
      arena.found(attempt, 'read', 'The answer changed when other tenants got more rows.');
  }
}

function reportUnanswered({ coverage, report }: Surroundings): void {
  const byType = new Map<string, string[]>();
  for (const [place, answered] of coverage) {
    const [type = '', field = ''] = place.split('.');
    if (!answered && !/(Connection|Edge)$/.test(type)) byType.set(type, [...(byType.get(type) ?? []), field]);
  }
  for (const [type, fields] of byType)
    report.gap(`${type} { ${fields.join(' ')} }`, 'No operation reached these fields, or they failed.');
}
