import { closeSync, openSync, readSync } from 'node:fs';
import { invalid, messageOf, Refusal } from '@estafet/shared/errors';
import { Block, BLOCK_BYTES, copyBytes, fillBytes } from './bytes.ts';
import { BLANK, DESCRIPTOR_BYTES, fixedLength, layoutFault, longestData, NEWLINE, type RecordFile } from './layout.ts';

const RETURN = 0x0d;

/**
 * Reads files one after another, each in its own layout. After `next()` the record's data, without descriptor or
 * newline, is `length` bytes at `start` in `block`, until the next call. Nothing is allocated for a record.
 */
export class RecordReader {
  block: Block;
  start = 0;
  length = 0;
  /** Records read from all the files so far. */
  count = 0;

  readonly #files: readonly RecordFile[];
  readonly #input = new Block(BLOCK_BYTES);
  #padded = new Block(0);
  #opened = 0;
  #file: RecordFile | undefined;
  #descriptor = -1;
  #longest = 0;
  #countBefore = 0;
  #at = 0;
  #end = 0;

  constructor(files: readonly RecordFile[]) {
    this.#files = files;
    this.block = this.#input;
  }

  next(): boolean {
    for (;;) {
      const file = this.#file ?? this.#openNext();
      if (file === undefined) return false;
      const { format } = file;
      if (format === 'fixed' ? this.#nextFixed() : format === 'text' ? this.#nextLine(file) : this.#nextVariable()) {
        this.count++;
        return true;
      }
      this.#closeFile();
    }
  }

  /** The record last read, as `Record 7 of PAY.RATES`. */
  get place(): string {
    return this.#placeOf(this.count);
  }

  /** Needed only if reading stops before the end. */
  close(): void {
    this.#closeFile();
    this.#opened = this.#files.length;
  }

  #nextFixed(): boolean {
    if (this.#has(this.#longest)) return this.#take(0, this.#longest, 0);
    if (this.#at === this.#end) return false;
    throw this.#fault(
      `has only ${this.#end - this.#at} of its ${this.#longest} bytes. The file is cut short, or its RECFM or LRECL is wrong.`,
    );
  }

  #nextVariable(): boolean {
    if (!this.#has(DESCRIPTOR_BYTES)) {
      if (this.#at === this.#end) return false;
      throw this.#fault('ends inside its descriptor. The file is cut short, or its records are not variable.');
    }
    const length = this.#input.view.getUint16(this.#at);
    if (this.#input.view.getUint16(this.#at + 2) !== 0) {
      throw this.#fault('does not begin with a descriptor. The file is damaged, or its records are not variable.');
    }
    if (length > this.#longest) {
      throw this.#fault(`has ${length} bytes of data, and its LRECL leaves room for ${this.#longest}.`);
    }
    if (this.#has(DESCRIPTOR_BYTES + length)) return this.#take(DESCRIPTOR_BYTES, length, 0);
    throw this.#fault(
      `has only ${this.#end - this.#at - DESCRIPTOR_BYTES} of its ${length} bytes. The file is cut short.`,
    );
  }

  #nextLine(file: RecordFile): boolean {
    const { bytes } = this.#input;
    let stop = bytes.indexOf(NEWLINE, this.#at);
    while (stop < 0 || stop >= this.#end) {
      const held = this.#end - this.#at;
      if (held > this.#longest + 1) throw this.#longLine();
      if (this.#has(held + 1)) stop = bytes.indexOf(NEWLINE, this.#at + held);
      else if (held === 0) return false;
      else bytes[(stop = this.#end++)] = NEWLINE;
    }
    const returns = stop > this.#at && bytes[stop - 1] === RETURN ? 1 : 0;
    if (stop - this.#at - returns > this.#longest) throw this.#longLine();
    this.#take(0, stop - this.#at - returns, returns + 1);
    if (this.length < (fixedLength(file) ?? 0)) this.#pad();
    return true;
  }

  #take(before: number, length: number, after: number): true {
    this.block = this.#input;
    this.start = this.#at + before;
    this.length = length;
    this.#at += before + length + after;
    return true;
  }

  #pad(): void {
    if (this.#padded.bytes.length < this.#longest) this.#padded = new Block(this.#longest);
    copyBytes(this.#input, this.start, this.#padded, 0, this.length);
    fillBytes(this.#padded, this.length, this.#longest, BLANK);
    this.block = this.#padded;
    this.start = 0;
    this.length = this.#longest;
  }

  /** Whether this many bytes lie at `at`, once all that can be has been read. */
  #has(length: number): boolean {
    if (this.#end - this.#at >= length) return true;
    const { bytes } = this.#input;
    bytes.copyWithin(0, this.#at, this.#end);
    this.#end -= this.#at;
    this.#at = 0;
    while (this.#end < length) {
      const read = this.#attempt(() => readSync(this.#descriptor, bytes, this.#end, bytes.length - this.#end, null));
      if (read === 0) return false;
      this.#end += read;
    }
    return true;
  }

  #openNext(): RecordFile | undefined {
    const file = this.#files[this.#opened];
    if (file === undefined) return undefined;
    this.#opened++;
    const fault = layoutFault(file);
    if (fault !== undefined) throw invalid(`${this.#label} ${fault}`);
    this.#descriptor = this.#attempt(() => openSync(file.path, 'r'));
    this.#longest = longestData(file);
    this.#countBefore = this.count;
    this.#at = this.#end = 0;
    return (this.#file = file);
  }

  #closeFile(): void {
    if (this.#file !== undefined) closeSync(this.#descriptor);
    this.#file = undefined;
  }

  get #label(): string {
    const file = this.#files[this.#opened - 1];
    return file?.label ?? file?.path ?? 'the input';
  }

  #placeOf(count: number): string {
    return `Record ${count - this.#countBefore} of ${this.#label}`;
  }

  #attempt<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      this.#closeFile();
      throw new Refusal('failed', `${this.#label} cannot be read: ${messageOf(error)}`, { cause: error });
    }
  }

  #longLine(): Refusal {
    return this.#fault(
      `is a line of more than ${this.#longest} bytes. Its LRECL is too small, or the file is not text.`,
    );
  }

  #fault(cause: string): Refusal {
    const refusal = invalid(`${this.#placeOf(this.count + 1)} ${cause}`);
    this.#closeFile();
    return refusal;
  }
}

/** Each record as a buffer of its own, for callers to whom ease matters more than speed. */
export function* readRecords(files: readonly RecordFile[]): Generator<Buffer, void> {
  const reader = new RecordReader(files);
  try {
    while (reader.next()) yield Buffer.from(reader.block.bytes.subarray(reader.start, reader.start + reader.length));
  } finally {
    reader.close();
  }
}
