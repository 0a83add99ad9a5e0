/**
 * An AbortController that is made when its signal is first read: few readers come, and making one is not free.
 * A literal with a getter would do, but V8 keeps it among old objects, and with it all that its closure reaches.
 */
export class LazyAbort {
  #controller: AbortController | undefined;
  #aborted: { reason: Error | undefined } | undefined;

  get signal(): AbortSignal {
    if (this.#aborted && !this.#controller) return AbortSignal.abort(this.#aborted.reason);
    return (this.#controller ??= new AbortController()).signal;
  }

  abort(reason?: Error): void {
    this.#aborted ??= { reason };
    this.#controller?.abort(reason);
  }
}
