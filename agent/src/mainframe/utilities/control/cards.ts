// Control statements as they lie on cards: a label in column 1, the statement's name, its operands, and a remark.
// Text ends at column 71. Column 72 marks a continuation, and the rest is for sequence numbers.
import { UTILITY_LIMITS } from '@estafet/shared/limits';
import { ControlError, type DdPosition, type Problems } from './problems.ts';

/** Characters, each with the place that it came from. */
export interface PlacedText {
  text: string;
  placeAt: (index: number) => DdPosition;
}

export interface Statement {
  name: string;
  place: DdPosition;
  operands: PlacedText;
}

interface Language {
  /** Of the statements. */
  names: readonly string[];
  hasLabels: boolean;
}

interface Card {
  line: number;
  /** Columns 1-71, padded. */
  columns: string[];
  isMarked: boolean;
}

const LAST_COLUMN = 71;
const RESUME_INDEX = 15;

/** Reading ends at END. */
export function readStatements(
  dd: string,
  lines: readonly string[],
  language: Language,
  problems: Problems,
): Statement[] {
  if (lines.length > UTILITY_LIMITS.controlLines) {
    problems.add(
      new ControlError({ dd, line: 1, column: 1 }, `${dd} has more than ${UTILITY_LIMITS.controlLines} lines.`),
    );
    return [];
  }
  const reader = new CardReader(dd, lines, language);
  const statements: Statement[] = [];
  while (reader.hasMore) {
    const statement = problems.attempt(() => reader.read());
    if (statement?.name === 'END') break;
    if (statement !== undefined) statements.push(statement);
  }
  return statements;
}

/** Text that lies on one line, such as PARM. */
export function placedLine(text: string, start: DdPosition): PlacedText {
  return { text, placeAt: (index) => ({ ...start, column: start.column + index }) };
}

class CardReader {
  readonly #dd: string;
  readonly #names: readonly string[];
  readonly #hasLabels: boolean;
  /** The next card is the last. */
  readonly #cards: Card[];

  constructor(dd: string, lines: readonly string[], { names, hasLabels }: Language) {
    this.#dd = dd;
    this.#names = names;
    this.#hasLabels = hasLabels;
    this.#cards = lines.map(toCard).reverse();
  }

  get hasMore(): boolean {
    return this.#cards.length > 0;
  }

  read(): Statement | undefined {
    const card = this.#cards.pop();
    if (card === undefined || isComment(card)) return undefined;
    const labelEnd = this.#hasLabels ? endOfWord(card, 0) : 0;
    const start = skipBlanks(card, labelEnd);
    const end = endOfWord(card, start);
    const label = card.columns.slice(0, labelEnd).join('');
    const name = card.columns.slice(start, end).join('');
    if (this.#names.includes(label) && !this.#names.includes(name) && label !== 'END') {
      this.#readOperands(card, start);
      throw new ControlError(
        this.#place(card, 0),
        `${label} begins in column 1, which makes it a label. Put a blank before it.`,
      );
    }
    if (name === '') return undefined;
    return { name, place: this.#place(card, start), operands: this.#readOperands(card, skipBlanks(card, end)) };
  }

  #readOperands(first: Card, start: number): PlacedText {
    const places: DdPosition[] = [];
    let [card, at, text, isQuoted] = [first, start, '', false];
    for (;;) {
      let last = '';
      for (const character of card.columns.slice(at)) {
        if (character === ' ' && !isQuoted) break;
        if (character === "'") isQuoted = !isQuoted;
        text += last = character;
        while (places.length < text.length) places.push(this.#place(card, at));
        at++;
      }
      const isAfterComma = !isQuoted && /[,;:]/.test(last);
      if (!isAfterComma && !(at === LAST_COLUMN && card.isMarked)) break;
      card = this.#continuationOf(card, at);
      at = isAfterComma || text === '' ? skipBlanks(card, 0) : Math.min(skipBlanks(card, 0), RESUME_INDEX);
    }
    this.#skipRemark(card);
    const end = this.#place(card, at);
    return { text, placeAt: (index) => places[index] ?? end };
  }

  #continuationOf(card: Card, end: number): Card {
    let next = this.#cards.pop();
    while (next !== undefined && isComment(next)) next = this.#cards.pop();
    if (next === undefined) {
      const cause = end === LAST_COLUMN && card.isMarked ? 'reaches column 72' : 'ends in a comma';
      throw new ControlError(this.#place(card, end - 1), `This line ${cause}, and no line continues it.`);
    }
    if (this.#hasLabels && next.columns[0] !== ' ')
      throw new ControlError(this.#place(next, 0), 'A continuation must leave column 1 blank.');
    return next;
  }

  /** A mark in column 72 after the operands makes the next card a remark, which must not hide a statement. */
  #skipRemark(first: Card): void {
    for (let card: Card | undefined = first; card?.isMarked === true; card = this.#cards.pop()) {
      const [name = '', operands = ''] = (this.#cards.at(-1)?.columns.join('') ?? '').trim().split(/ +/);
      if (this.#names.includes(name) && /[=(]|^COPY/.test(operands)) {
        throw new ControlError(
          this.#place(card, LAST_COLUMN),
          `Column 72 is not blank, which would make a remark of the ${name} below.`,
        );
      }
    }
  }

  #place({ line }: Card, index: number): DdPosition {
    return { dd: this.#dd, line, column: index + 1 };
  }
}

function toCard(text: string, index: number): Card {
  const characters = Array.from(text.slice(0, 2 * (LAST_COLUMN + 1)));
  const columns = Array.from({ length: LAST_COLUMN }, (_, at) => characters[at] ?? ' ');
  return { line: index + 1, columns, isMarked: (characters[LAST_COLUMN] ?? ' ') !== ' ' };
}

function isComment(card: Card): boolean {
  return card.columns[0] === '*' || skipBlanks(card, 0) === LAST_COLUMN;
}

function skipBlanks({ columns }: Card, from: number): number {
  let at = from;
  while (columns[at] === ' ') at++;
  return at;
}

function endOfWord({ columns }: Card, from: number): number {
  const at = columns.indexOf(' ', from);
  return at < 0 ? LAST_COLUMN : at;
}
