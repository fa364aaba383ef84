// The formats of fields, and the numbers in them.
import { RECORD_LIMITS } from '@estafet/shared/limits';
import { ControlError, type DdPosition, unsupported } from '../control/problems.ts';
import { appendDigit, type Numeric, readBinary, readPacked, readZoned } from '../../records/numbers.ts';
import type { Row } from '../../records/rows.ts';

const ANY = RECORD_LIMITS.recordBytes;
/** Each supported format, with its longest field. */
const LONGEST = { CH: ANY, AC: ANY, SS: ANY, BI: ANY, FI: 256, ZD: 256, PD: 255, FS: 32, UFF: 44, SFF: 44 } as const;
const OTHERS =
  /^(CSF|AQ|AS[LT]|CLO|CS[LT]|CTO|D[12]|D[CET]\d|F[DL]|LS|O[LT]|PD0|T[CEM]\d|TS|UTF\d+|Y[24][A-Z]{1,2}|[LMU][CN])$/;

export type Format = keyof typeof LONGEST;

export interface Span {
  offset: number;
  length: number;
  place: DdPosition;
}

export interface Field extends Span {
  format: Format;
}

/** A number for each record, and the digits that it is shown with by default. */
export interface Quantity {
  digits: number;
  read: (row: Row) => Numeric;
}

const BINARY_DIGITS = [0, 3, 5, 8, 10, 13, 15, 17, 20];
const MOST_DIGITS = 31;

export function isFormatName(name: string): boolean {
  return Object.hasOwn(LONGEST, name) || OTHERS.test(name);
}

export function withFormat(span: Span, name: string): Field {
  const format = (name === 'CSF' ? 'FS' : name) as Format;
  if (!Object.hasOwn(LONGEST, format)) throw unsupported(span.place, `The format ${name}`);
  if (span.length > LONGEST[format])
    throw new ControlError(span.place, `A ${name} field has ${LONGEST[format]} bytes at most.`);
  return { offset: span.offset, length: span.length, place: span.place, format };
}

export function isText({ format }: Field): boolean {
  return format === 'CH' || format === 'AC' || format === 'SS';
}

export function isDecimal({ format }: Field): boolean {
  return format === 'ZD' || format === 'PD';
}

export function digitsIn({ format, length }: Field): number {
  if (format === 'BI' || format === 'FI') return BINARY_DIGITS[length] ?? Infinity;
  return format === 'PD' ? 2 * length - 1 : format === 'ZD' ? length : Math.min(length, MOST_DIGITS);
}

/** The digits that a result takes when it is worked out from numbers of these sizes. */
export function resultDigits(...digits: number[]): number {
  return digits.every((count) => count <= 15) ? 15 : MOST_DIGITS;
}

export function quantityOf(field: Field, keepsMinusZero: boolean): Quantity {
  const { format, offset, length, place } = field;
  if (isText(field))
    throw new ControlError(place, `A ${format} field is not a number. Use ZD, PD, BI, FI, FS, UFF or SFF.`);
  const digits = digitsIn(field);
  if (digits > MOST_DIGITS)
    throw new ControlError(place, `A ${format} field of ${length} bytes is too long to be used as a number.`);
  const read = readerOf(format);
  if (keepsMinusZero) return { digits, read: ({ block, start }) => read(block.bytes, start + offset, length) };
  return { digits, read: ({ block, start }) => read(block.bytes, start + offset, length) || 0 };
}

function readerOf(format: Format): (bytes: Buffer, at: number, length: number) => Numeric {
  if (format === 'ZD') return readZoned;
  if (format === 'PD') return readPacked;
  if (format === 'FS') return readFloatingSign;
  if (format === 'BI' || format === 'FI') return (bytes, at, length) => readBinary(bytes, at, length, format === 'FI');
  return (bytes, at, length) => readFreeForm(bytes, at, length, format === 'SFF');
}

export function isDigit(byte: number | undefined): byte is number {
  return byte !== undefined && byte >= 0x30 && byte <= 0x39;
}

/** The digits at the right, and the one character before them as the sign. */
function readFloatingSign(bytes: Buffer, at: number, length: number): Numeric {
  let first = at + length;
  while (first > at && isDigit(bytes[first - 1])) first--;
  const value = readFreeForm(bytes, first, at + length - first, false);
  return first > at && bytes[first - 1] === 0x2d ? -value : value;
}

/** The digits wherever they are. A `-` or `)` anywhere makes a signed one negative. */
function readFreeForm(bytes: Buffer, at: number, length: number, isSigned: boolean): Numeric {
  let value: Numeric = 0;
  let isMinus = false;
  for (let index = at; index < at + length; index++) {
    const byte = bytes[index];
    if (isDigit(byte)) value = appendDigit(value, byte - 0x30);
    else if (byte === 0x2d || byte === 0x29) isMinus = isSigned;
  }
  return isMinus ? -value : value;
}
