// The logical expressions of INCLUDE, OMIT and IFTHEN. AND binds before OR.
import { Block } from '../../records/bytes.ts';
import { BLANK } from '../../records/records.ts';
import { EBCDIC_OF } from '../../records/ebcdic.ts';
import { bare } from '../control/operands.ts';
import { ControlError, unsupported } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';
import { isNegative, nibbleAt, type Numeric, SIGNED_DIGITS } from '../../records/numbers.ts';
import { Cursor, fitted } from './cursor.ts';
import { digitsIn, type Field, isDecimal, isDigit, isText } from './formats.ts';
import { decimalEncoder, quantityEncoder } from './keys.ts';
import { compareBytes, lengthGuard, newRow, padder, type Row } from '../../records/rows.ts';
import type { Scope } from './scope.ts';
import type { Encoder } from '../../records/entries.ts';

export type Test = (row: Row) => boolean;
/** Below, at or above zero, as the left side is to the right. */
type Order = (row: Row) => number;

const RELATIONS = {
  EQ:
    (order: Order): Test =>
    (row) =>
      order(row) === 0,
  NE:
    (order: Order): Test =>
    (row) =>
      order(row) !== 0,
  GT:
    (order: Order): Test =>
    (row) =>
      order(row) > 0,
  GE:
    (order: Order): Test =>
    (row) =>
      order(row) >= 0,
  LT:
    (order: Order): Test =>
    (row) =>
      order(row) < 0,
  LE:
    (order: Order): Test =>
    (row) =>
      order(row) <= 0,
};
const BIT_TESTS = /^((NOT)?(ALL|SOME|NONE)|BN?[OMZ])$/;
const SAME_ORDER = Uint8Array.from({ length: 256 }, (_, byte) => byte);

/** Which records to keep, with the options' rules for those too short for the fields. */
export function readFilter(term: Term, isOmit: boolean, common: string | undefined, scope: Scope): Test {
  const test = readCondition(term, common, scope);
  const { VLSCMP, VLSHRT } = scope.context.options.switches;
  const { reach } = scope;
  if (VLSHRT && !VLSCMP) return (row) => (row.length >= reach && test(row)) !== isOmit;
  const complete = VLSCMP
    ? padder(reach, 0)
    : lengthGuard(reach, 'OPTION VLSCMP compares short fields as if padded with zeros.');
  return (row) => test(complete(row)) !== isOmit;
}

export function readCondition(term: Term, common: string | undefined, scope: Scope): Test {
  const { kind, text } = bare(term);
  if (kind === 'word' && (text === 'ALL' || text === 'NONE')) return () => text === 'ALL';
  const cursor = new Cursor(term, scope);
  const alternatives: Test[] = [];
  do {
    const parts: Test[] = [];
    do
      parts.push(
        cursor.peek().kind === 'list' ? readCondition(cursor.take(), common, scope) : readRelation(cursor, common),
      );
    while (cursor.takeWord('AND', '&'));
    alternatives.push(firstThatIs(false, parts));
  } while (cursor.takeWord('OR', '|'));
  if (!cursor.isDone) throw cursor.unexpected('AND, OR or the end of the bracket');
  return firstThatIs(true, alternatives);
}

/** The first test to give `decisive` settles the matter. */
function firstThatIs(decisive: boolean, tests: Test[]): Test {
  if (tests.length === 1 && tests[0] !== undefined) return tests[0];
  return (row) => {
    for (const test of tests) if (test(row) === decisive) return decisive;
    return !decisive;
  };
}

function readRelation(cursor: Cursor, common: string | undefined): Test {
  const left = cursor.field(common);
  if (BIT_TESTS.test(cursor.word())) throw unsupported(cursor.peek().place, `The bit test ${cursor.word()}`);
  const relation = cursor.takeWord('EQ', 'NE', 'GT', 'GE', 'LT', 'LE');
  if (relation === undefined) throw cursor.unexpected('EQ, NE, GT, GE, LT or LE');
  const isNumberTest = cursor.takeWord('NUM') !== undefined;
  if (!isNumberTest && left.format !== 'SS') return RELATIONS[relation](readOrder(left, cursor, common));
  if (relation !== 'EQ' && relation !== 'NE')
    throw new ControlError(left.place, `${isNumberTest ? 'NUM' : 'SS'} goes only with EQ or NE.`);
  const test = isNumberTest ? numberTest(left) : substringTest(left, cursor.requireConstant().bytes);
  return relation === 'EQ' ? test : (row) => !test(row);
}

function readOrder(left: Field, cursor: Cursor, common: string | undefined): Order {
  const { scope } = cursor;
  const { place } = cursor.peek();
  if (cursor.isAtField) return fieldOrder(left, cursor.field(common), scope);
  const decimal = cursor.decimal();
  if (decimal !== undefined) {
    if (isText(left))
      throw new ControlError(
        place,
        `A ${left.format} field cannot be compared with a number. Write C'...', or use ZD.`,
      );
    if (!isDecimal(left)) return valueOrder(scope.quantity(left).read, () => decimal.value);
    const digits = Math.max(digitsIn(left), decimal.digits);
    const constant = new Block(digits);
    quantityEncoder({ read: () => decimal.value }, digits).encode(newRow(0), constant, 0);
    return encodedOrder(decimalEncoder(left, digits, scope.context.options.switches.SZERO), constant);
  }
  const constant = cursor.constant(left.format === 'BI');
  if (constant === undefined) throw cursor.unexpected('a constant or a field');
  if (!isText(left) && left.format !== 'BI') {
    throw new ControlError(place, `A ${left.format} field is compared with a number. To compare its bytes, use CH.`);
  }
  if (constant.bytes.subarray(left.length).some((byte) => byte !== constant.pad)) {
    scope.context.problems.warn(place, `Only the first ${left.length} bytes of this constant are compared.`);
  }
  const weights = weightsOf(left, scope);
  const wanted = fitted(constant, left.length).map((byte) => weights[byte] ?? 0);
  const { offset, length } = left;
  return ({ block: { bytes }, start }) => {
    let order = 0;
    for (let at = 0; at < length && order === 0; at++)
      order = (weights[bytes[start + offset + at] ?? 0] ?? 0) - (wanted[at] ?? 0);
    return order;
  };
}

function fieldOrder(left: Field, right: Field, scope: Scope): Order {
  if (isDecimal(left) && isDecimal(right)) {
    const digits = Math.max(digitsIn(left), digitsIn(right));
    const { SZERO } = scope.context.options.switches;
    const encoded = new Block(digits);
    const { encode } = decimalEncoder(right, digits, SZERO);
    const order = encodedOrder(decimalEncoder(left, digits, SZERO), encoded);
    return (row) => {
      encode(row, encoded, 0);
      return order(row);
    };
  }
  const areBytes = [left, right].every((field) => isText(field) || field.format === 'BI');
  if (areBytes && (isText(left) || isText(right) || left.length === right.length)) return textOrder(left, right, scope);
  if (isText(left) || isText(right))
    throw new ControlError(right.place, `${left.format} cannot be compared with ${right.format}.`);
  return valueOrder(scope.quantity(left).read, scope.quantity(right).read);
}

/** The shorter field is padded on the right. */
function textOrder(left: Field, right: Field, scope: Scope): Order {
  const weights = weightsOf(left.format === 'CH' ? right : left, scope);
  const length = Math.max(left.length, right.length);
  const weightAt = (field: Field, { block, start }: Row, at: number): number =>
    weights[at < field.length ? (block.bytes[start + field.offset + at] ?? 0) : isText(field) ? BLANK : 0] ?? 0;
  return (row) => {
    let order = 0;
    for (let at = 0; at < length && order === 0; at++) order = weightAt(left, row, at) - weightAt(right, row, at);
    return order;
  };
}

function weightsOf({ format }: Field, scope: Scope): Uint8Array {
  return format === 'CH' && scope.context.options.collation === 'EBCDIC' ? EBCDIC_OF : SAME_ORDER;
}

function encodedOrder({ bytes, encode }: Encoder, right: Block): Order {
  const left = new Block(bytes);
  return (row) => {
    encode(row, left, 0);
    return compareBytes(left.bytes, 0, right.bytes, 0, bytes);
  };
}

function valueOrder(left: (row: Row) => Numeric, right: (row: Row) => Numeric): Order {
  return (row) => {
    const a = left(row);
    const b = right(row);
    return a < b ? -1 : a > b ? 1 : Number(isNegative(b)) - Number(isNegative(a));
  };
}

/** The shorter of field and constant is looked for in the longer. */
function substringTest({ offset, length }: Field, constant: Buffer): Test {
  return ({ block, start }) => {
    const field = block.bytes.subarray(start + offset, start + offset + length);
    return length > constant.length ? field.includes(constant) : constant.includes(field);
  };
}

function numberTest({ format, offset, length, place }: Field): Test {
  if (format !== 'FS' && format !== 'ZD' && format !== 'PD')
    throw new ControlError(place, 'NUM tests an FS, ZD or PD field.');
  return ({ block: { bytes }, start }) => {
    const at = start + offset;
    if (format === 'PD') {
      for (let index = 0; index < 2 * length - 1; index++) if (nibbleAt(bytes, at, index) > 9) return false;
      const sign = nibbleAt(bytes, at, 2 * length - 1);
      return sign === 0xc || sign === 0xd || sign === 0xf;
    }
    for (let index = 0; index < length - 1; index++) if (!isDigit(bytes[at + index])) return false;
    const last = bytes[at + length - 1] ?? 0;
    return format === 'FS' ? isDigit(last) : SIGNED_DIGITS[last] !== -1;
  };
}
