import { Inject, Injectable, type Type } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { inDependencyOrder } from '../runtime/dependency-order.js';
import { namesakes } from '../runtime/names.js';
import { refuseBootOn } from '../errors/boot-error.js';
import type { MigrationOwner } from '../data/migrations/migrator.js';
import { GivenWay, givesWay, plainName } from '../runtime/gives-way.js';
import { type AppDefinition, definitionOf } from './lys-app.js';

export const CORE_APP = Symbol('lys:core-app');

/** The apps that one application imports, each after its prerequisites. */
@Injectable()
export class Composition {
  readonly apps: readonly AppDefinition[];
  /** The services that apps list, by each name that they go by. */
  readonly services = new Map<string, Type>();
  readonly #yielding: ReadonlySet<AppDefinition | undefined>;

  constructor(
    modules: ModulesContainer,
    @Inject(CORE_APP) core: AppDefinition,
    private readonly givenWay: GivenWay,
  ) {
    const classes = [...modules.values()].map(({ metatype }) => metatype);
    const imported = [core, ...classes.flatMap((module) => definitionOf(module) ?? [])];
    this.#yielding = new Set(classes.filter(givesWay).map(definitionOf));
    refuseBootOn(problemsOf(imported, (app) => this.lastingNameOf(app)));
    this.apps = inDependencyOrder(
      imported,
      ({ requires = [] }) => requires.flatMap((module) => definitionOf(module) ?? []),
      (cycle) => `Apps require each other in a circle: ${cycle.map(({ name }) => name).join(' → ')}.`,
    );
    const services = this.listed('services');
    for (const service of services) this.services.set(service.name, service);
    for (const service of services.filter(givesWay)) {
      const plain = plainName(service.name);
      this.services.set(givenWay.nameOf('service', plain, service.name, this.services.has(plain)), service);
    }
    for (const app of this.apps) this.nameOf(app);
  }

  /** Applied migrations are recorded under a name that does not depend on what else is composed. */
  get migrationOwners(): MigrationOwner[] {
    return this.apps.map((app) => ({ name: this.lastingNameOf(app), migrations: app.migrations }));
  }

  nameOf(app: AppDefinition): string {
    if (!this.#yielding.has(app)) return app.name;
    const isTaken = this.apps.some((other) => other !== app && other.name === app.name);
    return this.givenWay.nameOf('app', app.name, this.lastingNameOf(app), isTaken);
  }

  lastingNameOf(app: AppDefinition): string {
    return this.#yielding.has(app) ? `lys-${app.name}` : app.name;
  }

  listed(kind: 'services' | 'fixtures' | 'nodes'): Type[] {
    return this.apps.flatMap((app) => app[kind] ?? []);
  }
}

function problemsOf(apps: readonly AppDefinition[], nameOf: (app: AppDefinition) => string): string[] {
  const problems = namesakes(apps, nameOf).map(([name]) => `App ${name} is composed twice. Import it once.`);
  for (const { name, requires = [], migrations = [] } of apps) {
    for (const module of requires) {
      const required = definitionOf(module);
      if (required && apps.includes(required)) continue;
      problems.push(
        required
          ? `App ${name} needs the app ${required.name}. Add ${module.name}${'forRoot' in module ? '.forRoot()' : ''} to the imports.`
          : `App ${name} requires ${module.name}, which is not a Lys app. Put it in the app's imports.`,
      );
    }
    for (const [migration] of namesakes(migrations, (each) => each.name)) {
      problems.push(`App ${name} has two migrations named ${migration}.`);
    }
  }
  const components = [...new Set(apps)].flatMap(({ name: app, services = [], fixtures = [] }) =>
    [...services, ...fixtures].map(({ name }) => ({ app, name })),
  );
  for (const [name, definitions] of namesakes(components, (component) => component.name)) {
    const owners = definitions.map(({ app }) => app).join(' and by ');
    problems.push(`${name} is defined by ${owners}. Rename one, or replace it with overrideApp.`);
  }
  return problems;
}
