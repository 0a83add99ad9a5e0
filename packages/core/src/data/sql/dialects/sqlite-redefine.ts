import { keywordOf, quoteWith, textOf, type Token, tokensOf } from '../tokens.js';
import type { Execute, Redefinition } from './dialect.js';

/**
 * Edits a table's stored definition, which SQLite's manual allows for a default or a foreign key. Making the
 * table anew would not do: inside a transaction, dropping the old one sets off the cascades.
 */
export async function redefineInSqlite(execute: Execute, change: Redefinition): Promise<void> {
  const { table, column, literal } = change;
  const whereTable = { text: "WHERE type = 'table' AND name = ?", values: [table] };
  const [[definition] = []] = (
    await execute({ ...whereTable, text: `SELECT sql FROM sqlite_schema ${whereTable.text}` })
  ).rows;
  // A migration that is only being described runs on no database.
  if (typeof definition !== 'string') return;
  // A row that is older than its column holds no value for it, and would take the new default.
  const name = quoteWith('"', column);
  if (literal !== undefined) await execute({ text: `UPDATE ${quoteWith('"', table)} SET ${name} = ${name}` });

  const [[version] = []] = (await execute({ text: 'PRAGMA schema_version' })).rows;
  for (const statement of [
    { text: 'PRAGMA writable_schema = ON' },
    {
      text: `UPDATE sqlite_schema SET sql = ? ${whereTable.text}`,
      values: [redefined(definition, change), table],
    },
    { text: `PRAGMA schema_version = ${Number(version) + 1}` },
    { text: 'PRAGMA writable_schema = RESET' },
  ])
    await execute({ ...statement, editsCatalog: true });
}

function redefined(definition: string, { column, literal, references }: Redefinition): string {
  const tokens = tokensOf(definition);
  const [start, end] = [tokens.findIndex(is('(')), tokens.findLastIndex(is(')'))];
  const parts = splitAtCommas(tokens.slice(start + 1, end)).flatMap((part) => {
    if (part[0]?.kind === 'name' && part[0].value === column) {
      const keyless =
        references === undefined ? part : withoutClause(part, 'REFERENCES', ['CASCADE', 'NULL', 'ACTION']);
      const kept = literal === undefined ? keyless : withoutClause(keyless, 'DEFAULT');
      return [textOf(kept), literal && `DEFAULT ${literal}`, references].filter(Boolean).join(' ');
    }
    const key = part.findIndex(is('FOREIGN'));
    return references !== undefined && key >= 0 && part[key + 3]?.value === column ? [] : textOf(part);
  });
  return textOf(tokens.slice(0, start + 1)) + parts.join(',') + textOf(tokens.slice(end));
}

const is =
  (keyword: string) =>
  (token: Token): boolean =>
    keywordOf(token) === keyword;

function splitAtCommas(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += Number(is('(')(token)) - Number(is(')')(token));
    if (depth === 0 && is(',')(token)) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts;
}

/** The clause ends with one of `endings` or, given none, with its value. */
function withoutClause(
  part: readonly Token[],
  keyword: string,
  endings?: readonly string[],
): readonly Token[] {
  const start = part.findIndex(is(keyword));
  const isLast = (token: Token, index: number): boolean =>
    endings ? endings.includes(keywordOf(token)) : (part[index + 1]?.spaced ?? true);
  const last = part.findIndex((token, index) => index > start && isLast(token, index));
  return start < 0 ? part : part.toSpliced(start, last - start + 1);
}
