const FIRST_BYTES = 4096;
const MAX_SPARE_BYTES = 256 * 1024;
const MAX_SPARES = 64;
const [QUOTE, BACKSLASH, SPACE, DELETE, PADDING] = [0x22, 0x5c, 0x20, 0x7f, 0x3d];
const BASE64 = Buffer.from('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/');

/** Buffers that an answer has used. Only what the next one writes is read from them. */
const spares: Buffer[] = [];

/** The JSON of an answer as it is written. As a string, it would be thousands of pieces for the collector to move. */
export class JsonBytes {
  length = 0;
  #bytes = spares.pop() ?? Buffer.allocUnsafeSlow(FIRST_BYTES);

  /** For punctuation and GraphQL's names, which are ASCII. */
  ascii(text: string): void {
    const bytes = this.#withRoom(text.length);
    let at = this.length;
    for (let index = 0; index < text.length; index++) bytes[at++] = text.charCodeAt(index);
    this.length = at;
  }

  /** Any JSON. It has no lone surrogate, since `JSON.stringify` escapes them. */
  json(text: string): void {
    this.length += this.#withRoom(Buffer.byteLength(text)).write(text, this.length);
  }

  /** A text, as a JSON string. */
  string(text: string): void {
    const bytes = this.#withRoom(text.length + 2);
    let at = this.length;
    bytes[at++] = QUOTE;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code < SPACE || code >= DELETE || code === QUOTE || code === BACKSLASH)
        return this.json(JSON.stringify(text));
      bytes[at++] = code;
    }
    bytes[at++] = QUOTE;
    this.length = at;
  }

  /** The base64 of two texts, as a JSON string. False, with nothing written, unless both are ASCII. */
  base64(first: string, second: string): boolean {
    const [split, size] = [first.length, first.length + second.length];
    const bytes = this.#withRoom(2 * size + 6);
    let at = this.length;
    let seen = 0;
    const codeAt = (index: number): number =>
      index < split ? first.charCodeAt(index) : index < size ? second.charCodeAt(index - split) : 0;
    bytes[at++] = QUOTE;
    for (let index = 0; index < size; index += 3) {
      const a = codeAt(index);
      const b = codeAt(index + 1);
      const c = codeAt(index + 2);
      seen |= a | b | c;
      bytes[at++] = BASE64[a >> 2] as number;
      bytes[at++] = BASE64[((a & 3) << 4) | (b >> 4)] as number;
      bytes[at++] = index + 1 < size ? (BASE64[((b & 15) << 2) | (c >> 6)] as number) : PADDING;
      bytes[at++] = index + 2 < size ? (BASE64[c & 63] as number) : PADDING;
    }
    bytes[at++] = QUOTE;
    if (seen <= DELETE) this.length = at;
    return seen <= DELETE;
  }

  /** Writes a stretch of what has been written once more. */
  repeat(start: number, end: number): void {
    this.#withRoom(end - start).copyWithin(this.length, start, end);
    this.length += end - start;
  }

  /** What has been written from `start` on. Nothing may be written afterwards. */
  finish(start: number): string {
    const bytes = this.#bytes;
    if (bytes.length <= MAX_SPARE_BYTES && spares.length < MAX_SPARES) spares.push(bytes);
    return bytes.toString('utf8', start, this.length);
  }

  #withRoom(size: number): Buffer {
    if (this.length + size <= this.#bytes.length) return this.#bytes;
    const larger = Buffer.allocUnsafeSlow(2 * (this.length + size));
    this.#bytes.copy(larger, 0, 0, this.length);
    return (this.#bytes = larger);
  }
}
