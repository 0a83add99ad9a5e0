import type { Type } from '@nestjs/common';
import { MetadataScanner } from '@nestjs/core';
import { RESOLVER_NAME_METADATA, RESOLVER_TYPE_METADATA } from '@nestjs/graphql';
import { type Webservice, webserviceCode } from '../../../access/webservice.js';
import type { LysConfig } from '../../../config/lys-config.js';
import type { Declaration } from './declaration.js';
import { proofOptions } from '../../../access/proof.js';

const OPERATIONS = new Map<unknown, Webservice['operation']>([
  ['Query', 'query'],
  ['Mutation', 'mutation'],
  ['Subscription', 'subscription'],
]);

/** The root fields of a class that have Nest's own decorators, and that the option `graphql.adopt` names. */
export function adoptedBy(resolver: object, { options: { graphql } }: LysConfig): Declaration[] {
  const { prototype } = resolver as { prototype?: Record<string, object> };
  if (!prototype || Object.keys(graphql.adopt).length === 0) return [];
  return new MetadataScanner().getAllMethodNames(prototype).flatMap((method) => {
    const read = (key: string): unknown => Reflect.getMetadata(key, prototype[method] as object);
    const operation = OPERATIONS.get(read(RESOLVER_TYPE_METADATA));
    const name = (read(RESOLVER_NAME_METADATA) as string | undefined) ?? method;
    const access = Object.hasOwn(graphql.adopt, name) ? graphql.adopt[name] : undefined;
    if (!operation || !access) return [];
    const { accessLevels, licensed, replaces } = access;
    const code = webserviceCode(name);
    return {
      webservice: {
        name,
        code,
        operation,
        accessLevels,
        public: access.public,
        licensed,
        description: undefined,
        ...proofOptions(name, access.recentProof),
      },
      kind: 'field',
      orderBy: new Map(),
      list: {},
      enabled: true,
      replaces,
      // It was written without one, and may open its own.
      transaction: false,
      isAdopted: true,
      resolver: resolver as Type,
      method,
      draftName: name,
    };
  });
}
