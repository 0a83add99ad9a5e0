import { Inject, Injectable, type Type } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { inDependencyOrder } from '../runtime/dependency-order.js';
import { namesakes } from '../runtime/names.js';
import { refuseBootOn } from '../errors/boot-error.js';
import { type AppDefinition, definitionOf } from './lys-app.js';

export const CORE_APP = Symbol('lys:core-app');

/** The apps that one application imports, each after its prerequisites. */
@Injectable()
export class Composition {
  readonly apps: readonly AppDefinition[];

  constructor(modules: ModulesContainer, @Inject(CORE_APP) core: AppDefinition) {
    const imported = [core, ...[...modules.values()].flatMap(({ metatype }) => definitionOf(metatype) ?? [])];
    refuseBootOn(problemsOf(imported));
    this.apps = inDependencyOrder(
      imported,
      ({ requires = [] }) => requires.flatMap((module) => definitionOf(module) ?? []),
      (cycle) => `Apps require each other in a circle: ${cycle.map(({ name }) => name).join(' → ')}.`,
    );
  }

  listed(kind: 'services' | 'fixtures' | 'nodes'): Type[] {
    return this.apps.flatMap((app) => app[kind] ?? []);
  }
}

function problemsOf(apps: readonly AppDefinition[]): string[] {
  const problems = namesakes(apps, ({ name }) => name).map(
    ([name]) => `App ${name} is composed twice. Import it once.`,
  );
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
