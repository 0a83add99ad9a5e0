import type { GraphQLField, GraphQLFieldResolver, GraphQLObjectType } from 'graphql';
import type { EntityModel, Fields } from '../../../data/model/entity-model.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import { toGlobalId } from './global-id.js';
import type { NodeLookup } from './node-lookup.js';
import { isMissing } from './node-query.js';
import { LOOKUP_EXTENSION, typeNameOf } from './node.js';
import { REFERENCE_EXTENSION, type ReferenceDeclaration } from './reference-field.js';

type Field = GraphQLField<Fields, GraphqlContext>;
type Resolve = GraphQLFieldResolver<Fields, GraphqlContext>;

/** The type that a name stands for: one that has a getter here, or the stub of another service's. */
export type FindTarget = (name: string) => { type: GraphQLObjectType; isRemote: boolean } | undefined;

/** Gives each `@ReferenceField` its type before the schema is walked, or takes it away if there is none. */
export class ReferenceFields {
  /** A sentence for each field that was taken away, by its type. */
  readonly dropped = new Map<GraphQLObjectType, string[]>();
  readonly #resolvers = new Map<Field, Resolve>();

  constructor(
    private readonly lookup: NodeLookup,
    nodes: ReadonlyMap<EntityModel, readonly GraphQLObjectType[]>,
    findTarget: FindTarget,
    problems: string[],
  ) {
    for (const [model, types] of nodes) {
      for (const owner of types) {
        for (const field of Object.values(owner.getFields()) as Field[]) {
          const declared = field.extensions[REFERENCE_EXTENSION] as (() => ReferenceDeclaration) | undefined;
          if (!declared) continue;
          const { node, column } = declared();
          const [label, name] = [
            `${owner.name}.${field.name}`,
            typeof node === 'string' ? node : typeNameOf(node()),
          ];
          if (!model.columns.get(column)?.reference)
            problems.push(
              `Field ${label} follows ${column}, which is not a reference of ${model.entity.name}.`,
            );
          const target = findTarget(name);
          if (target) {
            Object.assign(field, {
              type: target.type,
              extensions: { ...field.extensions, [LOOKUP_EXTENSION]: {} },
            });
            this.#resolvers.set(field, this.#resolver(target.type.name, column, target.isRemote));
          } else {
            delete owner.getFields()[field.name];
            this.dropped.set(owner, [
              ...(this.dropped.get(owner) ?? []),
              `${label} is left out: ${name} has no getter here`,
            ]);
          }
        }
      }
    }
  }

  resolverOf(field: Field): Resolve | undefined {
    return this.#resolvers.get(field);
  }

  #resolver(type: string, column: string, isRemote: boolean): Resolve {
    return async (row, _args, context, info) => {
      if (typeof row[column] !== 'string') return null;
      const id = toGlobalId(type, row[column]);
      if (isRemote) return { id };
      const { lys } = context;
      try {
        const { row: found, ctx } = await lys.once(info, `reference ${id}`, () => {
          this.lookup.count(context, 1);
          return this.lookup.findInTurn(id, column, context, info);
        });
        if (ctx) lys.authorize(info, ctx);
        return found;
      } catch (error) {
        if (isMissing(error)) return null;
        throw error;
      }
    };
  }
}
