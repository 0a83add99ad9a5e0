/** Text from elsewhere, cut and cleaned so that storing it cannot fail. */
export function storableText(text: string, length: number): string {
  return text.slice(0, length).replace(/[\0\p{Surrogate}]/gu, '\ufffd');
}
