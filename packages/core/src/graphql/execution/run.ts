import type { GraphQLResolveInfo, ResponsePath } from 'graphql';
import { Failures, type Site } from './failures.js';
import type { GraphqlContext } from './request-state.js';

/** A stretch of the answer. One ends wherever a value is still to come, so that the value can be added to it. */
class Piece {
  text = '';

  constructor(public next?: Piece) {}
}

/** One execution of a plan. It has all that is the caller's, so that a plan has none of it. */
export class Run {
  failures: Failures | undefined;
  /** The JSON of `data`. */
  readonly ended: Promise<string>;
  #end!: (json: string) => void;
  #pending = 1;
  readonly #first = new Piece();
  #current = this.#first;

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

  write(json: string): void {
    this.#current.text += json;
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
    this.#current = place.next = new Piece(place.next);
    this.#pending++;
    Promise.resolve(coming).then(
      (value) => {
        this.#current = place;
        try {
          next(value);
        } catch (error) {
          this.fail(error, site, path);
        }
        this.#countDown();
      },
      (error: unknown) => {
        this.#current = place;
        this.fail(error, site, path);
        this.#countDown();
      },
    );
  }

  #countDown(): void {
    if (--this.#pending > 0) return;
    let json = '';
    for (let piece: Piece | undefined = this.#first; piece; piece = piece.next) json += piece.text;
    this.#end(this.failures?.appliedTo(json) ?? json);
  }
}
