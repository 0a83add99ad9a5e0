import type { GraphQLResolveInfo, ResponsePath } from 'graphql';
import { Failures, type Site } from './failures.js';
import type { GraphqlContext } from './request-state.js';
import { JsonBytes } from './json-bytes.js';

const [OPENING, CLOSING] = ['{"data":', '}\n'];

/** The body of an answer that has no error. A run writes it whole, since adding to a long text copies it. */
export const answerWith = (data: string): string => OPENING + data + CLOSING;

export const dataIn = (answer: string): string => answer.slice(OPENING.length, -CLOSING.length);

/** A stretch of the answer's bytes. One ends wherever a value is still to come, and `next` follows it in the answer. */
class Piece {
  end: number;

  constructor(
    readonly start: number,
    public next?: Piece,
  ) {
    this.end = start;
  }
}

/** One execution of a plan. It has all that is the caller's, so that a plan has none of it. */
export class Run {
  failures: Failures | undefined;
  readonly output = new JsonBytes();
  /** The whole answer, as `answerWith` gives it. */
  readonly ended: Promise<string>;
  #end!: (json: string) => void;
  #pending = 1;
  readonly #first = new Piece(0);
  #current = this.#first;
  #arguments: Map<Site, object> | undefined;

  constructor(
    readonly context: GraphqlContext,
    readonly variables: GraphQLResolveInfo['variableValues'],
  ) {
    this.ended = new Promise((resolve) => (this.#end = resolve));
  }

  start(work: (run: Run, parent: undefined, path: undefined) => void): this {
    work(this, undefined, undefined);
    this.#countDown();
    return this;
  }

  /** Takes ASCII only. */
  write(json: string): void {
    this.output.ascii(json);
  }

  /** The arguments of a field, which are read once for all the rows that have it. */
  argumentsAt(site: Site, read: (variables: Run['variables']) => object): object {
    let known = (this.#arguments ??= new Map<Site, object>()).get(site);
    if (!known) this.#arguments.set(site, (known = read(this.variables)));
    return known;
  }

  /** Writes null in place of a value, of which nothing must have been written. */
  fail(error: unknown, site: Site, path: ResponsePath): void {
    (this.failures ??= new Failures()).add(error, site, path);
    this.write('null');
  }

  /**
   * Goes on with a value once it is there, and writes at the place that has been reached now.
   * That holds below a failure too, so that no promise is left unheard.
   */
  after<T>(coming: T | PromiseLike<T>, site: Site, path: ResponsePath, next: (value: T) => void): void {
    const place = this.#current;
    this.#goOnAfter(place);
    this.#pending++;
    Promise.resolve(coming).then(
      (value) => {
        this.#goOnAfter(place);
        try {
          next(value);
        } catch (error) {
          this.fail(error, site, path);
        }
        this.#countDown();
      },
      (error: unknown) => {
        this.#goOnAfter(place);
        this.fail(error, site, path);
        this.#countDown();
      },
    );
  }

  #goOnAfter(place: Piece): void {
    const { length } = this.output;
    this.#current.end = length;
    this.#current = place.next = new Piece(length, place.next);
  }

  #countDown(): void {
    if (--this.#pending > 0) return;
    const { output } = this;
    const written = (this.#current.end = output.length);
    output.ascii(OPENING);
    for (let piece: Piece | undefined = this.#first; piece; piece = piece.next)
      output.repeat(piece.start, piece.end);
    output.ascii(CLOSING);
    const answer = output.finish(written);
    this.#end(this.failures ? answerWith(this.failures.appliedTo(dataIn(answer))) : answer);
  }
}
