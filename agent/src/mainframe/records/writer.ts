import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { invalid, messageOf, Refusal } from '@estafet/shared/errors';
import { Block, BLOCK_BYTES, copyBytes, fillBytes, writeFully } from './bytes.ts';
import { BLANK, DESCRIPTOR_BYTES, fixedLength, layoutFault, longestData, NEWLINE, type RecordFile } from './layout.ts';
import { type StagedFile, stageFile } from './staging.ts';

/**
 * Writes records, which reach the file only at `commit()`. Always `close()` it, in a `finally`.
 * A short fixed record is padded with blanks; one that is too long is refused.
 */
export class RecordWriter {
  count = 0;

  readonly #file: RecordFile;
  readonly #label: string;
  readonly #longest: number;
  readonly #output = new Block(BLOCK_BYTES);
  readonly #staged: StagedFile;
  #used = 0;
  #isClosed = false;

  constructor(file: RecordFile, { isAppend = false } = {}) {
    this.#file = file;
    this.#label = file.label ?? file.path;
    const fault = layoutFault(file);
    if (fault !== undefined) throw invalid(`${this.#label} ${fault}`);
    this.#longest = longestData(file);
    if (isAppend) this.#attempt(() => this.#joinUp());
    this.#staged = this.#attempt(() => stageFile(file.path, isAppend));
  }

  write(record: Buffer): void {
    this.writeFrom(new Block(record), 0, record.length);
  }

  /** As `write`, with nothing allocated. */
  writeFrom(source: Block, start: number, length: number): void {
    if (this.#used + this.#longest + DESCRIPTOR_BYTES > BLOCK_BYTES) this.flush();
    if (this.#file.format === 'text') this.#putLine(source, start, length);
    else if (this.#file.format === 'fixed') {
      this.#put(source, start, length, 0);
      fillBytes(this.#output, this.#used + length, this.#used + this.#longest, BLANK);
      this.#used += this.#longest;
    } else {
      this.#put(source, start, length, DESCRIPTOR_BYTES);
      this.#output.view.setUint32(this.#used, length << 16);
      this.#used += DESCRIPTOR_BYTES + length;
    }
    this.count++;
  }

  /** Hands on what is held back. With several outputs, a full disk then shows before any of them is committed. */
  flush(): void {
    this.#attempt(() => writeFully(this.#staged.descriptor, this.#output.bytes, this.#used));
    this.#used = 0;
  }

  commit(): void {
    this.flush();
    this.#attempt(() => this.#staged.commit());
  }

  close(): void {
    if (!this.#isClosed) this.#staged.close();
    this.#isClosed = true;
  }

  #putLine(source: Block, start: number, length: number): void {
    let kept = length;
    if (fixedLength(this.#file) !== undefined) while (kept > 0 && source.bytes[start + kept - 1] === BLANK) kept--;
    this.#put(source, start, kept, 0);
    this.#output.bytes[this.#used + kept] = NEWLINE;
    const position = this.#output.bytes.indexOf(NEWLINE, this.#used) - this.#used;
    if (position < kept) {
      throw this.#fault(
        `has a newline at byte ${position + 1}, which text cannot hold. Use fixed or variable records.`,
      );
    }
    this.#used += kept + 1;
  }

  #put(source: Block, start: number, length: number, offset: number): void {
    if (length > this.#longest)
      throw this.#fault(`has ${length} bytes, and its LRECL leaves room for ${this.#longest}.`);
    copyBytes(source, start, this.#output, this.#used + offset, length);
  }

  /** What is appended must begin where a record can. */
  #joinUp(): void {
    const { path, format } = this.#file;
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isFile() !== true || stats.size === 0) return;
    if (format === 'fixed' && stats.size % this.#longest !== 0) {
      throw new Error(`its ${stats.size} bytes are not a whole number of records of ${this.#longest}`);
    }
    if (format === 'text' && byteAt(path, stats.size - 1) !== NEWLINE) this.#output.bytes[this.#used++] = NEWLINE;
  }

  #attempt<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      throw new Refusal('failed', `${this.#label} cannot be written: ${messageOf(error)}`, { cause: error });
    }
  }

  #fault(cause: string): Refusal {
    return invalid(`Record ${this.count + 1} for ${this.#label} ${cause}`);
  }
}

function byteAt(path: string, position: number): number | undefined {
  const byte = Buffer.alloc(1);
  const descriptor = openSync(path, 'r');
  try {
    readSync(descriptor, byte, 0, 1, position);
    return byte[0];
  } finally {
    closeSync(descriptor);
  }
}

/** Writes all the records or none, and gives their number. */
export function writeRecords(file: RecordFile, records: Iterable<Buffer>, options?: { isAppend?: boolean }): number {
  const writer = new RecordWriter(file, options);
  try {
    for (const record of records) writer.write(record);
    writer.commit();
    return writer.count;
  } finally {
    writer.close();
  }
}
