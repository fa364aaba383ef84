// Records as they pass through SORT. A variable record begins with its z/OS descriptor, which counts itself,
// so that positions and lengths mean what they mean on the mainframe.
import { Block, copyBytes, fillBytes } from './bytes.ts';
import { DESCRIPTOR_BYTES } from './records.ts';

/** Valid until whoever handed it on makes the next. Nobody else changes it. */
export interface Row {
  block: Block;
  start: number;
  length: number;
}

export type Sink = (row: Row) => void;

/** What is known of all the records at one stage. */
export interface Shape {
  isVariable: boolean;
  /** Of every record, or of the longest if they are variable. */
  length: number;
  /** Lines of text with no LRECL. Their length is of our choosing, and blanks may be added and dropped freely. */
  isLoose: boolean;
}

/** A record that cannot be processed. Whoever is counting the records adds which one it is. */
export class RecordFault extends Error {}

export function newRow(capacity: number): Row {
  return { block: new Block(capacity), start: 0, length: capacity };
}

export function copyRow(source: Row, target: Row): Row {
  copyBytes(source.block, source.start, target.block, 0, source.length);
  target.length = source.length;
  return target;
}

export function stampDescriptor({ block, start, length }: Row): void {
  block.view.setUint32(start, length << 16);
}

/** Makes the first `reach` bytes of any row readable, by filling what a short one lacks. Its length stays. */
export function padder(reach: number, byte: number): (row: Row) => Row {
  const padded = newRow(reach);
  return (row) => {
    if (row.length >= reach) return row;
    fillBytes(padded.block, row.length, reach, byte);
    return copyRow(row, padded);
  };
}

export function lengthGuard(reach: number, advice: string): (row: Row) => Row {
  return (row) => {
    if (row.length >= reach) return row;
    throw new RecordFault(
      `It has ${row.length} bytes with its descriptor, and a field ends at byte ${reach}. ${advice}`,
    );
  };
}

export function compareBytes(a: Buffer, aAt: number, b: Buffer, bAt: number, length: number): number {
  for (let index = 0; index < length; index++) {
    const difference = (a[aAt + index] ?? 0) - (b[bAt + index] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}

/** Gives a test of whether a field differs from what it was in the row before. For the first row it does. */
export function changeDetector({ offset, length }: { offset: number; length: number }): (row: Row) => boolean {
  const last = new Block(length);
  let isFirst = true;
  return ({ block, start }) => {
    if (!isFirst && compareBytes(last.bytes, 0, block.bytes, start + offset, length) === 0) return false;
    copyBytes(block, start + offset, last, 0, length);
    isFirst = false;
    return true;
  };
}

/** Takes a record as it will lie in a file: its data alone. */
export type DataSink = (block: Block, start: number, length: number) => void;

export function withoutDescriptor(sink: DataSink, isVariable: boolean): Sink {
  const skipped = isVariable ? DESCRIPTOR_BYTES : 0;
  return ({ block, start, length }) => sink(block, start + skipped, length - skipped);
}
