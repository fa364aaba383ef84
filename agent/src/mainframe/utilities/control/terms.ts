// A statement's operands as a tree. What the terms mean is left to each statement.
import { UTILITY_LIMITS } from '@estafet/shared/limits';
import type { PlacedText } from './cards.ts';
import { ControlError, type DdPosition } from './problems.ts';

/** `text` is the word, the inside of the quotes, or the keyword's name. An omitted value is an empty word. */
export type Term = { place: DdPosition; text: string } & (
  | { kind: 'word' }
  | { kind: 'string'; prefix: string }
  | { kind: 'column' }
  | { kind: 'list'; items: Term[] }
  | { kind: 'keyword'; value: Term }
);

const WORD = /[^,;:=()'/]*/y;
const QUOTED = /'(?:[^']|'')*'(?!')/y;
const NEW_LINE = /\d*\//y;
// Commas, colons and slashes are data inside these two.
const PATTERN = /\((?!')([^()]*)\)/y;
const CLOCK = /&?(?:DATE|TIME)(?:\d|NS)?=?\([^()]*\)(?:[+-]\d+)?/y;

export function parseTerms(source: PlacedText): Term[] {
  if (source.text.length > UTILITY_LIMITS.statementCharacters) {
    throw new ControlError(
      source.placeAt(0),
      `A statement may have ${UTILITY_LIMITS.statementCharacters} characters at most.`,
    );
  }
  return source.text === '' ? [] : new TermParser(source).parse();
}

/** A term as a message names it. */
export function describe(term: Term): string {
  if (term.kind === 'string') return `${term.prefix}'${term.text}'`;
  if (term.kind === 'list') return 'a bracket';
  return term.text === '' ? 'nothing' : `"${term.text}${term.kind === 'column' ? ':' : ''}"`;
}

class TermParser {
  readonly #source: PlacedText;
  #at = 0;

  constructor(source: PlacedText) {
    this.#source = source;
  }

  parse(): Term[] {
    const terms = this.#items(0);
    if (this.#at < this.#source.text.length) throw new ControlError(this.#place, 'This bracket closes nothing.');
    return terms;
  }

  #items(depth: number): Term[] {
    const items: Term[] = [];
    for (;;) {
      const term = this.#term(depth);
      items.push(term);
      const next = this.#source.text[this.#at];
      if (next === undefined || next === ')') return items;
      if (next === ',' || next === ';') this.#at++;
      else if (term.kind !== 'column' && next !== '/' && !(term.kind === 'word' && term.text.endsWith('/'))) {
        throw new ControlError(this.#place, `A comma is missing before "${next}".`);
      }
    }
  }

  #term(depth: number): Term {
    const place = this.#place;
    if (depth > UTILITY_LIMITS.bracketDepth)
      throw new ControlError(place, `Brackets may be nested ${UTILITY_LIMITS.bracketDepth} deep at most.`);
    const whole = this.#match(CLOCK) ?? this.#match(NEW_LINE);
    if (whole !== undefined) return { kind: 'word', place, text: whole };
    const text = this.#match(WORD) ?? '';
    const next = this.#source.text[this.#at];
    if (next === "'") return { kind: 'string', place, prefix: text, text: this.#quoted() };
    if (text === '') return next === '(' ? this.#list(depth) : { kind: 'word', place, text };
    if (next === ':' || next === '=') this.#at++;
    if (next === ':') return { kind: 'column', place, text };
    if (next !== '=' && next !== '(') return { kind: 'word', place, text };
    const pattern = /^ED..$/.test(text) ? this.#match(PATTERN) : undefined;
    const value: Term =
      pattern === undefined ? this.#term(depth + 1) : { kind: 'word', place, text: pattern.slice(1, -1) };
    return { kind: 'keyword', place, text, value };
  }

  #list(depth: number): Term {
    const place = this.#place;
    this.#at++;
    const items = this.#items(depth + 1);
    if (this.#source.text[this.#at++] === ')') return { kind: 'list', place, text: '', items };
    throw new ControlError(
      place,
      'This bracket is not closed. Operands end at a blank or at column 71, unless a comma continues them.',
    );
  }

  #quoted(): string {
    const quoted = this.#match(QUOTED);
    if (quoted === undefined) throw new ControlError(this.#place, 'This quote is not closed by column 71.');
    return quoted.slice(1, -1).replaceAll("''", "'");
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const text = pattern.exec(this.#source.text)?.[0];
    this.#at += text?.length ?? 0;
    return text;
  }

  get #place(): DdPosition {
    return this.#source.placeAt(this.#at);
  }
}
