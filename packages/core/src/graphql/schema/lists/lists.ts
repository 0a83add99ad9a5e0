import { type GraphQLFieldConfig, GraphQLNonNull, type GraphQLObjectType } from 'graphql';
import type { Viewer } from '../../../access/viewer.js';
import type { Fields } from '../../../data/model/entity-model.js';
import type { Predicate } from '../../../data/policy/predicate.js';
import { type Order, orderOf } from '../../../data/query/order.js';
import type { PageRequest } from '../../../data/query/page.js';
import type { Store } from '../../../data/store.js';
import { LysError } from '../../../errors/lys-error.js';
import { aggregatesField } from './aggregate-types.js';
import { ArgumentTypes } from './argument-types.js';
import { connectionArguments, ConnectionTypes } from './connection-types.js';
import { type List, LIST_EXTENSION, type ListOptions, readList } from './list.js';
import { FilterReader } from './read-filter.js';
import type { WireValues } from './wire-values.js';

export interface ListArguments extends PageRequest {
  readonly filter?: Fields | null;
  readonly sort?: readonly { readonly field: string; readonly direction?: string | null }[] | null;
  readonly orderBy?: Readonly<Record<string, boolean | null>> | null;
}

/** What a client's arguments ask of a list's rows. */
export interface Refinement {
  readonly filter?: Predicate;
  readonly order?: Order;
  readonly isAdHoc?: boolean;
}

export interface ServedList extends List {
  /** With the caller's own rules, whichever context reads the rows. */
  readonly refinementOf: (args: ListArguments, viewer: Viewer) => Refinement;
}

/** The orders of more keys are too many to keep a prepared statement for each. */
const PREPARED_KEYS = 2;

/** The connections of one schema: those of webservices, and those on nodes. */
export class Lists {
  readonly #connections = new ConnectionTypes();
  readonly #arguments: ArgumentTypes;
  readonly #all: List[] = [];

  constructor(
    private readonly store: Store,
    readonly wire: WireValues,
  ) {
    this.#arguments = new ArgumentTypes(wire);
  }

  declare(
    place: Pick<List, 'name' | 'node' | 'model'>,
    options: ListOptions<never>,
    complain: (text: string) => void,
  ): ServedList {
    const list = readList(place, options, complain);
    this.#all.push(list);
    return { ...list, refinementOf: (args, viewer) => this.#refinementOf(list, args, viewer) };
  }

  /** The type, the arguments and the mark of a field that is a connection. */
  fieldOf(
    node: GraphQLObjectType,
    name: string,
    list?: ServedList,
    orderBy: readonly string[] = [],
  ): Required<Pick<GraphQLFieldConfig<unknown, unknown>, 'type' | 'args' | 'extensions'>> {
    const aggregates = (): ReturnType<typeof aggregatesField> =>
      aggregatesField(
        this.wire,
        this.#all.filter((each) => each.node === node),
        this.store.limits,
      );
    return {
      type: new GraphQLNonNull(this.#connections.of(node, aggregates)),
      args: { ...connectionArguments(name, orderBy), ...(list && this.#arguments.of(list)) },
      extensions: { [LIST_EXTENSION]: list },
    };
  }

  #refinementOf({ model, filter: level, sorts }: List, args: ListArguments, viewer: Viewer): Refinement {
    // A webservice that offers neither may have arguments of its own with these names.
    const [filter, sort] = [level && args.filter, (sorts.size > 0 && args.sort) || []];
    if (new Set(sort.map(({ field }) => field)).size < sort.length)
      throw LysError.at('sort', 'names a field twice');
    const keys = sort.flatMap(({ field, direction }) => {
      const key = sorts.get(field);
      return key ? { ...key, descending: direction === 'DESC' } : [];
    });
    return {
      ...(level &&
        filter && {
          filter: new FilterReader(this.wire, viewer, this.store.limits).read(level, filter),
          isAdHoc: true,
        }),
      ...(keys.length > 0 && { order: orderOf(model, keys, viewer) }),
      ...(keys.length > PREPARED_KEYS && { isAdHoc: true }),
    };
  }
}
