// Whole-number arithmetic on fields and constants.
import { Cursor } from './cursor.ts';
import { type Quantity, resultDigits } from './formats.ts';

// As on z/OS, dividing by zero gives zero.
const OPERATIONS = {
  ADD: (a: bigint, b: bigint) => a + b,
  SUB: (a: bigint, b: bigint) => a - b,
  MUL: (a: bigint, b: bigint) => a * b,
  DIV: (a: bigint, b: bigint) => (b === 0n ? 0n : a / b),
  MOD: (a: bigint, b: bigint) => (b === 0n ? 0n : a % b),
  MIN: (a: bigint, b: bigint) => (a < b ? a : b),
  MAX: (a: bigint, b: bigint) => (a > b ? a : b),
};
/** From the loosest to the tightest. */
const LEVELS: (keyof typeof OPERATIONS)[][] = [
  ['ADD', 'SUB'],
  ['MUL', 'DIV', 'MOD'],
  ['MIN', 'MAX'],
];
/** Every result keeps its last 31 digits. */
const MODULUS = 10n ** 31n;

export function isAtOperator(cursor: Cursor): boolean {
  return Object.hasOwn(OPERATIONS, cursor.word());
}

/** `first` is the first operand, if it has been read already. */
export function readExpression(cursor: Cursor, first?: Quantity, level = 0): Quantity {
  const operators = LEVELS[level];
  if (operators === undefined) return first ?? readOperand(cursor);
  const head = readExpression(cursor, first, level + 1);
  const steps: (Quantity & { operate: (a: bigint, b: bigint) => bigint })[] = [];
  for (let name = cursor.takeWord(...operators); name !== undefined; name = cursor.takeWord(...operators)) {
    steps.push({ ...readExpression(cursor, undefined, level + 1), operate: OPERATIONS[name] });
  }
  if (steps.length === 0) return head;
  return {
    digits: resultDigits(head.digits, ...steps.map(({ digits }) => digits)),
    read(row) {
      let result = BigInt(head.read(row));
      for (const { operate, read } of steps) result = operate(result, BigInt(read(row))) % MODULUS;
      return result;
    },
  };
}

function readOperand(cursor: Cursor): Quantity {
  if (cursor.peek().kind === 'list') {
    const inner = new Cursor(cursor.take(), cursor.scope);
    const quantity = readExpression(inner);
    inner.finish();
    return quantity;
  }
  const constant = /^[+-]/.test(cursor.word()) ? cursor.decimal() : undefined;
  if (constant !== undefined) return { digits: resultDigits(constant.digits), read: () => constant.value };
  if (!cursor.isAtField) throw cursor.unexpected('a field, or a number with its sign such as +1');
  return cursor.scope.quantity(cursor.field());
}
