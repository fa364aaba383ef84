// Numbers as records hold them. Zoned decimals are ASCII digits, with a sign on the last in either convention:
// `{A-I` and `}J-R`, which is what z/OS data becomes when it is converted, or `p-y` for negatives, as GnuCOBOL writes.

/** A bigint only where a number would lose digits. A decimal's minus zero is -0. */
export type Numeric = number | bigint;
export type ZonedSigns = 'ASCII' | 'EBCDIC';

const ZERO = 0x30;
const OVERPUNCH = { plus: '{ABCDEFGHI', minus: '}JKLMNOPQR', asciiMinus: 'pqrstuvwxy' };

/** Bytes that are no number of their format, which on z/OS is a data exception. */
export class BadNumber extends Error {
  constructor(format: string, bytes: Buffer) {
    super(`X'${bytes.toString('hex').toUpperCase()}' is not a valid ${format} number.`);
  }
}

/** For a zoned decimal's last byte: its digit, plus 10 if it is negative, or -1. */
export const SIGNED_DIGITS = new Int8Array(256).fill(-1);
for (let digit = 0; digit < 10; digit++) {
  SIGNED_DIGITS[ZERO + digit] = SIGNED_DIGITS[OVERPUNCH.plus.charCodeAt(digit)] = digit;
  SIGNED_DIGITS[OVERPUNCH.minus.charCodeAt(digit)] = SIGNED_DIGITS[OVERPUNCH.asciiMinus.charCodeAt(digit)] = digit + 10;
}

/** Blanks and binary zeros, with which fields are widened, count as zeros. */
export function readZoned(bytes: Buffer, at: number, length: number): Numeric {
  const last = at + length - 1;
  let value: Numeric = 0;
  let isMinus = false;
  for (let index = at; index <= last; index++) {
    const byte = bytes[index] ?? 0;
    let digit = byte === 0x20 || byte === 0 ? 0 : index === last ? (SIGNED_DIGITS[byte] ?? -1) : byte - ZERO;
    if (index === last && digit >= 10) [isMinus, digit] = [true, digit - 10];
    if (digit < 0 || digit > 9) throw new BadNumber('ZD', bytes.subarray(at, at + length));
    value = appendDigit(value, digit);
  }
  return isMinus ? -value : value;
}

export function readPacked(bytes: Buffer, at: number, length: number): Numeric {
  let value: Numeric = 0;
  for (let index = 0; index < 2 * length - 1; index++) {
    const digit = nibbleAt(bytes, at, index);
    if (digit > 9) throw new BadNumber('PD', bytes.subarray(at, at + length));
    value = appendDigit(value, digit);
  }
  return isMinusNibble(nibbleAt(bytes, at, 2 * length - 1)) ? -value : value;
}

export function readBinary(bytes: Buffer, at: number, length: number, isSigned: boolean): Numeric {
  if (length <= 6) return isSigned ? bytes.readIntBE(at, length) : bytes.readUIntBE(at, length);
  const value = BigInt(`0x${bytes.toString('hex', at, at + length)}`);
  return isSigned ? BigInt.asIntN(8 * length, value) : value;
}

export function nibbleAt(bytes: Buffer, at: number, index: number): number {
  const byte = bytes[at + (index >> 1)] ?? 0;
  return index & 1 ? byte & 15 : byte >> 4;
}

export function isMinusNibble(sign: number): boolean {
  return (sign & 1) === 1 && sign !== 15;
}

export function appendDigit(value: Numeric, digit: number): Numeric {
  return typeof value === 'number' && value < 1e14 ? value * 10 + digit : BigInt(value) * 10n + BigInt(digit);
}

export function isNegative(value: Numeric): boolean {
  return value < 0 || Object.is(value, -0);
}

export function add(a: Numeric, b: Numeric): Numeric {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)) return a + b || 0;
  return BigInt(a) + BigInt(b);
}

/** The last `count` digits. */
export function digitsOf(value: Numeric, count: number): string {
  const digits = (value < 0 ? -value : value).toString();
  return digits.length > count ? digits.slice(-count) : digits.padStart(count, '0');
}

/** A positive number is plain digits, unless `marksPlus`. */
export function writeZoned(
  value: Numeric,
  bytes: Buffer,
  at: number,
  length: number,
  signs: ZonedSigns,
  marksPlus: boolean,
): void {
  const digits = digitsOf(value, length);
  for (let index = 0; index < length; index++) bytes[at + index] = digits.charCodeAt(index);
  const last = digits.charCodeAt(length - 1) - ZERO;
  if (isNegative(value))
    bytes[at + length - 1] = OVERPUNCH[signs === 'ASCII' ? 'asciiMinus' : 'minus'].charCodeAt(last);
  else if (marksPlus && signs === 'EBCDIC') bytes[at + length - 1] = OVERPUNCH.plus.charCodeAt(last);
}

/** The convention that a zoned decimal's last byte shows, if it shows one. */
export function signsShownBy(byte: number): ZonedSigns | undefined {
  if (byte <= ZERO + 9) return undefined;
  return OVERPUNCH.asciiMinus.includes(String.fromCharCode(byte)) ? 'ASCII' : 'EBCDIC';
}

export function writePacked(value: Numeric, bytes: Buffer, at: number, length: number, plus = 0xc): void {
  const digits = digitsOf(value, 2 * length - 1);
  const sign = isNegative(value) ? 0xd : plus;
  for (let index = 0; index < length; index++) {
    const low = index === length - 1 ? sign : digits.charCodeAt(2 * index + 1) - ZERO;
    bytes[at + index] = ((digits.charCodeAt(2 * index) - ZERO) << 4) | low;
  }
}

/** In two's complement, keeping the low bytes. */
export function writeBinary(value: Numeric, bytes: Buffer, at: number, length: number): void {
  let rest = value;
  for (let index = at + length - 1; index >= at; index--) {
    bytes[index] = typeof rest === 'number' ? rest & 255 : Number(rest & 255n);
    rest = typeof rest === 'number' ? Math.floor(rest / 256) : rest >> 8n;
  }
}
