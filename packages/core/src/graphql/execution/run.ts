import type { GraphQLResolveInfo } from 'graphql';
import type { GraphqlContext } from './request-state.js';

/** A stretch of the answer. One ends wherever a value is still to come, so that the value can be added to it. */
class Piece {
  text = '';

  constructor(public next?: Piece) {}
}

/** One execution of a plan. It has all that is the caller's, so that a plan has none of it. */
export class Run {
  failed = false;
  /** The JSON that was written, or undefined after a failure. */
  readonly ended: Promise<string | undefined>;
  #end!: (json: string | undefined) => void;
  #pending = 1;
  readonly #first = new Piece();
  #current = this.#first;

  constructor(
    readonly context: GraphqlContext,
    readonly variables: GraphQLResolveInfo['variableValues'],
  ) {
    this.ended = new Promise((resolve) => (this.#end = resolve));
  }

  start(work: () => void): void {
    this.#step(this.#first, work, undefined);
  }

  write(json: string): void {
    this.#current.text += json;
  }

  /**
   * Goes on with a value once it is there, and writes at the place that has been reached now.
   * That holds after a failure too, so that no promise is left unheard.
   */
  after<T>(coming: T | PromiseLike<T>, next: (value: T) => void): void {
    const place = this.#current;
    this.#current = place.next = new Piece(place.next);
    this.#pending++;
    Promise.resolve(coming).then((value) => this.#step(place, next, value), this.#fail);
  }

  #step<T>(place: Piece, work: (value: T) => void, value: T): void {
    this.#current = place;
    try {
      work(value);
    } catch {
      this.failed = true;
    }
    this.#countDown();
  }

  readonly #fail = (): void => {
    this.failed = true;
    this.#countDown();
  };

  #countDown(): void {
    if (--this.#pending === 0) this.#end(this.failed ? undefined : this.#joined());
  }

  #joined(): string {
    let json = '';
    for (let piece: Piece | undefined = this.#first; piece; piece = piece.next) json += piece.text;
    return json;
  }
}
