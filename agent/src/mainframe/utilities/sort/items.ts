// The items from which BUILD, OVERLAY and report lines are made.
import { RECORD_LIMITS } from '@estafet/shared/limits';
import { Block, copyBytes, fillBytes } from '../../records/bytes.ts';
import { BLANK } from '../../records/records.ts';
import { choiceOf, integerOf } from '../control/operands.ts';
import { ControlError, unsupported } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';
import { add, type Numeric } from '../../records/numbers.ts';
import { isAtOperator, readExpression } from './arithmetic.ts';
import { Cursor, fitted } from './cursor.ts';
import { conversion, isAtPresentation, readPresentation } from './editing.ts';
import { isFormatName, type Quantity, type Span, withFormat } from './formats.ts';
import { changeDetector, compareBytes, RecordFault, type Row } from '../../records/rows.ts';
import type { Scope } from './scope.ts';

export interface Item {
  length: number;
  write: (row: Row, target: Block, at: number) => void;
  /** For a field that is copied as it is: where from. */
  offset?: number;
}

const UNSUPPORTED = /^(JFY|SQZ|&?YDDD(NS)?|(ADD|SUB)(DAYS|MONS|YEARS)|DATEDIFF|TO(GREG|JUL)|WEEK\w+|DT(NS)?)$/;

const lookUp = (convert: (byte: number) => string): Buffer[] =>
  Array.from({ length: 256 }, (_, byte) => Buffer.from(convert(byte), 'latin1'));
const TRANSLATIONS = {
  LTOU: lookUp((byte) => String.fromCharCode(byte).replace(/[a-z]/, (letter) => letter.toUpperCase())),
  UTOL: lookUp((byte) => String.fromCharCode(byte).replace(/[A-Z]/, (letter) => letter.toLowerCase())),
  HEX: lookUp((byte) => byte.toString(16).toUpperCase().padStart(2, '0')),
  BIT: lookUp((byte) => byte.toString(2).padStart(8, '0')),
};

export function readItem(cursor: Cursor): Item {
  const term = cursor.peek();
  if (term.kind === 'keyword' && UNSUPPORTED.test(term.text)) throw unsupported(term.place, term.text);
  if (cursor.isAtField) return readFieldItem(cursor);
  if (cursor.takeWord('SEQNUM')) return readSequence(cursor);
  if (term.kind === 'list' || /^[+-]\d/.test(cursor.word())) return numberItem(cursor, readExpression(cursor));
  const item = readFiller(cursor);
  if (item === undefined) throw cursor.unexpected('a field, a constant, blanks or a column');
  return item;
}

/** A constant, blanks or binary zeros, if that comes next. */
export function readFiller(cursor: Cursor): Item | undefined {
  const [, times, kind] = /^(\d*)([XZ])$/.exec(cursor.word()) ?? [];
  if (times === undefined) {
    const constant = cursor.constant();
    return constant && constantItem(constant.bytes);
  }
  const length = integerOf({ ...cursor.take(), text: times || '1' }, 'a count');
  return { length, write: (_, target, at) => fillBytes(target, at, at + length, kind === 'X' ? BLANK : 0) };
}

function constantItem(bytes: Buffer): Item {
  const block = new Block(bytes);
  return { length: bytes.length, write: (_, target, at) => copyBytes(block, 0, target, at, bytes.length) };
}

export function copyItem({ offset, length }: Span): Item {
  return {
    offset,
    length,
    write: ({ block, start }, target, at) => copyBytes(block, start + offset, target, at, length),
  };
}

/** Reads how the quantity is to be shown. */
function numberItem(cursor: Cursor, { digits, read }: Quantity): Item {
  const { length, write } = readPresentation(cursor, digits);
  return { length, write: (row, target, at) => write(read(row), target, at) };
}

function readFieldItem(cursor: Cursor): Item {
  const span = cursor.span();
  // A symbol's format counts only where the field is used as a number.
  const isNumber = isAtOperator(cursor) || isAtPresentation(cursor);
  const format = isFormatName(cursor.word()) ? cursor.take().text : isNumber ? span.format : undefined;
  if (format !== undefined)
    return numberItem(cursor, readExpression(cursor, cursor.scope.quantity(withFormat(span, format))));
  if (isNumber) throw cursor.unexpected("the field's format, such as ZD or PD");
  if (['H', 'F', 'D'].includes(cursor.word())) throw unsupported(cursor.peek().place, 'Alignment');
  const change = cursor.takeKeyword('CHANGE');
  if (change !== undefined) return readChange(span, change, cursor);
  const table = readTranslation(cursor);
  if (table === undefined) return copyItem(span);
  return {
    length: span.length * widthOf(table),
    write: ({ block, start }, target, at) => void translate(table, block, start + span.offset, span.length, target, at),
  };
}

/** HEX or TRAN=, if one comes next: what each byte becomes. */
export function readTranslation(cursor: Cursor): Buffer[] | undefined {
  if (cursor.takeWord('HEX')) return TRANSLATIONS.HEX;
  const name = cursor.takeKeyword('TRAN');
  if (name === undefined) return undefined;
  if (/^(ALTSEQ|ATOE|ETOA|UNHEX|UNBIT)$/.test(name.text)) throw unsupported(name.place, `TRAN=${name.text}`);
  return TRANSLATIONS[choiceOf(name, 'LTOU', 'UTOL', 'HEX', 'BIT')];
}

export function widthOf(table: Buffer[]): number {
  return table[0]?.length ?? 1;
}

/** Gives the position after what it wrote. */
export function translate(
  table: Buffer[],
  source: Block,
  from: number,
  length: number,
  target: Block,
  to: number,
): number {
  const width = widthOf(table);
  let at = to;
  for (let index = from; index < from + length; index++) {
    const replacement = table[source.bytes[index] ?? 0];
    for (let part = 0; part < width; part++) target.bytes[at++] = replacement?.[part] ?? 0;
  }
  return at;
}

/** CHANGE=(length,find,set,...),NOMATCH=(set) */
function readChange(span: Span, list: Term, outer: Cursor): Item {
  const cursor = new Cursor(list, outer.scope);
  const length = integerOf(cursor.take(), 'a length', 1, RECORD_LIMITS.recordBytes);
  const entries: { find: Buffer; set: Item }[] = [];
  do {
    const { place } = cursor.peek();
    const find = cursor.requireConstant();
    if (find.bytes.length > span.length)
      throw new ControlError(place, `This constant is longer than the field's ${span.length} bytes.`);
    entries.push({ find: fitted(find, span.length), set: readReplacement(cursor, length) });
  } while (!cursor.isDone);
  const noMatch = outer.takeKeyword('NOMATCH');
  const rest = noMatch && new Cursor(noMatch, outer.scope);
  const otherwise = rest && readReplacement(rest, length);
  rest?.finish();
  return {
    length,
    write(row, target, at) {
      const from = row.start + span.offset;
      const set =
        entries.find(({ find }) => compareBytes(find, 0, row.block.bytes, from, span.length) === 0)?.set ?? otherwise;
      if (set === undefined)
        throw new RecordFault(`Its field at byte ${span.offset + 1} is not in the CHANGE table, which has no NOMATCH.`);
      set.write(row, target, at);
      fillBytes(target, at + set.length, at + length, BLANK);
    },
  };
}

function readReplacement(cursor: Cursor, length: number): Item {
  const { place } = cursor.peek();
  const source = cursor.isAtField ? cursor.span() : cursor.requireConstant();
  if (('bytes' in source ? source.bytes : source).length > length) {
    throw new ControlError(place, `This is longer than the ${length} bytes that CHANGE puts out.`);
  }
  return 'bytes' in source ? constantItem(fitted(source, length)) : copyItem(source);
}

/** SEQNUM,length,format,START=,INCR=,RESTART=(p,m) */
function readSequence(cursor: Cursor): Item {
  const { scope } = cursor;
  const length = integerOf(cursor.take(), 'a length', 1, 16);
  const { write } = conversion(
    choiceOf(cursor.take(), 'ZD', 'PD', 'BI', 'FS', 'CSF'),
    length,
    scope.context.options.zonedSigns,
  );
  let [first, step] = [1, 1];
  let restarts: ((row: Row) => boolean) | undefined;
  for (
    let term = cursor.peek();
    term.kind === 'keyword' && /^(START|INCR|RESTART)$/.test(term.text);
    term = cursor.peek()
  ) {
    cursor.take();
    if (term.text === 'START') first = scope.count(term.value, 0) ?? first;
    else if (term.text === 'INCR') step = scope.count(term.value) ?? step;
    else restarts = changeDetector(readSpan(term.value, cursor.scope));
  }
  let next: Numeric = first;
  return {
    length,
    write(row, target, at) {
      if (restarts?.(row) === true) next = first;
      write(next, target, at);
      next = add(next, step);
    },
  };
}

/** A bracket that holds one field and nothing else. */
export function readSpan(list: Term, scope: Scope): Span {
  const cursor = new Cursor(list, scope);
  const span = cursor.span();
  cursor.finish();
  return span;
}
