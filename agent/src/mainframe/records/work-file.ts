// Sorted runs of entries, one after another in a file that has no name and so cannot be left behind.
import { closeSync, readSync } from 'node:fs';
import { messageOf, Refusal } from '@estafet/shared/errors';
import { Block, BLOCK_BYTES, copyBytes, writeFully } from './bytes.ts';
import { openScratch } from './staging.ts';
import { type Entries, type EntrySource, LENGTH_BYTES, locateEntry } from './entries.ts';

export interface Run {
  from: number;
  to: number;
}

export class WorkFile {
  readonly runs: Run[] = [];
  readonly #folder: string;
  readonly #descriptor: number;
  readonly #output = new Block(BLOCK_BYTES);
  #used = 0;
  #size = 0;

  constructor(folder: string) {
    this.#folder = folder;
    this.#descriptor = this.#attempt(() => openScratch(folder));
  }

  addRun(next: Entries): void {
    for (let entry = next(); entry !== undefined; entry = next()) {
      const size = entry.start + entry.length - entry.keyAt;
      if (this.#used + size > BLOCK_BYTES) this.#flush();
      copyBytes(entry.block, entry.keyAt, this.#output, this.#used, size);
      this.#used += size;
    }
    this.#flush();
    this.runs.push({ from: this.runs.at(-1)?.to ?? 0, to: this.#size });
  }

  read(target: Buffer, at: number, length: number, position: number): number {
    return this.#attempt(() => {
      const read = readSync(this.#descriptor, target, at, length, position);
      if (read === 0) throw new Error('it ends too soon');
      return read;
    });
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  #flush(): void {
    this.#attempt(() => writeFully(this.#descriptor, this.#output.bytes, this.#used));
    this.#size += this.#used;
    this.#used = 0;
  }

  #attempt<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      throw new Refusal('failed', `The work file in ${this.#folder} failed: ${messageOf(error)}`, { cause: error });
    }
  }
}

export class RunReader implements EntrySource {
  readonly block: Block;
  keyAt = 0;
  start = 0;
  length = 0;
  readonly #file: WorkFile;
  readonly #keyBytes: number;
  readonly #to: number;
  #position: number;
  #at = 0;
  #end = 0;

  /** `block` must have room for the longest entry. */
  constructor(file: WorkFile, run: Run, keyBytes: number, block: Block) {
    this.#file = file;
    this.#position = run.from;
    this.#to = run.to;
    this.#keyBytes = keyBytes;
    this.block = block;
  }

  next(): boolean {
    if (this.#at === this.#end && this.#position === this.#to) return false;
    const head = this.#keyBytes + LENGTH_BYTES;
    this.#need(head);
    this.#need(head + this.block.view.getUint16(this.#at + this.#keyBytes));
    locateEntry(this, this.#at, this.#keyBytes);
    this.#at = this.start + this.length;
    return true;
  }

  #need(length: number): void {
    const { bytes } = this.block;
    while (this.#end - this.#at < length) {
      bytes.copyWithin(0, this.#at, this.#end);
      this.#end -= this.#at;
      this.#at = 0;
      const read = this.#file.read(
        bytes,
        this.#end,
        Math.min(bytes.length - this.#end, this.#to - this.#position),
        this.#position,
      );
      this.#end += read;
      this.#position += read;
    }
  }
}
