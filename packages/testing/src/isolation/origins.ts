import {
  Composition,
  DeclaredWebservices,
  ENTITY_EXTENSION,
  type EntityModel,
  Store,
} from '@lys/core/internal';
import { getNamedType, type GraphQLNamedType, type GraphQLSchema, isObjectType } from 'graphql';
import type { TestApp } from '../test-app.js';

const BUILT_IN = /^(lys-.+|core|base|user-auth|user-role|organization|licensing|mollie|file-management|ai)$/;

/** Tells the host's own webservices, entities and types from those of the built-in apps. */
export class Origins {
  readonly #entities: ReadonlySet<unknown>;
  readonly #hostNames = new Set<string>();

  constructor(app: TestApp, schema: GraphQLSchema) {
    const composition = app.get(Composition);
    const builtIn = composition.apps.filter((each) => BUILT_IN.test(composition.lastingNameOf(each)));
    this.#entities = new Set(builtIn.flatMap(({ entities = [] }) => entities));
    for (const model of app.get(Store).models.all)
      if (this.hasEntity(model)) this.#hostNames.add(model.entity.name);

    const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
    for (const [name, { app: owner }] of app.get(DeclaredWebservices).served) {
      if (builtIn.some((each) => each === owner) || (!owner && name === 'signals')) continue;
      this.#hostNames.add(name);
      for (const root of roots) this.#addType(getNamedType(root?.getFields()[name]?.type));
    }
  }

  hasEntity({ entity, madeFor }: EntityModel): boolean {
    return !this.#entities.has(madeFor?.entity ?? entity);
  }

  /** Whether the host has a webservice, an entity or a type of this name. */
  has(name: string): boolean {
    return this.#hostNames.has(name);
  }

  #addType(type: GraphQLNamedType | undefined): void {
    if (!type || this.#hostNames.has(type.name) || this.#entities.has(type.extensions[ENTITY_EXTENSION]))
      return;
    this.#hostNames.add(type.name);
    if (isObjectType(type))
      for (const field of Object.values(type.getFields())) this.#addType(getNamedType(field.type));
  }
}
