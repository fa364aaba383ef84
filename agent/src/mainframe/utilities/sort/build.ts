// BUILD, which makes a record from items, and OVERLAY, which writes items over one.
import { RECORD_LIMITS } from '@estafet/shared/limits';
import { Block, copyBytes, fillBytes } from '../../records/bytes.ts';
import { BLANK, DESCRIPTOR_BYTES } from '../../records/records.ts';
import { integerOf } from '../control/operands.ts';
import { ControlError, type DdPosition } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';
import { Cursor } from './cursor.ts';
import { type Item, readItem, readTranslation, translate, widthOf } from './items.ts';
import { copyRow, newRow, RecordFault, type Row, stampDescriptor } from '../../records/rows.ts';
import type { Scope } from './scope.ts';

export interface Transform {
  /** Of the longest record that it makes. */
  length: number;
  apply: (row: Row) => Row;
}

/** The bytes of a variable record from a position to its end. */
interface Tail {
  at: number;
  offset: number;
  table: Buffer[] | undefined;
}

/** Items at their places in one output record. */
interface Line {
  place: DdPosition;
  items: (Item & { at: number })[];
  length: number;
  tail?: Tail;
}

interface Syntax {
  read: (cursor: Cursor) => Item;
  /** A column may lie before the end of the last item. */
  canGoBack?: boolean;
  canHaveTail?: boolean;
}

const BUILD: Syntax = { read: readItem, canHaveTail: true };

/** `/` parts the lines, and `n/` leaves n - 1 empty ones between. */
export function readLines(list: Term, scope: Scope, syntax: Syntax = BUILD): Line[] {
  const cursor = new Cursor(list, scope);
  const lines = [readLine(cursor, syntax)];
  while (!cursor.isDone) {
    const slash = cursor.take();
    const count = integerOf({ ...slash, text: slash.text.slice(0, -1) || '1' }, 'a count', 1, 255);
    for (let blank = 1; blank < count; blank++) lines.push({ place: slash.place, items: [], length: 0 });
    lines.push(readLine(cursor, syntax));
  }
  // Slashes alone stand for as many empty lines as they number.
  if (lines.every(({ items }) => items.length === 0) && lines.length > 1) lines.pop();
  return lines;
}

function readLine(cursor: Cursor, { read, canGoBack, canHaveTail }: Syntax): Line {
  const line: Line = { place: cursor.peek().place, items: [], length: 0 };
  let at = 0;
  while (!cursor.isDone && !cursor.word().endsWith('/')) {
    const { place, kind } = cursor.peek();
    if (line.tail !== undefined) throw new ControlError(place, 'Nothing can follow a position that has no length.');
    if (kind === 'column') {
      const column = cursor.scope.context.symbols.position(cursor.take());
      if (column <= at && !canGoBack)
        throw new ControlError(place, `Column ${column} overlaps the item before it, which ends at ${at}.`);
      at = column - 1;
    }
    if (canHaveTail && cursor.isAtNumber() && !cursor.isAtField) line.tail = readTail(cursor, at);
    else {
      const item = read(cursor);
      line.items.push({ ...item, at });
      at += item.length;
    }
    line.length = Math.max(line.length, at);
    if (at > RECORD_LIMITS.recordBytes)
      throw new ControlError(place, `This ends past the longest record, of ${RECORD_LIMITS.recordBytes} bytes.`);
  }
  return line;
}

function readTail(cursor: Cursor, at: number): Tail {
  const position = cursor.take();
  if (cursor.scope.shape?.isVariable === false) {
    throw new ControlError(position.place, 'This position needs a length, as the records are not variable.');
  }
  return { at, offset: integerOf(position, 'a position') - 1, table: readTranslation(cursor) };
}

/** The fields of `line` must be readable in the rows that it is given. */
export function builder(line: Line, inputLength: number, isVariable: boolean): Transform {
  const { items, tail } = line;
  const [first] = items;
  const hasDescriptor =
    first === undefined || (first.at === 0 && first.offset === 0 && first.length >= DESCRIPTOR_BYTES);
  if (isVariable && (!hasDescriptor || (first === undefined && tail !== undefined))) {
    throw new ControlError(line.place, 'A variable record must be built beginning with its descriptor, 1,4.');
  }
  if (!isVariable && tail !== undefined && inputLength > 0)
    throw new ControlError(line.place, 'Every position needs a length, as the output is fixed.');
  const width = tail?.table === undefined ? 1 : widthOf(tail.table);
  const tailLength = tail === undefined ? 0 : Math.max(0, inputLength - tail.offset) * width;
  const least = Math.max(line.length, isVariable ? DESCRIPTOR_BYTES : 0);
  const length = Math.min(least + tailLength, RECORD_LIMITS.recordBytes);
  // Nothing else writes here, so the gaps between items stay blank.
  const output = { block: new Block(Buffer.alloc(length, BLANK)), start: 0, length: least };
  const apply = (row: Row): Row => {
    for (const item of items) item.write(row, output.block, item.at);
    if (tail !== undefined) {
      const rest = Math.max(0, row.length - tail.offset);
      output.length = least + rest * width;
      if (output.length > length)
        throw new RecordFault(`It would grow to ${output.length} bytes, past the longest record.`);
      if (tail.table === undefined) copyBytes(row.block, row.start + tail.offset, output.block, tail.at, rest);
      else translate(tail.table, row.block, row.start + tail.offset, rest, output.block, tail.at);
    }
    if (isVariable) stampDescriptor(output);
    return output;
  };
  return { length, apply };
}

export function readOverlay(list: Term, scope: Scope, read: (cursor: Cursor) => Item = readItem): Transform {
  const cursor = new Cursor(list, scope);
  const line = readLine(cursor, { read, canGoBack: true });
  cursor.finish();
  const isVariable = scope.shape?.isVariable === true;
  if (isVariable && line.items.some(({ at }) => at < DESCRIPTOR_BYTES)) {
    throw new ControlError(
      list.place,
      "This would overwrite a variable record's descriptor. Its data begins at column 5.",
    );
  }
  const length = Math.max(scope.shape?.length ?? 0, line.length);
  const readable = Math.max(scope.reach, line.length);
  const output = newRow(Math.max(length, readable));
  // Each item reads the record as the items before it left it, and may overlap its own source.
  const piece = new Block(line.length);
  const apply = (row: Row): Row => {
    copyRow(row, output);
    fillBytes(output.block, row.length, readable, BLANK);
    for (const item of line.items) {
      item.write(output, piece, 0);
      copyBytes(piece, 0, output.block, item.at, item.length);
    }
    output.length = Math.max(row.length, line.length);
    if (isVariable) stampDescriptor(output);
    return output;
  };
  return { length, apply };
}
