// SYMNAMES: names for fields and constants.
import { RECORD_LIMITS, UTILITY_LIMITS } from '@estafet/shared/limits';
import { placedLine } from '../control/cards.ts';
import { choiceOf, expected, integerOf } from '../control/operands.ts';
import { ControlError, type DdPosition, type Problems } from '../control/problems.ts';
import { parseTerms, type Term } from '../control/terms.ts';
import { isFormatName } from './formats.ts';

export interface SymbolField {
  offset: number;
  length: number;
  format?: string;
}

const NAME = /^[A-Za-z#$@_][\w#$@-]{0,49}$/;
const RESERVED =
  /^([ADEFHXZ]|ADD|ALL|AND|COPY|(SUB)?COUNT(15)?|DATE(\d.*)?|DIV|HEX|MAX|MIN|MOD|MUL|M\d\d?|NONE|NUM|OR|PAGE|SEQNUM|SUB|TIME(\dP?)?|EQ|NE|[GL][ET])$/;
/** What comes before the first blank outside quotes. */
const STATEMENT = /^( *)((?:[^ ']|'[^']*')*'?)/;

export class Symbols {
  readonly #constants = new Map<string, Term>();
  readonly #fields = new Map<string, SymbolField>();
  #previous: Partial<SymbolField> = {};
  #nextOffset = 0;

  get names(): string[] {
    return [...this.#fields.keys(), ...this.#constants.keys()];
  }

  /** A constant's name becomes the constant, and any other term stays. */
  resolve(term: Term): Term {
    const constant = term.kind === 'word' ? this.#constants.get(term.text) : undefined;
    return constant === undefined ? term : { ...constant, place: term.place };
  }

  field(term: Term | undefined): SymbolField | undefined {
    return term?.kind === 'word' ? this.#fields.get(term.text) : undefined;
  }

  /** A number, or the position that a symbol stands for. */
  position(term: Term): number {
    const word = this.resolve({ ...term, kind: 'word' });
    const field = this.field(word);
    return field === undefined ? integerOf(word, 'a position') : field.offset + 1;
  }

  read(lines: readonly string[], problems: Problems): void {
    lines.forEach((line, index) => {
      const [, indent = '', text = ''] = STATEMENT.exec(Array.from(line).slice(0, 80).join('')) ?? [];
      const place = { dd: 'SYMNAMES', line: index + 1, column: indent.length + 1 };
      if (index === UTILITY_LIMITS.controlLines)
        problems.add(new ControlError(place, `SYMNAMES has more than ${index} lines.`));
      if (text !== '' && !line.startsWith('*')) problems.attempt(() => this.#define(text, place));
    });
  }

  #define(text: string, place: DdPosition): void {
    // `=` stands for "as before" here, and `?` keeps it from being read as part of a keyword.
    const marked = text.includes("'") ? text : text.replace(/(?<=[,;])=/g, '?');
    const [name, first, length, format, extra] = parseTerms(placedLine(marked, place));
    if (name?.kind !== 'word' || first === undefined)
      throw new ControlError(place, 'Expected a name, a comma and its value.');
    if (extra !== undefined) throw expected('the end of the symbol', extra);
    if (name.text === 'POSITION') this.#previous.offset = this.#nextOffset = this.position(first) - 1;
    else if (name.text === 'SKIP') this.#nextOffset += integerOf(first, 'a length');
    else if (name.text === 'ALIGN') {
      const boundary = { H: 2, F: 4, D: 8 }[choiceOf({ ...first, text: first.text.toUpperCase() }, 'H', 'F', 'D')];
      this.#nextOffset = Math.ceil(this.#nextOffset / boundary) * boundary;
    } else {
      this.#admit(name);
      if (length === undefined) this.#constants.set(name.text, this.#constantOf(first));
      else this.#fields.set(name.text, this.#fieldOf(first, length, format));
    }
  }

  #admit({ text, place }: Term): void {
    if (!NAME.test(text))
      throw new ControlError(place, `"${text}" is not a name: use up to 50 letters, digits and # $ @ _ -.`);
    if (RESERVED.test(text) || isFormatName(text)) throw new ControlError(place, `${text} is a reserved word.`);
    if (this.#constants.has(text) || this.#fields.has(text)) throw new ControlError(place, `${text} is defined twice.`);
  }

  #constantOf(value: Term): Term {
    if (value.kind === 'string') return { ...value, prefix: value.prefix.toUpperCase() || 'C' };
    if (value.text === '*' || value.text === '?') return { ...value, text: String(this.#offsetOf(value) + 1) };
    if (value.kind !== 'word' || !/^([+-]?\d+|%\d+)$/.test(value.text)) throw expected('a constant or a field', value);
    return value;
  }

  #fieldOf(position: Term, size: Term, format: Term | undefined): SymbolField {
    const offset = this.#offsetOf(position);
    const length = size.text === '?' ? this.#asBefore('length', size) : integerOf(size, 'a length');
    const name = format?.text === '?' ? this.#asBefore('format', format) : format?.text.toUpperCase();
    if (format !== undefined && !isFormatName(name ?? '')) throw expected('a format', format);
    if (offset + length > RECORD_LIMITS.recordBytes)
      throw new ControlError(position.place, 'This field ends past the longest record.');
    this.#previous = { offset, length, format: name ?? this.#previous.format };
    this.#nextOffset = offset + length;
    return { offset, length, format: name };
  }

  #offsetOf(position: Term): number {
    if (position.text === '*') return this.#nextOffset;
    return position.text === '?' ? this.#asBefore('offset', position) : integerOf(position, 'a position') - 1;
  }

  #asBefore<Key extends keyof SymbolField>(key: Key, { place }: Term): NonNullable<Partial<SymbolField>[Key]> {
    const value = this.#previous[key];
    if (value === undefined) throw new ControlError(place, 'There is no earlier field for "=" to repeat.');
    return value;
  }
}
