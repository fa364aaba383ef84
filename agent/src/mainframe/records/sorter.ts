// A stable external sort in one block of memory. The block fills with entries and their index; when it is full they
// are sorted into a run on disk. At the end the same block is divided among the runs, to merge them.
import { messageOf, Refusal } from '@estafet/shared/errors';
import { Block, BLOCK_BYTES } from './bytes.ts';
import {
  type Encoder,
  type Entries,
  type Entry,
  LENGTH_BYTES,
  locateEntry,
  mergeEntries,
  writeEntry,
} from './entries.ts';
import { INDEX_BYTES_PER_ENTRY, RadixSort } from './radix.ts';
import type { Row } from './rows.ts';
import { type Run, RunReader, WorkFile } from './work-file.ts';

/** With less than this for each run, another pass is cheaper than the small reads. */
const LEAST_READ_BYTES = 16 * 1024;
const ALIGNMENT_BYTES = 4;

export class Sorter {
  /** Runs that went to disk. */
  spills = 0;
  readonly #key: Encoder;
  readonly #workFolder: string;
  readonly #longestEntry: number;
  readonly #memory: Block;
  #used = 0;
  #count = 0;
  #file: WorkFile | undefined;

  constructor(key: Encoder, recordBytes: number, memoryBytes: number, workFolder: string) {
    this.#key = key;
    this.#workFolder = workFolder;
    this.#longestEntry = key.bytes + LENGTH_BYTES + recordBytes;
    const size = Math.max(memoryBytes, 4 * (this.#longestEntry + INDEX_BYTES_PER_ENTRY));
    try {
      // The system lends pages only as they are touched, so a small sort costs little of this.
      this.#memory = new Block(size);
    } catch (error) {
      throw new Refusal('failed', `There is no room for ${size} bytes of memory: ${messageOf(error)}. Lower MAINSIZE.`);
    }
  }

  add(row: Row): void {
    const needed =
      this.#key.bytes + LENGTH_BYTES + row.length + ALIGNMENT_BYTES + INDEX_BYTES_PER_ENTRY * (this.#count + 1);
    if (this.#used + needed > this.#memory.bytes.length) this.#spill();
    this.#used = writeEntry(this.#key, row, this.#memory, this.#used);
    this.#count++;
  }

  /** All that was added, in order. */
  sorted(): Entries {
    if (this.#file === undefined) return this.#sortMemory();
    let file = this.#spill();
    const most = Math.max(2, Math.floor(this.#memory.bytes.length / Math.max(this.#longestEntry, LEAST_READ_BYTES)));
    while (file.runs.length > most) file = this.#mergeDown(file, most);
    return this.#merge(file, file.runs);
  }

  close(): void {
    this.#file?.close();
  }

  #sortMemory(): Entries {
    const memory = this.#memory;
    const count = this.#count;
    const keyBytes = this.#key.bytes;
    const index = new RadixSort(
      memory.view,
      Math.ceil(this.#used / ALIGNMENT_BYTES) * ALIGNMENT_BYTES,
      count,
      keyBytes,
    );
    const { offsets } = index;
    const entry: Entry = { block: memory, start: 0, length: 0, keyAt: 0 };
    for (let number = 0, at = 0; number < count; number++, at = entry.start + entry.length) {
      locateEntry(entry, (offsets[number] = at), keyBytes);
    }
    index.sort();
    this.#used = this.#count = 0;
    let next = 0;
    return () => {
      if (next === count) return undefined;
      locateEntry(entry, offsets[next++] ?? 0, keyBytes);
      return entry;
    };
  }

  #spill(): WorkFile {
    const file = (this.#file ??= new WorkFile(this.#workFolder));
    file.addRun(this.#sortMemory());
    this.spills++;
    return file;
  }

  /** Merges each `most` neighbouring runs into one, in a new file. */
  #mergeDown(old: WorkFile, most: number): WorkFile {
    const file = (this.#file = new WorkFile(this.#workFolder));
    try {
      for (let first = 0; first < old.runs.length; first += most) {
        file.addRun(this.#merge(old, old.runs.slice(first, first + most)));
      }
    } finally {
      old.close();
    }
    return file;
  }

  #merge(file: WorkFile, runs: readonly Run[]): Entries {
    const { bytes } = this.#memory;
    const share = Math.min(Math.floor(bytes.length / runs.length), BLOCK_BYTES);
    const readers = runs.map(
      (run, number) =>
        new RunReader(file, run, this.#key.bytes, new Block(bytes.subarray(number * share, (number + 1) * share))),
    );
    return mergeEntries(readers, this.#key.bytes);
  }
}
