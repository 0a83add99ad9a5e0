import type { PipeTransform } from '@nestjs/common';
import { Args, Field, ID } from '@nestjs/graphql';
import { Transform } from 'class-transformer';
import { Allow } from 'class-validator';
import { isUuid } from '../../../runtime/uuid.js';
import { fromGlobalId } from '../nodes/global-id.js';
import { idKindsOf, type NodeClass, type NodeReference } from '../nodes/node.js';
import { declarationsOf } from './declaration.js';

/** The shape of an argument or a field that holds ids. */
export interface IdOptions {
  readonly nullable?: boolean;
  /** A list of ids. */
  readonly list?: boolean;
  readonly description?: string;
  /** Takes a bare UUID too, as other services send. */
  readonly bare?: boolean;
}

/** Ids are decoded in this group alone, so that a host's own ValidationPipe does not decode them too. */
export const DECODE_IDS = 'lys:ids';

/** An input field that takes a node's global id, and holds the row's own id. */
export function IdField(node: NodeReference, { list, bare, ...options }: IdOptions = {}): PropertyDecorator {
  const decode = Transform(({ value, key }) => decodeIds(value, node, key, bare), { groups: [DECODE_IDS] });
  return (prototype, property) => {
    for (const decorate of [Field(() => (list ? [ID] : ID), options), Allow(), decode])
      decorate(prototype, property);
  };
}

/** An argument that takes a global id, and gives the row's own. By default `id`, of the webservice's node. */
export function IdArg(
  name = 'id',
  node?: NodeReference | readonly NodeReference[],
  { list, bare, ...options }: IdOptions = {},
): ParameterDecorator {
  return (prototype, method, index) => {
    let declared: NodeClass | undefined;
    const ownNode: NodeReference = () => {
      declared ??= declarationsOf(prototype.constructor).find(
        (declaration) => declaration.method === method,
      )?.node;
      if (!declared)
        throw new Error(
          `@IdArg in ${String(method)} must name its node: @IdArg('${name}', () => ProductNode).`,
        );
      return declared;
    };
    const pipe: PipeTransform = { transform: (value) => decodeIds(value, node ?? ownNode, name, bare) };
    Args(name, { ...options, type: () => (list ? [ID] : ID) }, pipe)(prototype, method, index);
  };
}

function decodeIds(
  value: unknown,
  node: NodeReference | readonly NodeReference[],
  path: string,
  bare = false,
): unknown {
  if (value === undefined || value === null) return value;
  if (bare && isUuid(value)) return value.toLowerCase();
  return Array.isArray(value)
    ? value.map((id) => decodeIds(id, node, path, bare))
    : fromGlobalId(
        value,
        Array.isArray(node) ? node.flatMap(idKindsOf) : idKindsOf(node as NodeReference),
        path,
      );
}
