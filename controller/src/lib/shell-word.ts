/** A word as a shell, or the console language, would read it back. It is quoted only if need be. */
export function shellWord(word: string): string {
  return /^[\p{L}\p{N}_@%+:,./-]+$/u.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`;
}
