import type { ColumnKey, Query, Row, Values } from '@lys/core';
import type { Person } from './personal-data-eraser.js';

// Enough to find the rows, and short enough for any sensible limit on a search.
const SEARCHED_CHARACTERS = 40;

/** The texts by which free text may name a person: their address and their full name. One name alone could be any word. */
export function mentionsOf({ address, firstName, lastName }: Person): string[] {
  const fullName = firstName && lastName && `${firstName} ${lastName}`;
  return [address, fullName].filter((text): text is string => !!text);
}

/** A text with each of the mentions, as a whole word and whatever its case, replaced. */
export function withoutMentions(text: string, mentions: readonly string[]): string {
  // Scripts that put no spaces between words have no edges to look for.
  const edge = String.raw`[\p{Script=Latin}\p{Script=Greek}\p{Script=Cyrillic}\p{N}]`;
  // In JSON, a line break or a tab ends in a letter.
  const start = String.raw`(?:(?<!${edge})|(?<=\\[nrt]))`;
  const alternatives = mentions.map((mention) => mention.replace(/[\\^$.|?*+()[\]{}/]/g, '\\$&')).join('|');
  return alternatives
    ? text.replace(new RegExp(`${start}(?:${alternatives})(?!${edge})`, 'giu'), '[anonymized]')
    : text;
}

/** A column, or one of an embedded object, such as `contact.email`. */
type ColumnPath<E> = ColumnKey<E> | `${ColumnKey<E>}.${string}`;

/** Takes a person's address and name out of some text columns of a query's rows. */
export async function rewriteMentions<E extends Row>(
  rows: Query<E>,
  columns: readonly ColumnPath<E>[],
  person: Person,
): Promise<void> {
  const mentions = mentionsOf(person);
  const paths = columns as readonly ColumnKey<E>[];
  const everywhere = rows.withDeleted().addSelect(...paths);
  for (const mention of mentions) {
    const start = [...mention].slice(0, SEARCHED_CHARACTERS).join('');
    for (const row of await everywhere.contains(paths, start).many()) {
      const rewritten = paths.flatMap((path) => {
        const text = valueAt(row, path);
        return typeof text === 'string' ? [[path, withoutMentions(text, mentions)]] : [];
      });
      await everywhere.withId(row.id).updateAll(Object.fromEntries(rewritten) as Values<E>);
    }
  }
}

function valueAt(row: Row, path: string): unknown {
  return path
    .split('.')
    .reduce<unknown>((holder, step) => (holder as Record<string, unknown> | undefined)?.[step], row);
}
