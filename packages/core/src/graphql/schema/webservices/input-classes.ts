import type { Type } from '@nestjs/common';
import { TypeMetadataStorage as storage } from '@nestjs/graphql';
import { Allow, getMetadataStorage } from 'class-validator';
import type { Declaration } from './declaration.js';

/**
 * The class of a webservice's argument or, without a name, of its `@Args()` as a whole. TypeScript records
 * `Object` or `Array` for an optional input or a list, but GraphQL knows the class.
 */
export function inputClassOf({ draftName }: Declaration, argument?: string): Type<object> | undefined {
  const field = [
    ...storage.getQueriesMetadata(),
    ...storage.getMutationsMetadata(),
    ...storage.getSubscriptionsMetadata(),
  ].find(({ schemaName }) => schemaName === draftName);
  const declared = field?.methodArgs?.find(
    (each) => (each.kind === 'arg' ? each.name : undefined) === argument,
  );
  const type = declared?.typeFn() as Type<object> | undefined;
  return type && inputMetadataOf(type) ? type : undefined;
}

/** The property behind a field of an input class, and that property's own input class. */
export function propertyOf(input: Type<object>, field: string): { name: string; input?: Type<object> } {
  for (let owner: unknown = input; typeof owner === 'function'; owner = Object.getPrototypeOf(owner)) {
    const property = inputMetadataOf(owner as Type<object>)?.properties?.find(
      (each) => each.schemaName === field,
    );
    if (!property) continue;
    const type = property.typeFn() as Type<object>;
    return { name: property.name, input: inputMetadataOf(type) ? type : undefined };
  }
  return { name: field };
}

const allowed = new WeakSet<object>();

/** A host's global `ValidationPipe({ whitelist: true })` would drop each field that has no validator, in silence. */
export function allowFieldsOf(input: Type<object> | undefined): void {
  if (typeof input !== 'function' || allowed.has(input)) return;
  allowed.add(input);
  const validated = getMetadataStorage().getTargetValidationMetadatas(input, '', true, false);
  for (const { name, typeFn } of inputMetadataOf(input)?.properties ?? []) {
    if (!validated.some(({ propertyName }) => propertyName === name))
      Allow()(input.prototype as object, name);
    allowFieldsOf(typeFn() as Type<object>);
  }
  allowFieldsOf(Object.getPrototypeOf(input) as Type<object>);
}

function inputMetadataOf(type: Type<object>): ReturnType<typeof storage.getInputTypeMetadataByTarget> {
  if (typeof type !== 'function') return undefined;
  return storage.getInputTypeMetadataByTarget(type) ?? storage.getArgumentsMetadataByTarget(type);
}
