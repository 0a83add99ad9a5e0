import {
  type FieldNode,
  type GraphQLError,
  locatedError,
  responsePathAsArray,
  type ResponsePath,
} from 'graphql';

/** Where in an operation a value stands. */
export interface Site {
  readonly nodes: readonly FieldNode[];
  /** `Type.field`, for messages. */
  readonly label: string;
  /** How many steps a failure climbs to a place that may be null. Zero if this one may. */
  readonly climb: number;
}

type Holder = Record<string | number, unknown>;

/** The errors of one run, and the places in its answer that they make null. */
export class Failures {
  /** The first for each place that is null. */
  readonly shown: GraphQLError[] = [];
  /** With those below a place that was null already, which the client is not told of. */
  readonly all: GraphQLError[] = [];
  /** `undefined` is the whole of `data`. */
  readonly #nulled = new Set<ResponsePath | undefined>();

  add(cause: unknown, { nodes, climb }: Site, path: ResponsePath): void {
    const error = locatedError(cause, nodes, responsePathAsArray(path));
    let place: ResponsePath | undefined = path;
    for (let step = 0; step < climb; step++) place = place?.prev;
    this.all.push(error);
    if (this.covers(place)) return;
    this.shown.push(error);
    this.#nulled.add(place);
  }

  /** Whether this place, or one above it, is null. */
  covers(path: ResponsePath | undefined): boolean {
    return this.#nulled.has(path) || (!!path && this.covers(path.prev));
  }

  appliedTo(json: string): string {
    if (this.#nulled.has(undefined)) return 'null';
    const data = JSON.parse(json) as Holder;
    for (const path of this.#nulled as Set<ResponsePath>) {
      if (this.covers(path.prev)) continue;
      responsePathAsArray(path.prev).reduce((holder, key) => holder[key] as Holder, data)[path.key] = null;
    }
    return JSON.stringify(data);
  }
}
