import { Entity } from 'typeorm';
import { pascalCase } from '../runtime/names.js';
import type { EntityClass } from './model/base-entities.js';
import { EntityModel } from './model/entity-model.js';

/** TypeORM keeps each declaration for good, so a class is made once however many applications start. */
const made = new WeakMap<EntityClass, Map<string, EntityClass>>();

/** The model of a table that another entity's declaration implies, such as a join table. */
export function impliedModel(
  table: string,
  madeFor: NonNullable<EntityModel['madeFor']>,
  declare: () => EntityClass,
): EntityModel {
  const classes = made.get(madeFor.entity) ?? new Map<string, EntityClass>();
  let entity = classes.get(table);
  if (!entity) {
    entity = Object.defineProperty(declare(), 'name', { value: pascalCase(table.replace(/^lys_/, '')) });
    Entity(table)(entity);
    made.set(madeFor.entity, classes.set(table, entity));
  }
  return Object.assign(new EntityModel(table, entity, [], false), { madeFor });
}
