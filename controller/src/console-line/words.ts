import { Refusal } from '@estafet/shared/errors';

const PIECE = /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s'"\\]+|\\$)|(\s+)|(['"])/gs;

/** Splits a line at blanks, as a shell would. Quotes and `\` keep words together, and nothing is expanded. */
export function splitWords(line: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (const [, single, double, escaped, bare, blank, open] of line.matchAll(PIECE)) {
    if (open !== undefined) throw new Refusal('invalid', `A quote (${open}) is not closed.`);
    if (blank === undefined) word = (word ?? '') + (single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? escaped ?? bare);
    else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word === undefined ? words : [...words, word];
}
