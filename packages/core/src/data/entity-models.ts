import { getMetadataArgsStorage } from 'typeorm';
import { namesakes, snakeCase } from '../runtime/names.js';
import type { Right } from '../access/right.js';
import { refuseBootOn } from '../errors/boot-error.js';
import { historyModelOf, linkHistory } from './history/keeps-history.js';
import { JoinTables } from './join-tables.js';
import { isExtension } from './model/extends-entity.js';
import { type EntityClass, LysEntity, ParametricEntity } from './model/base-entities.js';
import { EntityModel } from './model/entity-model.js';
import { notHonoured } from './model/not-honoured.js';
import { readIndexes, readSortIndexes } from './model/read-indexes.js';
import { compilePolicies } from './policy/compile.js';
import type { Crossing } from './policy/crossing.js';
import { readColumns } from './model/read-columns.js';
import { readRelations } from './model/read-relations.js';

function rootOf(entity: EntityClass): EntityClass {
  return isExtension(entity) ? rootOf(Object.getPrototypeOf(entity) as EntityClass) : entity;
}

/** The entities of one application. Building it refuses every entity that could not be kept safe. */
export class EntityModels {
  readonly all: readonly EntityModel[];
  readonly crossing: Crossing;
  /** Those that the rules ask about. */
  readonly rights: readonly Right[];
  /** Of declarations that have no effect. */
  readonly warnings: readonly string[];
  readonly #byName = new Map<string, EntityModel>();
  readonly #byClass = new Map<unknown, EntityModel>();

  constructor(entities: readonly EntityClass[]) {
    const problems: string[] = [];
    const extensions = entities.filter(isExtension);
    const find = (entityOrName: unknown): EntityModel | undefined => this.find(entityOrName);
    const listed = this.#add(
      entities
        .filter((entity) => !isExtension(entity))
        .flatMap((entity) => modelOf(entity, extensions, problems) ?? []),
    );
    const joinTables = new JoinTables(listed, find);
    const histories = listed.flatMap((model) => historyModelOf(model) ?? []);
    this.all = [...listed, ...this.#add([...joinTables.models, ...histories])];

    for (const extension of extensions.filter((entity) => !this.#byClass.has(entity))) {
      problems.push(
        `Extension ${extension.name} extends ${rootOf(extension).name}, which no composed app lists.`,
      );
    }
    for (const [name, models] of namesakes(this.all, (model) => model.name)) {
      problems.push(
        `Entities ${models.map(({ entity }) => entity.name).join(' and ')} are both named ${name}. ` +
          'Rename one or, to add columns, mark the subclass with @ExtendsEntity() in place of @Entity.',
      );
    }
    for (const model of this.all) readColumns(model, this.#byName, problems);
    readRelations(this.all, find, problems);
    joinTables.link(problems);
    for (const entries of histories) linkHistory(entries, problems);
    for (const model of this.all) readIndexes(model, problems);
    ({ crossing: this.crossing, rights: this.rights } = compilePolicies(this.all, problems));
    for (const model of this.all) readSortIndexes(model, problems);
    refuseBootOn(problems);
    this.warnings = this.all.flatMap(notHonoured);
  }

  #add(models: EntityModel[]): EntityModel[] {
    for (const model of models) {
      this.#byName.set(model.name, model);
      for (const entity of [model.entity, ...model.extensions]) this.#byClass.set(entity, model);
    }
    return models;
  }

  find(entityOrName: unknown): EntityModel | undefined {
    return typeof entityOrName === 'string'
      ? this.#byName.get(entityOrName)
      : this.#byClass.get(entityOrName);
  }

  of(entity: EntityClass): EntityModel {
    const model = this.#byClass.get(entity);
    if (!model) throw new Error(`Entity ${entity.name} is not composed. List it in an app's entities.`);
    return model;
  }
}

function modelOf(
  entity: EntityClass,
  extensions: EntityClass[],
  problems: string[],
): EntityModel | undefined {
  const table = getMetadataArgsStorage().tables.find(({ target }) => target === entity);
  const parametric = entity.prototype instanceof ParametricEntity;
  if (!table || !(parametric || entity.prototype instanceof LysEntity)) {
    problems.push(
      `Entity ${entity.name} needs @Entity('name'), and must extend LysEntity or ParametricEntity.`,
    );
    return undefined;
  }
  const own = extensions.filter((extension) => rootOf(extension) === entity);
  return new EntityModel(table.name ?? snakeCase(entity.name), entity, own, parametric);
}
