// FINDREP: replaces constants wherever they are found in a record.
import { RECORD_LIMITS } from '@estafet/shared/limits';
import { fillBytes } from '../../records/bytes.ts';
import { BLANK, DESCRIPTOR_BYTES } from '../../records/records.ts';
import { itemsOf, Operands } from '../control/operands.ts';
import { ControlError } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';
import type { Transform } from './build.ts';
import { Cursor } from './cursor.ts';
import { compareBytes, newRow, RecordFault, type Row, stampDescriptor } from '../../records/rows.ts';
import type { Scope } from './scope.ts';

interface Pair {
  find: Buffer;
  put: Buffer;
}

const KEYWORDS = ['IN', 'OUT', 'INOUT', 'STARTPOS', 'ENDPOS', 'DO', 'MAXLEN', 'OVERRUN', 'SHIFT'];

export function readFindReplace(list: Term, scope: Scope): Transform {
  const operands = new Operands('FINDREP', list.place, itemsOf(list), { keywords: KEYWORDS });
  const pairs = readPairs(operands, scope);
  const { isVariable = false, isLoose = false, length: inputLength = 0 } = scope.shape ?? {};
  const first = Math.max((scope.count(operands.get('STARTPOS')) ?? 1) - 1, isVariable ? DESCRIPTOR_BYTES : 0);
  const end = scope.count(operands.get('ENDPOS')) ?? Infinity;
  const most = scope.count(operands.get('DO')) ?? Infinity;
  const mayCut = operands.choice('OVERRUN', 'ERROR', 'TRUNC') === 'TRUNC';
  const shifts = operands.choice('SHIFT', 'YES', 'NO') !== 'NO';
  const growth = isLoose ? Math.max(1, ...pairs.map(({ find, put }) => put.length / find.length)) : 1;
  const length =
    scope.count(operands.get('MAXLEN'), isVariable ? DESCRIPTOR_BYTES + 1 : 1, RECORD_LIMITS.recordBytes) ??
    Math.min(Math.ceil(inputLength * growth), RECORD_LIMITS.recordBytes);
  const output = newRow(length);
  const put = (byte: number): void => {
    if (output.length < length) output.block.bytes[output.length++] = byte;
    else if (byte !== BLANK && !mayCut)
      throw new RecordFault(`FINDREP pushes its data past byte ${length}. Give MAXLEN, or OVERRUN=TRUNC.`);
  };
  const apply = ({ block: { bytes }, start, length: size }: Row): Row => {
    const stop = Math.min(end, size);
    output.length = 0;
    for (let at = 0, done = 0; at < size;) {
      const pair = at >= first && done < most ? pairAt(pairs, bytes, start + at, stop - at) : undefined;
      if (pair === undefined) put(bytes[start + at++] ?? BLANK);
      else {
        for (const byte of pair.put) put(byte);
        // Without shifting, what is left of a longer constant stays, and is not searched again.
        if (!shifts) for (let kept = pair.put.length; kept < pair.find.length; kept++) put(pair.find[kept] ?? BLANK);
        at += shifts ? pair.find.length : Math.max(pair.find.length, pair.put.length);
        done++;
      }
    }
    if (isVariable) stampDescriptor(output);
    else {
      fillBytes(output.block, output.length, length, BLANK);
      output.length = length;
    }
    return output;
  };
  return { length, apply };
}

function pairAt(pairs: readonly Pair[], bytes: Buffer, at: number, room: number): Pair | undefined {
  for (const pair of pairs) {
    if (pair.find.length <= room && compareBytes(pair.find, 0, bytes, at, pair.find.length) === 0) return pair;
  }
  return undefined;
}

function readPairs(operands: Operands, scope: Scope): Pair[] {
  const constants = (name: string): Buffer[] => {
    const cursor = new Cursor(operands.require(name), scope);
    const found: Buffer[] = [];
    while (!cursor.isDone) found.push(cursor.requireConstant().bytes);
    return found;
  };
  operands.oneOf('INOUT', 'OUT');
  const isPaired = operands.oneOf('INOUT', 'IN') === 'INOUT';
  const given = constants(isPaired ? 'INOUT' : 'IN');
  const finds = isPaired ? given.filter((_, index) => index % 2 === 0) : given;
  const puts = isPaired ? given.filter((_, index) => index % 2 === 1) : constants('OUT');
  return finds.map((find, index) => {
    const put = puts[isPaired ? index : 0];
    if (put === undefined || (!isPaired && puts.length > 1))
      throw new ControlError(operands.place, 'Each constant to find needs one to replace it.');
    if (find.length === 0) throw new ControlError(operands.place, 'A constant to find cannot be empty.');
    return { find, put };
  });
}
