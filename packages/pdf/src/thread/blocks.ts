import MarkdownIt, { type Token } from 'markdown-it';

export interface Style {
  readonly bold?: boolean;
  readonly italic?: boolean;
  readonly mono?: boolean;
  readonly struck?: boolean;
  readonly link?: string;
}

/** Text in one style. A line break is `\n`. */
export interface Run {
  readonly text: string;
  readonly style: Style;
}

export const inBold = (runs: Run[]): Run[] =>
  runs.map(({ text, style }) => ({ text, style: { ...style, bold: true } }));

export type Align = 'left' | 'center' | 'right';

export interface Heading {
  readonly kind: 'heading';
  readonly level: number;
  readonly runs: Run[];
}

export interface Table {
  readonly kind: 'table';
  readonly aligns: Align[];
  /** The first is the header. */
  readonly rows: Run[][][];
}

export type Block =
  | Heading
  | Table
  | { readonly kind: 'paragraph'; readonly runs: Run[]; readonly isTight?: boolean }
  | { readonly kind: 'list'; readonly start?: number; readonly items: Block[][] }
  | { readonly kind: 'quote'; readonly blocks: Block[] }
  | { readonly kind: 'image'; readonly source: string; readonly alt: string }
  | { readonly kind: 'rule' | 'contents' };

interface Node {
  readonly token: Token;
  readonly children: Node[];
}

// HTML is recognized only so that a comment is not printed.
const parser = new MarkdownIt({ html: true }).disable('html_block');
const STYLES: Readonly<Record<string, Style>> = {
  strong_open: { bold: true },
  em_open: { italic: true },
  s_open: { struck: true },
};

/** Reads Markdown into what is drawn. */
export class BlockReader {
  constructor(private readonly warn: (sentence: string) => void) {}

  read(source: string): Block[] {
    const text = source.normalize('NFC').replace(/^ {0,3}<!--(?:(?!-->)[^])*-->[ \t]*$/gm, '');
    return this.blocksOf(treeOf(parser.parse(text, {})));
  }

  private blocksOf(nodes: readonly Node[]): Block[] {
    return nodes.flatMap((node) => this.blockOf(node));
  }

  private blockOf({ token, children }: Node): Block | Block[] {
    const inline = children[0]?.token;
    switch (token.type) {
      case 'heading_open':
        return { kind: 'heading', level: Number(token.tag.slice(1)), runs: this.runsOf(inline) };
      case 'paragraph_open':
        return inline?.content === '[TOC]' ? { kind: 'contents' } : this.paragraphOf(inline, token.hidden);
      case 'bullet_list_open':
      case 'ordered_list_open': {
        const start = token.tag === 'ol' ? Number(token.attrGet('start') ?? 1) : undefined;
        return { kind: 'list', start, items: children.map((item) => this.blocksOf(item.children)) };
      }
      case 'blockquote_open':
        return { kind: 'quote', blocks: this.blocksOf(children) };
      case 'table_open': {
        const rows = children.flatMap((section) => section.children).map((row) => row.children);
        const aligns = (rows[0] ?? []).map(
          ({ token }) => (String(token.attrGet('style')).split(':')[1] ?? 'left') as Align,
        );
        return {
          kind: 'table',
          aligns,
          rows: rows.map((cells) => cells.map((cell) => this.runsOf(cell.children[0]?.token))),
        };
      }
      case 'hr':
        return { kind: 'rule' };
      default: {
        const text = token.content
          .trimEnd()
          .replaceAll('\t', '  ')
          .replace(/^ +| {2,}/gm, (spaces) => '\u00a0'.repeat(spaces.length));
        return { kind: 'paragraph', runs: [{ text, style: { mono: true } }] };
      }
    }
  }

  /** Its images follow its text. */
  private paragraphOf(inline: Token | undefined, isTight: boolean): Block[] {
    const runs = this.runsOf(inline, true);
    const images = (inline?.children ?? [])
      .filter(({ type }) => type === 'image')
      .map((image): Block => ({ kind: 'image', source: String(image.attrGet('src')), alt: image.content }));
    return runs.some(({ text }) => text.trim()) ? [{ kind: 'paragraph', runs, isTight }, ...images] : images;
  }

  private runsOf(inline: Token | undefined, drawsImages = false): Run[] {
    return this.styled(treeOf(inline?.children ?? []), {}, drawsImages);
  }

  private styled(nodes: readonly Node[], style: Style, drawsImages: boolean): Run[] {
    return nodes.flatMap(({ token, children }): Run | Run[] => {
      const { type, content } = token;
      if (type === 'link_open') {
        const href = String(token.attrGet('href'));
        const linked = /^(https?|mailto|tel):/i.test(href) ? { ...style, link: href } : style;
        return this.styled(children, linked, drawsImages);
      }
      if (token.nesting === 1) return this.styled(children, { ...style, ...STYLES[type] }, drawsImages);
      if (type === 'softbreak') return { text: ' ', style };
      if (type === 'hardbreak' || (type === 'html_inline' && /^<br\s*\/?>$/i.test(content)))
        return { text: '\n', style };
      if ((type === 'image' && drawsImages) || (type === 'html_inline' && content.startsWith('<!--')))
        return [];
      if (type === 'image') this.warn('An image in a heading or a table is shown as its description.');
      if (type === 'html_inline') this.warn(`HTML is shown as text: ${content.slice(0, 40)}`);
      return { text: content, style: type === 'code_inline' ? { ...style, mono: true } : style };
    });
  }
}

function treeOf(tokens: readonly Token[]): Node[] {
  const open: Node[][] = [[]];
  for (const token of tokens) {
    const node = { token, children: [] };
    if (token.nesting === -1) open.pop();
    else open.at(-1)?.push(node);
    if (token.nesting === 1) open.push(node.children);
  }
  return open[0] ?? [];
}
