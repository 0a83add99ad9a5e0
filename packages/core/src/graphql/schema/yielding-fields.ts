import type { Type } from '@nestjs/common';
import { MetadataScanner } from '@nestjs/core';
import { RESOLVER_PROPERTY_METADATA, RESOLVER_TYPE_METADATA } from '@nestjs/graphql';
import { type GraphQLSchema, isObjectType } from 'graphql';
import { type GivenWay, givesWay } from '../../runtime/gives-way.js';

/** In a resolver that gives way, the field `lysTrialEndsAt` becomes `trialEndsAt`, unless its type has one. */
export function settleFieldNames(draft: GraphQLSchema, resolvers: readonly Type[], givenWay: GivenWay): void {
  for (const resolver of resolvers.filter(givesWay)) {
    const type = draft.getType(Reflect.getMetadata(RESOLVER_TYPE_METADATA, resolver) as string);
    if (!isObjectType(type)) continue;
    const [fields, prototype] = [type.getFields(), resolver.prototype as Record<string, object>];
    for (const lasting of new MetadataScanner().getAllMethodNames(prototype)) {
      const plain = lasting.replace(/^lys([A-Z])/, (_, first: string) => first.toLowerCase());
      const field = Reflect.getMetadata(RESOLVER_PROPERTY_METADATA, prototype[lasting] ?? {})
        ? fields[lasting]
        : undefined;
      if (!field || plain === lasting) continue;
      const name = givenWay.nameOf(
        'field',
        `${type.name}.${plain}`,
        `${type.name}.${lasting}`,
        plain in fields,
      );
      delete fields[lasting];
      field.name = name.slice(type.name.length + 1);
      fields[field.name] = field;
    }
  }
}
