/** Markdown that the `markdown` tag has put together. */
export class Markdown {
  /** @internal */
  constructor(readonly source: string) {}

  toString(): string {
    return this.source;
  }
}

type Value = string | number | Markdown | null | undefined | false | readonly Value[];

/**
 * Writes Markdown in which each value stays text, on one line. Lists are joined, and what the tag gave is kept.
 *
 * ```ts
 * markdown`| Item | Price |\n| - | -: |\n${lines.map((line) => markdown`| ${line.label} | ${line.price} |\n`)}`;
 * ```
 */
export function markdown(parts: TemplateStringsArray, ...values: readonly Value[]): Markdown {
  return new Markdown(parts.map((part, at) => part + sourceOf(values[at])).join(''));
}

function sourceOf(value: Value): string {
  if (value === null || value === undefined || value === false) return '';
  if (value instanceof Markdown) return value.source;
  if (typeof value === 'object') return value.map(sourceOf).join('');
  const line = String(value)
    .replace(/[\p{Cc}\u2028\u2029 ]+/gu, ' ')
    .trim();
  // A table reads backslashes before the rest does, so they cannot escape one another.
  return line.replace(/[!-/:-@[-`{-~]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}
