// A frame is a four-byte big-endian length that counts itself, and then its content.
import { Fault } from './fault.ts';

const LENGTH_BYTES = 4;

export function frameOf(...parts: Uint8Array[]): Buffer {
  return Buffer.concat(frameParts(parts));
}

/** The parts with their length in front. */
export function frameParts(parts: Uint8Array[]): Uint8Array[] {
  const length = Buffer.allocUnsafe(LENGTH_BYTES);
  length.writeUInt32BE(parts.reduce((sum, part) => sum + part.length, LENGTH_BYTES));
  return [length, ...parts];
}

/** Finds the frames in a stream of bytes, however it was cut. It holds at most one frame. */
export class FrameReader {
  /** May be changed between two frames of one chunk. */
  limitBytes: number;
  readonly #length = Buffer.alloc(LENGTH_BYTES);
  /** What is being filled: the length, or the content that it announced. */
  #target = this.#length;
  #filled = 0;

  constructor(limitBytes: number) {
    this.limitBytes = limitBytes;
  }

  /** Yields each frame's content. A bad length is a Fault as soon as it is read. */
  *read(chunk: Uint8Array): Generator<Uint8Array> {
    let at = 0;
    while (at < chunk.length) {
      const part = chunk.subarray(at, at + this.#target.length - this.#filled);
      this.#target.set(part, this.#filled);
      at += part.length;
      this.#filled += part.length;
      if (this.#filled < this.#target.length) return;

      const full = this.#target;
      this.#filled = 0;
      this.#target = full === this.#length ? Buffer.allocUnsafe(this.#contentBytes()) : this.#length;
      if (full !== this.#length) yield full;
    }
  }

  #contentBytes(): number {
    const frameBytes = this.#length.readUInt32BE();
    if (frameBytes <= LENGTH_BYTES || frameBytes > this.limitBytes) {
      const range = `${LENGTH_BYTES + 1} to ${this.limitBytes}`;
      throw new Fault('malformed-frame', `A frame claims ${frameBytes} bytes, where ${range} are allowed.`);
    }
    return frameBytes - LENGTH_BYTES;
  }
}
