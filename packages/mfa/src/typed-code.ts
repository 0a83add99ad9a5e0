/** A code without what typing and pasting add: spaces, dashes, invisible marks, quotes, and wide or Arabic digits. */
export function bareCode(typed: string): string {
  return typed
    .slice(0, 200)
    .normalize('NFKC')
    .replace(/[\u0660-\u0669\u06f0-\u06f9]/g, (digit) => String(digit.charCodeAt(0) % 16))
    .replace(/[\s\p{P}\p{C}\p{Default_Ignorable_Code_Point}`\u2212]/gu, '')
    .toUpperCase();
}
