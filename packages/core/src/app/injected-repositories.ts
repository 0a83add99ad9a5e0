import { Injectable } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { refuseBootOn } from '../errors/boot-error.js';
import { injectionsOf } from './injections.js';
import { definitionOf } from './lys-app.js';

/** Stops the boot where a class asks for TypeORM's own repository of a Lys entity, which would have no scope. */
@Injectable()
export class InjectedRepositories {
  constructor(container: ModulesContainer) {
    const modules = [...container.values()];
    const entities = modules.flatMap(({ metatype }) => definitionOf(metatype)?.entities ?? []);
    const classes = modules.flatMap(({ providers, controllers }) => [
      ...providers.values(),
      ...controllers.values(),
    ]);
    // A host may have a provider of that name, for a class or a TypeORM entity of its own.
    const isHostsOwn = (token: string, entity: object): boolean =>
      modules.some(({ metatype, providers }) => {
        const provider = providers.get(token);
        if (!provider || metatype.name !== 'TypeOrmModule') return !!provider;
        return !madeFor(provider.metatype, entity);
      });

    const problems = classes.flatMap(({ metatype }) => {
      return (metatype ? injectionsOf(metatype) : []).flatMap(({ token }) => {
        const entity =
          typeof token === 'string' &&
          entities.find(({ name }) => `_${token}`.endsWith(`_${name}Repository`));
        if (!entity || isHostsOwn(token, entity)) return [];
        return (
          `${metatype?.name} has @InjectRepository(${entity.name}), but that repository would read every tenant's rows. ` +
          `Inject Database, and use database.repository(ctx, ${entity.name}), which has the same methods.`
        );
      });
    });
    refuseBootOn(problems);
  }
}

/** `TypeOrmModule.forFeature` keeps its entity in a closure, which hands it to whatever stands for the data source. */
function madeFor(factory: unknown, entity: object): boolean {
  const dataSource = {
    options: {},
    entityMetadatas: [],
    getRepository: (target: unknown): unknown => target,
  };
  try {
    return (factory as (source: object) => unknown)(dataSource) === entity;
  } catch {
    return false;
  }
}
