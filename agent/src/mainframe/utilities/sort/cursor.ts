import { RECORD_LIMITS } from '@estafet/shared/limits';
import { didYouMean } from '@estafet/shared/names';
import { BLANK } from '../../records/records.ts';
import { expected, integerOf, itemsOf } from '../control/operands.ts';
import { ControlError, type DdPosition, unsupported } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';
import type { Numeric } from '../../records/numbers.ts';
import { clockText } from './clock.ts';
import { type Field, isFormatName, type Span, withFormat } from './formats.ts';
import type { Scope } from './scope.ts';
import { LATIN1_OF } from '../../records/ebcdic.ts';
import type { Options } from './options.ts';

export interface Constant {
  bytes: Buffer;
  /** What it is padded with to a field's length. */
  pad: number;
}

/** Walks the terms in a bracket, where commas part both the items and the parts of an item. */
export class Cursor {
  readonly scope: Scope;
  readonly #terms: Term[];
  readonly #end: Term;
  #at = 0;

  constructor(list: Term, scope: Scope) {
    this.scope = scope;
    this.#terms = itemsOf(list).map((term) => scope.context.symbols.resolve(term));
    this.#end = { kind: 'word', text: '', place: (this.#terms.at(-1) ?? list).place };
  }

  get isDone(): boolean {
    return this.#at >= this.#terms.length;
  }

  peek(ahead = 0): Term {
    return this.#terms[this.#at + ahead] ?? this.#end;
  }

  /** The text of a word ahead, and for any other term nothing. */
  word(ahead = 0): string {
    const term = this.peek(ahead);
    return term.kind === 'word' ? term.text : '';
  }

  take(): Term {
    return this.#terms[this.#at++] ?? this.#end;
  }

  takeWord<Word extends string>(...words: Word[]): Word | undefined {
    const word = words.find((candidate) => candidate === this.word());
    if (word !== undefined) this.#at++;
    return word;
  }

  /** The value of the next term, if that is this keyword. */
  takeKeyword(name: string): Term | undefined {
    const term = this.peek();
    if (term.kind !== 'keyword' || term.text !== name) return undefined;
    this.#at++;
    return term.value;
  }

  finish(): void {
    if (!this.isDone) throw this.unexpected('the end of the bracket');
  }

  isAtNumber(ahead = 0): boolean {
    return /^\d+$/.test(this.word(ahead));
  }

  get isAtField(): boolean {
    return (this.isAtNumber() && this.isAtNumber(1)) || this.scope.context.symbols.field(this.peek()) !== undefined;
  }

  /** A position and a length, or a symbol, which may bring a format. */
  span(): Span & { format?: string } {
    const { place } = this.peek();
    const symbol = this.scope.context.symbols.field(this.peek());
    if (symbol !== undefined) {
      this.#at++;
      return this.scope.use({ ...symbol, place });
    }
    if (!this.isAtNumber()) throw this.unexpected('a field: its position and length');
    const offset = integerOf(this.take(), 'a position') - 1;
    const length = integerOf(this.take(), 'a length', 1, RECORD_LIMITS.recordBytes - offset);
    return this.scope.use({ offset, length, place });
  }

  /** `common` is the statement's FORMAT, which yields only to a format written after the field. */
  field(common?: string): Field {
    const span = this.span();
    const format = isFormatName(this.word()) ? this.take().text : (common ?? span.format);
    if (format === undefined) throw expected('a format such as CH, ZD, PD, BI or FI', this.peek());
    return withFormat(span, format);
  }

  /** A character, hexadecimal or date constant, if one comes next. One for a binary field is never taken for text. */
  constant(isBinary = false): Constant | undefined {
    const term = this.peek();
    const clock = term.kind === 'word' ? clockText(term, this.scope.context.now) : undefined;
    if (clock === undefined && term.kind !== 'string') return undefined;
    this.#at++;
    return term.kind === 'string' ? this.#decode(term, isBinary) : { bytes: Buffer.from(clock ?? ''), pad: BLANK };
  }

  requireConstant(): Constant {
    const constant = this.constant();
    if (constant === undefined) throw this.unexpected("a constant such as C'A' or X'00'");
    return constant;
  }

  /** A decimal constant, if one comes next. */
  decimal(): { value: Numeric; digits: number } | undefined {
    const [, sign, digits] = /^([+-]?)0*(\d{1,31})$/.exec(this.word()) ?? [];
    if (digits === undefined) return undefined;
    this.#at++;
    const size = digits.length > 15 ? BigInt(digits) : Number(digits);
    const value = sign === '-' ? -size : size;
    return { value: this.scope.context.options.switches.SZERO ? value : value || 0, digits: digits.length };
  }

  unexpected(what: string): ControlError {
    const term = this.peek();
    if (term.text.startsWith('%') && term.kind === 'word') return unsupported(term.place, 'A parsed field');
    if (/^\d+\.\d*$/.test(this.word())) return unsupported(term.place, 'A position in bits');
    const error = expected(what, term);
    if (term.kind === 'word') error.message += didYouMean(term.text, this.scope.context.symbols.names);
    return error;
  }

  #decode({ prefix, text, place }: Term & { kind: 'string' }, isBinary: boolean): Constant {
    const [, times, type = prefix] = /^(\d*)(C|X|)$/.exec(prefix) ?? [];
    if (times === undefined) throw unsupported(place, `A constant of the form ${type}'...'`);
    if (type === 'X' && !/^([\dA-Fa-f]{2})*$/.test(text))
      throw new ControlError(place, `X'${text}' is not pairs of hexadecimal digits.`);
    const { encoding, options } = this.scope.context;
    const written = Buffer.from(text, type === 'X' ? 'hex' : encoding);
    const once = type === 'X' && !isBinary ? meaningOfHex(written, options.hexText, place) : written;
    const count = times === '' ? 1 : integerOf({ kind: 'word', text: times, place }, 'a count', 1, 4095);
    if (once.length * count > RECORD_LIMITS.recordBytes)
      throw new ControlError(place, 'This constant is longer than any record.');
    return { bytes: Buffer.alloc(once.length * count, once), pad: type === 'X' ? 0 : BLANK };
  }
}

/** A constant cut or padded to a length. */
export function fitted({ bytes, pad }: Constant, length: number): Buffer {
  const result = Buffer.alloc(length, pad);
  bytes.copy(result);
  return result;
}

// Members often spell characters in EBCDIC, as X'40' for a blank. Text here is ASCII, and would match none of them.

function meaningOfHex(bytes: Buffer, code: Options['hexText'], place: DdPosition): Buffer {
  const converted = Buffer.from(bytes.map((byte) => LATIN1_OF[byte] ?? 0));
  const text = converted.toString('latin1');
  if (code === 'EBCDIC') return /^[\t\r\n -~]+$/.test(text) ? converted : bytes;
  if (code === 'ASCII' || !/^[ A-Z\d]+$/.test(text)) return bytes;
  const advice = `Write C'${text}', or give OPTION HEXTEXT=EBCDIC to convert it, or HEXTEXT=ASCII to keep its bytes.`;
  throw unsupported(place, `EBCDIC text such as X'${bytes.toString('hex').toUpperCase()}'`, advice);
}
