import { Global, Module, type ModuleMetadata, type Type } from '@nestjs/common';
import type { Right } from '../access/right.js';
import type { EntityClass } from '../data/model/base-entities.js';
import type { Migration } from '../data/migrations/migration.js';
import { deferMissingServices, deferRepositories } from './defer-missing-services.js';

/** An app's components, and anything else that a Nest module may have. */
export interface AppDefinition extends ModuleMetadata {
  /** Applied migrations are recorded under it, so it must never change. */
  readonly name: string;
  /** The modules of the apps that must be composed with this one. */
  readonly requires?: readonly Type[];
  readonly entities?: readonly EntityClass[];
  /** Injectable in every module, and replaceable with `overrideApp`. */
  readonly services?: readonly Type[];
  readonly fixtures?: readonly Type[];
  /** Nodes, and resolvers that add fields to nodes. */
  readonly nodes?: readonly Type[];
  readonly webservices?: readonly Type[];
  /** Rights that only code asks about, with `ctx.holds`. Those that a rule names need not be listed. */
  readonly rights?: readonly Right[];
  /**
   * Other names that an operation may use, such as those of an earlier schema. A key is a type, or an ID argument
   * or input field that also takes a `String` variable: `{ TicketNode: ['IssueNode'], 'ticket.id': ['String'] }`.
   */
  readonly aliases?: Readonly<Record<string, readonly string[]>>;
  /** Every service composes it, so a gateway gets its webservices from the auth service only. */
  readonly inEveryService?: boolean;
  /** In the order in which they run. */
  readonly migrations?: readonly Migration[];
}

const DEFINITION = Symbol('lys:app');

export function definitionOf(module: object): AppDefinition | undefined {
  return Reflect.getOwnMetadata(DEFINITION, module) as AppDefinition | undefined;
}

/** Declares an app: a Nest module that lists its components once. */
export function LysApp(definition: AppDefinition): ClassDecorator {
  const { name, imports, controllers, providers = [], exports = [] } = definition;
  const { services = [], fixtures = [], nodes = [], webservices = [] } = definition;
  for (const [list, items] of Object.entries(definition)) {
    if (Array.isArray(items) && items.includes(undefined)) {
      throw new Error(`App ${name} has undefined among its ${list}. Look for a circular import.`);
    }
  }
  const resolvers = nodes.filter((node) => !('entity' in node));
  const components = [...services, ...fixtures, ...resolvers, ...webservices];

  return (module) => {
    Reflect.defineMetadata(DEFINITION, definition, module);
    deferMissingServices(
      [...components, ...providers.filter((provider) => typeof provider === 'function')],
      prerequisitesOf(definition).flatMap((app) => app.services ?? []),
    );
    deferRepositories(
      [...components, ...providers, ...(controllers ?? [])],
      [definition, ...prerequisitesOf(definition)].flatMap((app) => app.entities ?? []),
    );
    Global()(module);
    Module({
      imports,
      controllers,
      providers: [...components, ...providers],
      exports: [...services, ...exports],
    })(module);
  };
}

/** The apps that an app requires, and those that they do. */
export function prerequisitesOf({ requires = [] }: AppDefinition): AppDefinition[] {
  return requires
    .flatMap((module) => definitionOf(module) ?? [])
    .flatMap((app) => [app, ...prerequisitesOf(app)]);
}
