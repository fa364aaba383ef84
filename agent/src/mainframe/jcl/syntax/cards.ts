// A member is a deck of cards. Columns 1-71 hold the statement, column 72 can mark a continuation, and
// columns 73-80 are for a sequence number. In-stream data uses every column.
import type { JclPosition } from '../model.ts';

export const LAST_COLUMN = 71;
export const CARD_COLUMNS = 80;
/** Where a string in apostrophes goes on, and the last column in which any other continuation may begin. */
export const CONTINUATION_COLUMN = 16;

export interface Card {
  file: string;
  line: number;
  /** The whole line. */
  text: string;
  /** Columns 1-71, padded with blanks. Scheduler variables can make it longer or shorter. */
  field: string;
  /** Column 72 onward. */
  margin: string;
}

/** DOS editors and file transfers end a file with this. */
const END_OF_FILE = '\u001a';

export function splitLines(text: string): string[] {
  const lines = text.replace(/^\ufeff/, '').split(/\r\n|[\n\r]/);
  if (lines.at(-1) === '') lines.pop();
  const last = lines.pop();
  if (last === undefined) return [];
  let end = last.length;
  while (last[end - 1] === END_OF_FILE) end -= 1;
  return end === 0 && last !== '' ? lines : [...lines, last.slice(0, end)];
}

export function readCards(file: string, text: string): Card[] {
  return splitLines(text).map((line, index) => {
    const [field, margin] = splitAtColumn(line, LAST_COLUMN);
    return { file, line: index + 1, text: line, field: padToColumn(field, LAST_COLUMN), margin };
  });
}

/** Columns count characters, and a string's length does not. */
export function widthOf(text: string): number {
  return /[\ud800-\udbff]/.test(text) ? Array.from(text).length : text.length;
}

export function splitAtColumn(text: string, column: number): [string, string] {
  const head = text.slice(0, 2 * column);
  const end = widthOf(head) === head.length ? column : Array.from(head).slice(0, column).join('').length;
  return [text.slice(0, end), text.slice(end)];
}

export function padToColumn(text: string, column: number): string {
  return text + ' '.repeat(Math.max(0, column - widthOf(text)));
}

export function placeOn({ file, line, field }: Card, offset = 0): JclPosition {
  return { file, line, column: widthOf(field.slice(0, offset)) + Math.max(0, offset - field.length) + 1 };
}

export function isComment(card: Card): boolean {
  return card.field.startsWith('//*');
}

export function isBlank(card: Card): boolean {
  return card.field.trim() === '';
}

/** Column 72 is not blank. A line too long to be a card has only spilled into it. */
export function isMarked({ margin }: Card): boolean {
  return /^\S/.test(margin) && widthOf(margin.trimEnd()) <= CARD_COLUMNS - LAST_COLUMN;
}

/** Changes a line of data. A sequence number stays in its columns, where no utility takes it for input. */
export function rewriteData(text: string, rewrite: (text: string) => string): string {
  const [data, number] = splitAtColumn(text, LAST_COLUMN + 1);
  if (!/^[A-Z\d]{3}\d{5}$/.test(number)) return rewrite(text);
  const rewritten = rewrite(data).trimEnd();
  return widthOf(rewritten) > LAST_COLUMN + 1 ? rewritten : padToColumn(rewritten, LAST_COLUMN + 1) + number;
}
