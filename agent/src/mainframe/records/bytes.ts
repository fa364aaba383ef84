// Byte work that runs once a record, where a call into Node's Buffer costs more than the work itself.
import { readSync, writeSync } from 'node:fs';

/** Large enough for the longest record, and small enough to stay in the processor's cache. */
export const BLOCK_BYTES = 256 * 1024;

/** Bytes, with a view of them that moves four at a time at any alignment. */
export class Block {
  readonly bytes: Buffer;
  readonly view: DataView;

  constructor(source: number | Buffer) {
    this.bytes = typeof source === 'number' ? Buffer.alloc(source) : source;
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
  }
}

/** Above this, the native copy makes up for the cost of calling it. */
const NATIVE_COPY_BYTES = 256;

/** The two ranges must not overlap. */
export function copyBytes(source: Block, from: number, target: Block, to: number, length: number): void {
  if (length > NATIVE_COPY_BYTES) {
    source.bytes.copy(target.bytes, to, from, from + length);
    return;
  }
  const input = source.view;
  const output = target.view;
  let done = 0;
  for (; done + 4 <= length; done += 4) output.setInt32(to + done, input.getInt32(from + done, true), true);
  for (; done < length; done++) output.setUint8(to + done, input.getUint8(from + done));
}

export function fillBytes(target: Block, from: number, to: number, byte: number): void {
  if (to - from > 32) target.bytes.fill(byte, from, to);
  else for (let at = from; at < to; at++) target.bytes[at] = byte;
}

export function writeFully(descriptor: number, bytes: Uint8Array, length = bytes.length): void {
  for (let done = 0; done < length;) done += writeSync(descriptor, bytes, done, length - done);
}

/** Copies the whole of one open file to where another stands. */
export function copyContents(source: number, target: number): void {
  const bytes = Buffer.alloc(BLOCK_BYTES);
  for (let position = 0; ;) {
    const length = readSync(source, bytes, 0, bytes.length, position);
    if (length === 0) return;
    writeFully(target, bytes, length);
    position += length;
  }
}
