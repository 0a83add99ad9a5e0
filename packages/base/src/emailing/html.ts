const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** Markup. Only the tag `html` makes it, so text cannot be taken for it by mistake. */
export class Html {
  readonly #markup: string;

  /** @internal */
  constructor(markup: string) {
    this.#markup = markup;
  }

  toString(): string {
    return this.#markup;
  }
}

export type HtmlPart = Html | string | number | null | undefined | readonly HtmlPart[];

/** A template tag that escapes every value but other `html`. Put attribute values in quotes. */
export function html(markup: TemplateStringsArray, ...parts: HtmlPart[]): Html {
  return new Html(markup.reduce((written, next, index) => written + toMarkup(parts[index - 1]) + next));
}

function toMarkup(part: HtmlPart): string {
  if (part instanceof Html) return part.toString();
  if (typeof part === 'object' && part !== null) return part.map(toMarkup).join('');
  return String(part ?? '').replace(/[&<>"']/g, (character) => ENTITIES[character] ?? character);
}
