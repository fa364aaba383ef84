// SORT's input: the one shape that all its files have, and their records as rows.
import { statSync } from 'node:fs';
import { invalid } from '@estafet/shared/errors';
import { RECORD_LIMITS } from '@estafet/shared/limits';
import { Block, copyBytes } from '../../records/bytes.ts';
import { DESCRIPTOR_BYTES, isVariable, type RecordFile, RecordReader } from '../../records/records.ts';
import { BadNumber } from '../../records/numbers.ts';
import { type Step, StepFailure } from '../step/session.ts';
import type { Deck } from './deck.ts';
import {
  compareKeys,
  type Encoder,
  type EntrySource,
  LENGTH_BYTES,
  locateEntry,
  writeEntry,
} from '../../records/entries.ts';
import { newRow, RecordFault, type Row, type Shape, stampDescriptor } from '../../records/rows.ts';

const MERGE_INPUT = /^SORTIN(\d\d?)$/;
const CARD_BYTES = 80;
const DATA_EXCEPTION = 'S0C7';

/** The DDs that a merge reads, in the order of their numbers. */
export function mergeDdNames(ddNames: Iterable<string>): string[] {
  const number = (name: string): number => Number(MERGE_INPUT.exec(name)?.[1]);
  return [...ddNames].filter((name) => MERGE_INPUT.test(name)).sort((a, b) => number(a) - number(b));
}

/** The files of each DD, all made to agree on a shape. `reach` is the last byte that any statement reads. */
export function resolveInputs(
  step: Step,
  ddNames: readonly string[],
  record: Deck['record'],
  reach: number,
): { shape: Shape; inputs: RecordFile[][] } {
  const inputs = ddNames.map((name) => step.input(name).map((file) => withRecordStatement(file, record)));
  const files = inputs.flat();
  const [first] = files;
  const varies = first === undefined ? record?.isVariable === true : isVariable(first);
  const unlike = files.find((file) => isVariable(file) !== varies);
  if (unlike !== undefined)
    throw invalid(`The inputs mix fixed and variable records: see ${first?.label} and ${unlike.label}.`);
  if (varies) {
    const length = Math.max(
      DESCRIPTOR_BYTES + 1,
      ...files.map(({ recordLength = RECORD_LIMITS.recordBytes }) => recordLength),
    );
    return { shape: { isVariable: true, length, isLoose: false }, inputs };
  }
  const given = files.flatMap(({ recordLength }) => recordLength ?? []);
  const isLoose = given.length === 0;
  const length = isLoose ? Math.max(reach, longestLine(files) || CARD_BYTES) : Math.max(...given);
  const narrow = files.find(
    ({ format, recordLength }) => format === 'fixed' && recordLength !== undefined && recordLength < length,
  );
  if (narrow !== undefined) {
    throw invalid(
      `Fixed inputs must have one LRECL, but ${narrow.label} has ${narrow.recordLength} and another has ${length}.`,
    );
  }
  const widened = inputs.map((dd) =>
    dd.map((file) => (file.format === 'text' ? { ...file, recordLength: length } : file)),
  );
  return { shape: { isVariable: false, length, isLoose }, inputs: widened };
}

/** RECORD supplies what is not known of a file. */
function withRecordStatement(file: RecordFile, record: Deck['record']): RecordFile {
  const isVarying = file.isVarying ?? (file.recordLength === undefined ? record?.isVariable : undefined);
  const result = { ...file, isVarying, recordLength: file.recordLength ?? record?.length };
  if (record?.isVariable === undefined || record.isVariable === isVariable(result)) return result;
  throw invalid(`The RECORD statement's TYPE is not that of ${file.label}, so its positions would be four bytes out.`);
}

function longestLine(files: readonly RecordFile[]): number {
  const pipe = files.find(({ path }) => statSync(path, { throwIfNoEntry: false })?.isFIFO());
  if (pipe !== undefined) throw invalid(`${pipe.label} is a pipe, which can be read only once. Give its LRECL.`);
  const reader = new RecordReader(files);
  let longest = 0;
  while (reader.next()) longest = Math.max(longest, reader.length);
  return longest;
}

/** Reads the records that pass `prepare`, which gives each as it is to go on, or nothing. */
export class InputReader {
  readonly reader: RecordReader;
  readonly #described: Row | undefined;
  readonly #prepare: (row: Row) => Row | undefined;

  constructor(files: readonly RecordFile[], shape: Shape, prepare: (row: Row) => Row | undefined) {
    this.reader = new RecordReader(files);
    this.#described = shape.isVariable ? newRow(shape.length) : undefined;
    this.#prepare = prepare;
  }

  next(): Row | undefined {
    const reader = this.reader;
    const described = this.#described;
    while (reader.next()) {
      if (described !== undefined) {
        copyBytes(reader.block, reader.start, described.block, DESCRIPTOR_BYTES, reader.length);
        described.length = DESCRIPTOR_BYTES + reader.length;
        stampDescriptor(described);
      }
      const row = this.#prepare(described ?? reader);
      if (row !== undefined) return row;
    }
    return undefined;
  }
}

/** One input of a merge, whose order is checked as it is read. */
export class MergeInput implements EntrySource {
  block: Block;
  keyAt = 0;
  start = 0;
  length = 0;
  #previous: Block;
  #hasPrevious = false;
  readonly #intake: InputReader;
  readonly #key: Encoder;

  constructor(intake: InputReader, key: Encoder, recordBytes: number) {
    this.#intake = intake;
    this.#key = key;
    this.block = new Block(key.bytes + LENGTH_BYTES + recordBytes);
    this.#previous = new Block(this.block.bytes.length);
  }

  next(): boolean {
    try {
      const row = this.#intake.next();
      if (row === undefined) return false;
      [this.block, this.#previous] = [this.#previous, this.block];
      writeEntry(this.#key, row, this.block, 0);
      locateEntry(this, 0, this.#key.bytes);
      if (this.#hasPrevious && compareKeys(this.#previous.view, 0, this.block.view, 0, 0, this.#key.bytes) > 0) {
        throw new RecordFault('It is out of order, and MERGE needs sorted input. Use SORT, or check COLLATE.');
      }
      return (this.#hasPrevious = true);
    } catch (error) {
      throw located(error, this.#intake.reader.place);
    }
  }
}

/** Adds which record it was to a fault that was found in one. */
export function located(error: unknown, place: string): unknown {
  if (error instanceof RecordFault) return invalid(`${place}: ${error.message}`);
  return error instanceof BadNumber ? new StepFailure(`${place}: ${error.message}`, DATA_EXCEPTION) : error;
}
