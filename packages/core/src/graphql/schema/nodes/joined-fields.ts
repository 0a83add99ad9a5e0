import { type FieldNode, getNamedType, type GraphQLObjectType, type GraphQLResolveInfo } from 'graphql';
import { collectSubfields } from 'graphql/execution/collectFields.js';
import type { Context } from '../../../access/context.js';
import type { Joined } from '../../../data/query/joined.js';
import type { Operation } from '../../execution/readers.js';
import { hasMiddleware } from './field-middleware.js';

type Field = Parameters<typeof hasMiddleware>[0];
type Nodes = readonly FieldNode[];

/** A field, where an operation selects it. */
export type Place = Operation & Pick<GraphQLResolveInfo, 'variableValues' | 'fieldNodes' | 'returnType'>;

/** How a field's value is read by the statement of its list. */
export interface Join {
  /** Whether its selection needs what would be read. By default, it does. */
  readonly isWanted?: (place: Place) => boolean;
  readonly make: (ctx: Context, place: Place) => Joined | undefined;
}

const MAX_JOINED = 8;
/** The key of a context's answers among its loaders. */
const ANSWERS = {};

/** Lets the statement of a connection read the relations, counts and inner pages that its nodes will be asked for. */
export class JoinedFields {
  readonly #joins = new Map<Field, Join>();
  readonly #selected = new WeakMap<Nodes, readonly (readonly [Field, Nodes])[]>();

  constructor(private readonly isOn: boolean) {}

  /** Before the field gets its resolver. Middleware may not let it be read at all. */
  declare(field: Field, join: Join): void {
    if (this.isOn && !hasMiddleware(field)) this.#joins.set(field, join);
  }

  /** Their answers are kept with the context, for `joinedAnswer`. */
  below(connection: Place, ctx: Context): Joined[] {
    const selected = this.#selectedIn(connection);
    if (selected.length === 0) return [];
    const byKey = new Map<object, Joined>();
    for (const [field, nodes] of selected) {
      const joined = this.#joins.get(field)?.make(ctx, placeOf(connection, field, nodes));
      if (joined) byKey.set(field.args.length > 0 ? (nodes[0] as FieldNode) : field, joined);
    }
    ctx.loaders.set(ANSWERS, byKey);
    return [...byKey.values()];
  }

  #selectedIn(connection: Place): readonly (readonly [Field, Nodes])[] {
    let selected = this.#selected.get(connection.fieldNodes);
    if (selected) return selected;
    selected = placesOf(connection, 'edges')
      .flatMap((edges) => placesOf(edges, 'node'))
      .flatMap(fieldsAt)
      .filter(([field, nodes]) => {
        const join = this.#joins.get(field);
        return join && (join.isWanted?.(placeOf(connection, field, nodes)) ?? true);
      })
      .slice(0, MAX_JOINED);
    this.#selected.set(connection.fieldNodes, selected);
    return selected;
  }
}

/** What a list's statement has read for one of its rows. `key` is the field or, if it has arguments, its node. */
export function joinedAnswer<Answer>(ctx: Context, key: object | undefined, row: object): Answer | undefined {
  const byKey = ctx.loaders.get(ANSWERS) as Map<object | undefined, Joined<Answer>> | undefined;
  return byKey?.get(key)?.answerFor(row);
}

export const selects = (place: Place, name: string): boolean => placesOf(place, name).length > 0;

function placesOf(above: Place, name: string): Place[] {
  return fieldsAt(above).flatMap(([field, nodes]) =>
    field.name === name ? placeOf(above, field, nodes) : [],
  );
}

function placeOf(
  { schema, fragments, operation, variableValues }: Place,
  field: Field,
  fieldNodes: Nodes,
): Place {
  return { schema, fragments, operation, variableValues, fieldNodes, returnType: field.type };
}

function fieldsAt({ schema, fragments, variableValues, fieldNodes, returnType }: Place): [Field, Nodes][] {
  const type = getNamedType(returnType) as GraphQLObjectType;
  return [...collectSubfields(schema, fragments, variableValues, type, fieldNodes).values()].flatMap(
    (nodes): [Field, Nodes][] => {
      const field = type.getFields()[nodes[0]?.name.value ?? ''] as Field | undefined;
      return field ? [[field, nodes]] : [];
    },
  );
}
