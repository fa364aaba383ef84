// Gathers a statement's parameters from the cards that it is continued over.
import { JCL_LIMITS } from '@estafet/shared/limits';
import { CONTINUATION_COLUMN, isMarked, LAST_COLUMN, placeOn, type Card } from './cards.ts';
import type { Deck } from './deck.ts';
import { Field } from './field.ts';
import { OPERATIONS } from './keywords.ts';
import { quoted, type Reporter } from './reporter.ts';

/** What one card gives to a statement. */
export interface Piece {
  card: Card;
  parameters: Field;
  remark: string;
}

interface Scan {
  end: number;
  isQuoted: boolean;
}

export class ContinuationReader {
  readonly #deck: Deck;
  readonly #reporter: Reporter;

  constructor(deck: Deck, reporter: Reporter) {
    this.#deck = deck;
    this.#reporter = reporter;
  }

  /** Parameters end at a blank outside apostrophes, and go on to the next card if they end in a comma or a string. */
  parameters(first: Card, offset: number): Piece[] {
    const pieces: Piece[] = [];
    let [card, start, isQuoted] = [first, offset, false];
    for (;;) {
      const [text, scanned] = this.#scanCard(card, start, isQuoted);
      const piece = pieceOf(card, text, start, scanned.end);
      pieces.push(piece);
      isQuoted = scanned.isQuoted;
      if (!isQuoted && !piece.parameters.text.endsWith(',')) {
        if (/^,\w+=/.test(piece.remark)) {
          const message = `${quoted(piece.remark)} is only a comment. Remove the blank before its comma.`;
          this.#reporter.warn(placeOn(card, scanned.end), 'taken-as-comment', message);
        }
        return text === card.field ? [...pieces, ...this.#remarks(piece)] : pieces;
      }
      const next = isQuoted ? this.#stringContinuation(piece) : this.#listContinuation(piece);
      if (!next) return pieces;
      this.#deck.takeThrough(next);
      [card, start] = [next, isQuoted ? CONTINUATION_COLUMN - 1 : indentOf(next)];
    }
  }

  /** The expression of an IF has blanks in it, and ends at THEN. */
  expression(first: Card, offset: number): Piece[] {
    const pieces: Piece[] = [];
    let [card, start] = [first, offset];
    for (;;) {
      const then = /(?<=^|[\s)])THEN(?=\s|$)/i.exec(card.field.slice(start));
      if (then) {
        const piece = pieceOf(card, card.field, start, start + then.index);
        const last = { ...piece, remark: piece.remark.slice('THEN'.length).trim() };
        return [...pieces, last, ...this.#remarks(last)];
      }
      pieces.push(pieceOf(card, `${card.field.trimEnd()} `, start, card.field.trimEnd().length + 1));
      const next = this.#deck.peekContinuation();
      if (!next || beginsStatement(next)) {
        this.#reporter.error(placeOn(first, offset), 'missing-then', 'This IF has no THEN after its expression.');
        return pieces;
      }
      this.#deck.takeThrough(next);
      [card, start] = [next, indentOf(next)];
    }
  }

  /** A statement that has no parameters. */
  remarkOnly(card: Card, offset: number): Piece[] {
    const piece = pieceOf(card, card.field, offset, offset);
    return [piece, ...this.#remarks(piece)];
  }

  /** Paths on Linux are long. A string that is closed past column 71 can only have been meant whole. */
  #scanCard(card: Card, start: number, isQuoted: boolean): [text: string, Scan] {
    const scanned = scan(card.field, start, isQuoted);
    const isCut = scanned.end === card.field.length && /\S/.test(card.margin);
    if (!isCut || !scanned.isQuoted) return [card.field, scanned];
    const whole = scan(card.text, start, isQuoted);
    if (whole.isQuoted || whole.end - start > JCL_LIMITS.statementCharacters) return [card.field, scanned];
    const message = `This string runs past column ${LAST_COLUMN}. It is read whole here, but z/OS would refuse it.`;
    this.#reporter.warn(placeOn(card, card.field.length), 'past-column-71', message);
    return [card.text, whole];
  }

  #stringContinuation({ parameters }: Piece): Card | undefined {
    const next = this.#deck.peekContinuation();
    if (next && indentOf(next) >= CONTINUATION_COLUMN - 1) return next;
    const fix = `Close it, or run it to column ${LAST_COLUMN} and go on in column ${CONTINUATION_COLUMN} of the next line.`;
    const place = parameters.placeAt(Math.max(0, parameters.text.lastIndexOf("'")));
    this.#reporter.error(place, 'unclosed-apostrophe', `This string is not closed.\n${fix}`);
    if (next && !beginsStatement(next)) this.#deck.takeThrough(next);
    return undefined;
  }

  #listContinuation({ card, parameters, remark }: Piece): Card | undefined {
    const next = this.#deck.peekContinuation();
    if (!next || beginsStatement(next)) {
      const cause = 'The parameters end in a comma, but the next line does not continue them.';
      const message = `${cause}\n${adviceOnComma(card, remark)}`;
      this.#reporter.error(parameters.placeAt(parameters.text.length - 1), 'missing-continuation', message);
      return undefined;
    }
    if (indentOf(next) >= CONTINUATION_COLUMN) {
      const message = `A continuation must begin in columns 4-${CONTINUATION_COLUMN}. Move it to the left.`;
      this.#reporter.error(placeOn(next, indentOf(next)), 'continuation-column', message);
    }
    return next;
  }

  /** After the last parameter, a mark in column 72 makes the next card more of the comment, whatever it holds. */
  #remarks(last: Piece): Piece[] {
    const pieces: Piece[] = [];
    const { card: first, parameters } = last;
    const spills = parameters.text !== '' && first.field.endsWith(parameters.text) && /^\S/.test(first.margin);
    for (let card = first; isMarked(card);) {
      const next = this.#deck.peek();
      if (!next || !/^\/\/\s+\S/.test(next.field)) break;
      this.#deck.take();
      if (beginsStatement(next) || /^\/\/\s+\w+=/.test(next.field)) {
        const message = `This line is only a comment, because column 72 of line ${card.line} is not blank.`;
        this.#reporter.warn(placeOn(next, indentOf(next)), 'taken-as-comment', message);
      }
      pieces.push(pieceOf(next, next.field, 2, 2));
      card = next;
    }
    if (spills && pieces.length === 0) {
      const message = `The parameters run past column ${LAST_COLUMN}. Break them after a comma, and go on in the next line.`;
      this.#reporter.error(placeOn(first, first.field.length), 'past-column-71', message);
    }
    return pieces;
  }
}

function adviceOnComma(card: Card, remark: string): string {
  if (/^\(|^\w+=|^\w+[,)]/.test(remark)) return `Remove the blank before ${quoted(remark)}: it makes that a comment.`;
  if (/^\S\S/.test(card.margin) && remark === '') return `Nothing past column ${LAST_COLUMN} is read.`;
  return `Remove the comma, or begin the next line with // and go on in columns 4-${CONTINUATION_COLUMN}.`;
}

function scan(text: string, start: number, startsQuoted: boolean): Scan {
  let [end, isQuoted] = [start, startsQuoted];
  for (; end < text.length && (isQuoted || /\S/.test(text.charAt(end))); end += 1) {
    if (text[end] === "'") isQuoted = !isQuoted;
  }
  return { end, isQuoted };
}

function pieceOf(card: Card, text: string, start: number, end: number): Piece {
  const parameters = new Field(text.slice(start, end), (offset) => placeOn(card, start + offset));
  return { card, parameters, remark: text.slice(end).trim() };
}

function indentOf(card: Card): number {
  return 2 + card.field.slice(2).search(/\S/);
}

/** The card is a statement with no name, and so continues nothing. */
function beginsStatement(card: Card): boolean {
  return OPERATIONS.has(card.field.slice(indentOf(card)).split(/\s/, 1)[0]?.toUpperCase() ?? '');
}
