import { TypeMetadataStorage } from '@nestjs/graphql';
import type { GraphQLSchema } from 'graphql';
import { type GivenWay, givesWay, plainName } from '../../runtime/gives-way.js';

/** Nest builds a type that gives way under its lasting name. It takes the plain one here, if that is free. */
export function settleTypeNames(draft: GraphQLSchema, givenWay: GivenWay, problems: string[]): void {
  const declared = [
    ...TypeMetadataStorage.getObjectTypesMetadata(),
    ...TypeMetadataStorage.getInputTypesMetadata(),
    ...TypeMetadataStorage.getInterfacesMetadata(),
  ];
  for (const { target, name } of declared) {
    const type = givesWay(target) && draft.getType(name);
    if (!type) continue;
    const plain = plainName(name);
    if (plain === name) problems.push(`Type ${name} gives way, so it takes its name from its class.`);
    const isTaken = ['', 'Connection', 'Edge'].some((suffix) => draft.getType(plain + suffix));
    type.name = givenWay.nameOf('type', plain, name, isTaken && plain !== name);
  }
}
