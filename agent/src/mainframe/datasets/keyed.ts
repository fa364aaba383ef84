// A keyed data set is a file of records in the order of their keys, compared as bytes. It is never changed in place:
// changes are sorted, and merged with it into a new file.
import { invalid, type Refusal } from '@estafet/shared/errors';
import { DATA_SET_LIMITS, RECORD_LIMITS } from '@estafet/shared/limits';
import { printableLine } from '@estafet/shared/text/printable';
import { Sorter } from '../records/sorter.ts';
import type { Key } from './entry.ts';
import { Block, copyBytes } from '../records/bytes.ts';
import {
  BLANK,
  DESCRIPTOR_BYTES,
  fixedLength,
  longestData,
  readRecords,
  type RecordFile,
  type RecordLayout,
  RecordWriter,
} from '../records/records.ts';

/** A change is one of these bytes, and then a record. The COBOL launcher writes the last two. */
export const CHANGE = { insert: 0x49, put: 0x50, delete: 0x44 } as const;

/** What is left of the longest record once it has a descriptor and a change's byte. */
const LONGEST_KEYED_BYTES = RECORD_LIMITS.recordBytes - DESCRIPTOR_BYTES - 1;
const SORT_MEMORY_BYTES = 64 * 2 ** 20;

export interface KeyedMerge {
  /** The data set as it is, or nothing if it starts empty. */
  existing: RecordFile[];
  /** In the order in which they were made. */
  changes: Iterable<Buffer>;
  key: Key;
  target: RecordFile;
  workFolder: string;
  /** Hears of an insert that was left out because its key was taken. If it throws, nothing is written. */
  onDuplicate: (key: string) => void;
}

/** Why records of this layout cannot have this key, if they cannot. */
export function keyFault(key: Key, layout: RecordLayout): string | undefined {
  const longest = longestData(layout);
  if (longest < 1 || longest > LONGEST_KEYED_BYTES) return `Its records must have 1 to ${LONGEST_KEYED_BYTES} bytes.`;
  if (key.length < 1 || key.length > DATA_SET_LIMITS.keyBytes) {
    return `A key has 1 to ${DATA_SET_LIMITS.keyBytes} bytes.`;
  }
  if (key.offset + key.length <= longest) return undefined;
  return `A key of ${key.length} bytes at offset ${key.offset} does not fit in records of ${longest}.`;
}

export function keyOf(record: Buffer, { offset, length }: Key): Buffer {
  return record.subarray(offset, offset + length);
}

/** As text if it is text, and else in hexadecimal. */
export function describeKey(key: Buffer): string {
  const text = key.toString('utf8');
  return printableLine(text) === text && !text.includes('\ufffd')
    ? `'${text}'`
    : `X'${key.toString('hex').toUpperCase()}'`;
}

/** Drops the blanks that would make a record too long, as when cards are loaded into shorter records. */
export function trimmedTo(record: Buffer, longest: number): Buffer {
  return record.subarray(longest).every((byte) => byte === BLANK) ? record.subarray(0, longest) : record;
}

export function* asChanges(records: Iterable<Buffer>, change: keyof typeof CHANGE): Generator<Buffer> {
  const prefix = Buffer.of(CHANGE[change]);
  for (const record of records) yield Buffer.concat([prefix, record]);
}

/** Equal keys stay in their order. What `emit` is given is valid only until it returns. */
export function sortByKey(
  records: Iterable<Buffer>,
  { offset, length }: Key,
  workFolder: string,
  emit: (record: Buffer) => void,
): void {
  const bytes = (length + 3) & ~3;
  const sorter = new Sorter(
    {
      bytes,
      encode({ block, start }, target, at) {
        target.view.setInt32(at + bytes - 4, 0);
        copyBytes(block, start + offset, target, at, length);
      },
    },
    RECORD_LIMITS.recordBytes,
    SORT_MEMORY_BYTES,
    workFolder,
  );
  try {
    for (const record of records) {
      // A record that ends before an alternate key does is not in that index.
      if (record.length >= offset + length) sorter.add({ block: new Block(record), start: 0, length: record.length });
    }
    const next = sorter.sorted();
    for (let row = next(); row !== undefined; row = next())
      emit(row.block.bytes.subarray(row.start, row.start + row.length));
  } finally {
    sorter.close();
  }
}

export function mergeKeyed({ existing, changes, key, target, workFolder, onDuplicate }: KeyedMerge): void {
  const old = readRecords(existing);
  const writer = new RecordWriter(target);
  let waiting: Buffer | undefined;
  /** The record that has the key of the latest change, if there is one. */
  let current: Buffer | undefined;
  const flushBefore = (bound?: Buffer): void => {
    for (;;) {
      current ??= waiting ?? old.next().value ?? undefined;
      if (current === waiting) waiting = undefined;
      if (current === undefined) return;
      const order = bound === undefined ? -1 : keyOf(current, key).compare(bound);
      if (order === 0) return;
      if (order > 0) {
        [waiting, current] = [current, undefined];
        return;
      }
      writer.write(current);
      current = undefined;
    }
  };
  try {
    sortByKey(fitted(changes, key, target), { ...key, offset: key.offset + 1 }, workFolder, (change) => {
      const record = change.subarray(1);
      flushBefore(keyOf(record, key));
      if (change[0] === CHANGE.insert && current !== undefined) onDuplicate(describeKey(keyOf(record, key)));
      else current = change[0] === CHANGE.delete ? undefined : Buffer.from(record);
    });
    flushBefore();
    writer.commit();
  } finally {
    old.return();
    writer.close();
  }
}

/** Each change with its record at the data set's length, so that the key is whole before it is compared. */
function* fitted(changes: Iterable<Buffer>, key: Key, target: RecordFile): Generator<Buffer> {
  const [longest, fixed] = [longestData(target), fixedLength(target) ?? 0];
  let count = 0;
  const fault = (cause: string): Refusal => invalid(`Record ${count} for ${target.label} ${cause}.`);
  for (const given of changes) {
    count++;
    const change = given[0] === CHANGE.delete ? given.subarray(0, 1 + longest) : trimmedTo(given, 1 + longest);
    const length = change.length - 1;
    if (length > longest) throw fault(`has ${length} bytes, and its RECORDSIZE leaves room for ${longest}`);
    if (Math.max(length, fixed) < key.offset + key.length)
      throw fault(`has ${length} bytes, and ends before its key does`);
    yield length < fixed ? Buffer.concat([change, Buffer.alloc(fixed - length, BLANK)]) : change;
  }
}
