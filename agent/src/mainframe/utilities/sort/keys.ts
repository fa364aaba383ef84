// Any field can be rewritten as bytes that compare, unsigned and from the left, as its values do.
// Sorting, merging, summing and decimal comparisons then need know nothing of formats.
import { UTILITY_LIMITS } from '@estafet/shared/limits';
import { copyBytes } from '../../records/bytes.ts';
import { BLANK } from '../../records/records.ts';
import { EBCDIC_OF } from '../../records/ebcdic.ts';
import { ControlError } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';
import { digitsOf, isMinusNibble, isNegative, nibbleAt, SIGNED_DIGITS } from '../../records/numbers.ts';
import { Cursor } from './cursor.ts';
import { digitsIn, type Field, isDecimal, type Quantity, quantityOf } from './formats.ts';
import type { Options } from './options.ts';
import { lengthGuard, padder } from '../../records/rows.ts';
import type { Scope } from './scope.ts';
import type { Encoder } from '../../records/entries.ts';

export interface Key extends Encoder {
  fields: Field[];
}

/** Reads FIELDS=(p,m,f,s,...). The key's length is a multiple of four, so that it compares a word at a time. */
export function readKey(list: Term, common: string | undefined, scope: Scope): Key {
  const { options } = scope.context;
  const cursor = new Cursor(list, scope);
  const parts: (Encoder & { field: Field; at: number; isDescending: boolean })[] = [];
  let used = 0;
  do {
    const field = cursor.field(common);
    const order = cursor.takeWord('A', 'D');
    if (order === undefined) throw cursor.unexpected('the order, A or D');
    if (field.format === 'SS') throw new ControlError(field.place, 'SS is for comparisons, and cannot be sorted on.');
    const encoder = encoderOf(field, options);
    parts.push({ ...encoder, field, at: used, isDescending: order === 'D' });
    used += encoder.bytes;
  } while (!cursor.isDone);
  const fields = parts.map(({ field }) => field);
  if (fields.reduce((sum, { length }) => sum + length, 0) > UTILITY_LIMITS.sortKeyBytes) {
    throw new ControlError(list.place, `The keys may have ${UTILITY_LIMITS.sortKeyBytes} bytes in all.`);
  }
  const bytes = (used + 3) & ~3;
  const complete = options.switches.VLSHRT
    ? padder(scope.reach, 0)
    : lengthGuard(scope.reach, 'OPTION VLSHRT sorts short keys as if padded with zeros.');
  const encode: Encoder['encode'] = (row, target, at) => {
    const whole = complete(row);
    target.view.setInt32(at + bytes - 4, 0);
    for (const part of parts) {
      part.encode(whole, target, at + part.at);
      if (part.isDescending) invert(target.bytes, at + part.at, part.bytes);
    }
  };
  return { fields, bytes, encode };
}

function encoderOf(field: Field, options: Options): Encoder {
  const { format, offset, length } = field;
  const { SZERO } = options.switches;
  if (isDecimal(field)) return decimalEncoder(field, digitsIn(field), SZERO);
  if (format === 'FS' || format === 'UFF' || format === 'SFF') return quantityEncoder(quantityOf(field, SZERO), length);
  if (format === 'CH' && options.collation === 'EBCDIC') {
    return {
      bytes: length,
      encode({ block, start }, { bytes }, at) {
        for (let index = 0; index < length; index++)
          bytes[at + index] = EBCDIC_OF[block.bytes[start + offset + index] ?? BLANK] ?? 0;
      },
    };
  }
  return {
    bytes: length,
    encode({ block, start }, target, at) {
      copyBytes(block, start + offset, target, at, length);
      if (format === 'FI') target.view.setUint8(at, target.view.getUint8(at) ^ 0x80);
    },
  };
}

// A number becomes half a byte for its sign and half a byte for each digit, all inverted if it is negative.
const PLUS = 0x80;

/**
 * A byte that is no digit, as in a header record, counts as it would on z/OS: by the halves of its EBCDIC code.
 * `digits` may be more than the field has.
 */
export function decimalEncoder(field: Field, digits: number, keepsMinusZero: boolean): Encoder {
  const { offset, length } = field;
  const isZoned = field.format === 'ZD';
  const own = digitsIn(field);
  const size = (digits >> 1) + 1;
  const encode: Encoder['encode'] = ({ block, start }, { bytes }, at) => {
    const [source, from] = [block.bytes, start + offset];
    const last = isZoned ? (LAST_ZONED[source[from + length - 1] ?? 0] ?? 0) : (source[from + length - 1] ?? 0);
    let [index, any] = [own - 2 * size, 0];
    for (let written = 0; written < size; written++) {
      let pair = 0;
      for (const stop = index + 2; index < stop; index++) {
        pair <<= 4;
        if (index === own - 1) pair |= last >> 4;
        else if (index >= 0)
          pair |= isZoned ? (EBCDIC_OF[source[from + index] ?? 0] ?? 0) & 15 : nibbleAt(source, from, index);
      }
      bytes[at + written] = written === 0 ? pair | PLUS : pair;
      any |= pair;
    }
    if (isMinusNibble(last & 15) && (keepsMinusZero || any !== 0)) invert(bytes, at, size);
  };
  return { bytes: size, encode };
}

/** A zoned decimal's last byte as a packed one would have it: the digit, then the sign. */
const LAST_ZONED = Uint8Array.from(EBCDIC_OF, (code, byte) => {
  const signed = SIGNED_DIGITS[byte] ?? -1;
  return signed < 0 ? (code << 4) | (code >> 4) : ((signed % 10) << 4) | (signed < 10 ? 0xc : 0xd);
});

/** Gives the same bytes as `decimalEncoder` does for the same value and digits. */
export function quantityEncoder({ read }: Pick<Quantity, 'read'>, digits: number): Encoder {
  const size = (digits >> 1) + 1;
  return {
    bytes: size,
    encode(row, { bytes }, at) {
      const value = read(row);
      bytes.write(`8${digitsOf(value, 2 * size - 1)}`, at, 'hex');
      if (isNegative(value)) invert(bytes, at, size);
    },
  };
}

function invert(bytes: Buffer, at: number, length: number): void {
  for (let index = at; index < at + length; index++) bytes[index] = ~(bytes[index] ?? 0);
}
