// In memory and in work files a record is an entry: its key, its length in two bytes, and the record itself.
import { type Block, copyBytes } from './bytes.ts';
import type { Row } from './rows.ts';

export interface Entry extends Row {
  keyAt: number;
}

/** Entries in order of key. The source is itself the current entry. */
export interface EntrySource extends Entry {
  next(): boolean;
}

/** Gives the next entry in order of key, which is valid until the next call. */
export type Entries = () => Entry | undefined;

export const LENGTH_BYTES = 2;

/** Gives the position after the entry. */
export function writeEntry(key: Encoder, row: Row, target: Block, at: number): number {
  key.encode(row, target, at);
  target.view.setUint16(at + key.bytes, row.length);
  const start = at + key.bytes + LENGTH_BYTES;
  copyBytes(row.block, row.start, target, start, row.length);
  return start + row.length;
}

/** Points `entry` at the one that lies at `at` in its block. */
export function locateEntry(entry: Entry, at: number, keyBytes: number): void {
  entry.keyAt = at;
  entry.start = at + keyBytes + LENGTH_BYTES;
  entry.length = entry.block.view.getUint16(at + keyBytes);
}

/** Compares two keys from byte `from` on, which like `keyBytes` is a multiple of four. */
export function compareKeys(
  a: DataView,
  aAt: number,
  b: DataView,
  bAt: number,
  from: number,
  keyBytes: number,
): number {
  for (let at = from; at < keyBytes; at += 4) {
    const left = a.getUint32(aAt + at);
    const right = b.getUint32(bAt + at);
    if (left !== right) return left < right ? -1 : 1;
  }
  return 0;
}

/** The entries of all the sources in order. Of equal keys, the earlier source's come first. */
export function mergeEntries(sources: readonly EntrySource[], keyBytes: number): Entries {
  const heap = sources.map((source, rank) => ({ source, rank })).filter(({ source }) => source.next());
  type Head = (typeof heap)[number];
  const precedes = ({ source: a, rank }: Head, { source: b, rank: other }: Head): boolean =>
    (compareKeys(a.block.view, a.keyAt, b.block.view, b.keyAt, 0, keyBytes) || rank - other) < 0;
  // Not a library's queue: its pop and push would sift twice for each record, where replacing the top sifts once.
  const siftDown = (head: Head): void => {
    let at = 0;
    for (let child = 1; ; child = 2 * at + 1) {
      const left = heap[child];
      const right = heap[child + 1];
      const least = left !== undefined && right !== undefined && precedes(right, left) ? right : left;
      if (least === undefined || precedes(head, least)) break;
      heap[at] = least;
      at = least === left ? child : child + 1;
    }
    heap[at] = head;
  };
  heap.sort((a, b) => (precedes(a, b) ? -1 : 1));
  let top: Head | undefined;
  return () => {
    const head = top === undefined || top.source.next() ? top : heap.pop();
    if (head !== undefined && heap.length > 0) siftDown(head);
    top = heap[0];
    return top?.source;
  };
}

export interface Encoder {
  bytes: number;
  encode: (row: Row, target: Block, at: number) => void;
}
