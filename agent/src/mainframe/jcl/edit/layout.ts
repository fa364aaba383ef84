// Lays one statement out on cards: the operation in column 12, continuations in column 16, nothing past column 71.
import { CONTINUATION_COLUMN, LAST_COLUMN, padToColumn, splitAtColumn, widthOf } from '../syntax/cards.ts';
import { withoutStrings } from '../syntax/operands.ts';

/** An operand, with the comments that were written after it. */
export interface Item {
  text: string;
  remarks: string[];
  /** Whole comment lines. */
  comments: string[];
}

export interface Outline {
  name: string;
  operation: string;
  items: Item[];
  /** A comma between parameters, and a blank between the words of an IF. */
  separator: ',' | ' ';
  isOnePerLine: boolean;
}

const OPERATION_COLUMN = 12;
const REMARK_COLUMN = 41;
const FIRST_CONTINUATION_COLUMN = 4;
const CONTINUATION = '//'.padEnd(CONTINUATION_COLUMN - 1);

/** Undefined if there is no way to fit it. A remark that has no room becomes a comment line. */
export function layOut({ name, operation, items, separator, isOnePerLine }: Outline): string[] | undefined {
  const head = `${`//${name} `.padEnd(OPERATION_COLUMN - 1)}${operation} `.padEnd(CONTINUATION_COLUMN - 1);
  const writer = new LineWriter(head, `//${name} ${operation} `);
  const displaced: string[] = [];
  for (const [index, { text, remarks, comments }] of items.entries()) {
    if (!writer.write(index < items.length - 1 ? text + separator : text)) return undefined;
    const remark = remarks.join(' ');
    if (remark !== '' && !writer.remark(remark)) displaced.push(...remarks.map((each) => `//* ${each}`));
    if (isOnePerLine || comments.length > 0) writer.endLine();
    writer.lines.push(...comments);
  }
  writer.endLine();
  // Nothing may come before a JOB statement, nor between a DD and its data.
  return operation.toUpperCase() === 'JOB' ? [...writer.lines, ...displaced] : [...displaced, ...writer.lines];
}

class LineWriter {
  readonly lines: string[] = [];
  #line: string | undefined;
  /** Set until the first operand is written, which has to begin on the first line. */
  #shortHead: string | undefined;

  constructor(head: string, shortHead: string) {
    this.#line = head;
    this.#shortHead = shortHead;
  }

  write(text: string): boolean {
    if (this.#append(text) || (this.#shortHead === undefined && this.#begin([CONTINUATION], text))) return true;
    return partsOf(text).every((part) => this.#append(part) || this.#begin(this.#starts(), part));
  }

  remark(text: string): boolean {
    const line = this.#line?.trimEnd() ?? '';
    const fitting = [padToColumn(`${line} `, REMARK_COLUMN - 1) + text, `${line} ${text}`].find(fits);
    if (fitting === undefined) return false;
    this.#line = fitting;
    this.endLine();
    return true;
  }

  endLine(): void {
    if (this.#line !== undefined) this.lines.push(this.#line.trimEnd());
    this.#line = undefined;
  }

  #append(text: string): boolean {
    if (this.#line === undefined || !fits(this.#line + text)) return false;
    [this.#line, this.#shortHead] = [this.#line + text, undefined];
    return true;
  }

  /** The ways that the next line could begin, from the tidiest to the one that leaves most room. */
  #starts(): string[] {
    if (this.#shortHead !== undefined) return [this.#line ?? '', this.#shortHead];
    const count = CONTINUATION_COLUMN - FIRST_CONTINUATION_COLUMN + 1;
    return Array.from({ length: count }, (_, shift) => CONTINUATION.slice(0, CONTINUATION.length - shift));
  }

  #begin(starts: readonly string[], text: string): boolean {
    const whole = starts.map((start) => start + text).find(fits);
    const cards =
      whole === undefined && starts.length > 1
        ? starts.map((start) => breakString(start + text)).find(Boolean)
        : undefined;
    const lines = whole === undefined ? cards : [whole];
    if (!lines) return false;
    if (this.#shortHead === undefined) this.endLine();
    [this.#line, this.#shortHead] = [lines.pop(), undefined];
    this.lines.push(...lines.map((line) => line.trimEnd()));
    return true;
  }
}

function fits(line: string): boolean {
  return widthOf(line.trimEnd()) <= LAST_COLUMN;
}

/** An operand may be broken after any comma outside apostrophes. */
function partsOf(text: string): string[] {
  let start = 0;
  return (withoutStrings(text).match(/[^,]*,|[^,]+/g) ?? []).map(({ length }) => text.slice(start, (start += length)));
}

/** A string runs to column 71 and goes on in column 16. It may not be cut at an apostrophe, or in a symbol. */
function breakString(line: string): string[] | undefined {
  const lines: string[] = [];
  let [rest, apostrophes] = [line, 0];
  while (!fits(rest)) {
    const [card, after] = splitAtColumn(rest, LAST_COLUMN);
    apostrophes += card.split("'").length - 1;
    const cutsSymbol = /[&%][\w@#$]*$/.test(card) && /^[\w@#$.&%]/.test(after);
    if (apostrophes % 2 === 0 || card.endsWith("'") || cutsSymbol || card.trim() === '//') return undefined;
    lines.push(card);
    rest = CONTINUATION + after;
  }
  return [...lines, rest];
}
