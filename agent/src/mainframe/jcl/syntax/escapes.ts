// A symbol is replaced before its statement is parsed. So that data cannot become JCL, its punctuation stands in a
// private-use range while the member is read. The length stays the same, for substrings and columns.
const OFFSET = 0xf700;
/** Any ASCII that a name or a relative path does not need, a leading slash, and the first dot of two. */
const PUNCTUATION = /[^\w.:@#$/+\u0080-\uffff-]|^\/|\.(?=\.)/g;
const ESCAPED = /[\uf700-\uf77f]/g;

export function escapeData(text: string): string {
  return text.replace(PUNCTUATION, (character) => String.fromCharCode(character.charCodeAt(0) + OFFSET));
}

export function unescapeData(text: string): string {
  return text.replace(ESCAPED, (character) => String.fromCharCode(character.charCodeAt(0) - OFFSET));
}

export function escapesIn(text: string): { character: string; offset: number }[] {
  return [...text.matchAll(ESCAPED)].map(({ 0: escape, index }) => ({
    character: unescapeData(escape),
    offset: index,
  }));
}
