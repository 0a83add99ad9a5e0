/** Puts before some source the imports of those names that it uses, and no others. Names are listed as `A, type B`. */
export function withImports(
  body: string,
  available: readonly (readonly [from: string, names: string])[],
): string {
  const code = body.replace(/\/\*[^]*?\*\/|\/\/.*|'[^'\n]*'|`[^`]*`/g, '');
  const isUsed = (name: string): boolean =>
    new RegExp(`(?<![\\w.])${name.replace('type ', '')}\\b(?![!?]?:)`).test(code);
  const imports = [...new Set(available.map(([from]) => from))].flatMap((from) => {
    const names = available.flatMap(([other, listed]) => (other === from ? listed.split(', ') : []));
    const used = [...new Set(names)].filter(isUsed);
    if (used.length === 0) return [];
    const isTypeOnly = used.every((name) => name.startsWith('type '));
    return `import ${isTypeOnly ? `type { ${used.join(', ').replaceAll('type ', '')} }` : `{ ${used.join(', ')} }`} from '${from}';\n`;
  });
  return `${imports.join('')}\n${body.trim()}\n`;
}
