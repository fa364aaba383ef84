// SUM: records with equal keys become one, the first, which takes the totals of the summary fields.
import { Block, copyBytes } from '../../records/bytes.ts';
import { DESCRIPTOR_BYTES } from '../../records/records.ts';
import { bare } from '../control/operands.ts';
import { ControlError } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';
import {
  add,
  BadNumber,
  type Numeric,
  signsShownBy,
  writeBinary,
  writePacked,
  writeZoned,
  type ZonedSigns,
} from '../../records/numbers.ts';
import { Cursor } from './cursor.ts';
import type { Entry } from '../../records/entries.ts';
import { digitsIn, type Field, quantityOf, type Span } from './formats.ts';
import type { Options } from './options.ts';
import { compareBytes, copyRow, lengthGuard, newRow, type Row, type Sink } from '../../records/rows.ts';
import type { Scope } from './scope.ts';

export function readSumFields(list: Term, common: string | undefined, keys: readonly Span[], scope: Scope): Field[] {
  if (bare(list).text === 'NONE') return [];
  const cursor = new Cursor(list, scope);
  const fields: Field[] = [];
  while (!cursor.isDone) {
    const field = cursor.field(common);
    const { format, offset, length, place } = field;
    const isSummable =
      format === 'BI' || format === 'FI'
        ? [2, 4, 8].includes(length)
        : (format === 'ZD' || format === 'PD') && digitsIn(field) <= 31;
    if (!isSummable)
      throw new ControlError(place, 'SUM adds ZD of up to 31 bytes, PD of up to 16, and BI or FI of 2, 4 or 8.');
    if ([...keys, ...fields].some((other) => other.offset < offset + length && offset < other.offset + other.length)) {
      throw new ControlError(place, 'A summary field cannot overlap a key or another summary field.');
    }
    if (scope.shape?.isVariable === true && offset < DESCRIPTOR_BYTES)
      throw new ControlError(place, 'The descriptor cannot be summed.');
    fields.push(field);
  }
  return fields;
}

/** One summary field of the record that is being held. */
class Total {
  readonly #field: Field;
  readonly #read: (row: Row) => Numeric;
  /** Totals lie from `least` up to but not including `beyond`. */
  readonly #least: Numeric;
  readonly #beyond: Numeric;
  #value: Numeric = 0;
  #proposed: Numeric = 0;
  #signs: ZonedSigns | undefined;

  constructor(field: Field) {
    const { format, length } = field;
    const isBinary = format === 'BI' || format === 'FI';
    const beyond = isBinary ? 2n ** BigInt(8 * length - (format === 'FI' ? 1 : 0)) : 10n ** BigInt(digitsIn(field));
    const least = format === 'BI' ? 0n : format === 'FI' ? -beyond : 1n - beyond;
    this.#field = field;
    this.#read = quantityOf(field, false).read;
    [this.#least, this.#beyond] = beyond <= Number.MAX_SAFE_INTEGER ? [Number(least), Number(beyond)] : [least, beyond];
  }

  begin(row: Row): void {
    this.#value = this.#valueIn(row);
  }

  /** Whether the field can hold the total with this record added. */
  propose(row: Row): boolean {
    this.#proposed = add(this.#value, this.#valueIn(row));
    return this.#proposed >= this.#least && this.#proposed < this.#beyond;
  }

  accept(): void {
    this.#value = this.#proposed;
  }

  /** A zoned total is signed as the data was. */
  store({ block: { bytes } }: Row, options: Options): void {
    const { format, offset, length } = this.#field;
    if (format === 'ZD')
      writeZoned(this.#value, bytes, offset, length, this.#signs ?? options.zonedSigns, !options.switches.ZDPRINT);
    else if (format === 'PD') writePacked(this.#value, bytes, offset, length);
    else writeBinary(this.#value, bytes, offset, length);
  }

  #valueIn(row: Row): Numeric {
    const { format, offset, length } = this.#field;
    const { bytes } = row.block;
    const end = row.start + offset + length;
    const last = bytes[end - 1] ?? 0;
    if (format === 'ZD') this.#signs = signsShownBy(last) ?? this.#signs;
    if (format === 'PD' && (last & 15) <= 9) throw new BadNumber(format, bytes.subarray(end - length, end));
    return this.#read(row);
  }
}

/** If a total would overflow, the record that holds it goes out, and the next record begins a new total. */
export class SumAccumulator {
  overflows = 0;
  readonly #totals: Total[];
  readonly #options: Options;
  readonly #sink: Sink;
  readonly #held: Row;
  readonly #heldKey: Block;
  readonly #reach: number;
  readonly #requireWhole: (row: Row) => Row;
  /** The records that have gone into the one held. */
  #count = 0;

  constructor(fields: readonly Field[], keyBytes: number, recordBytes: number, options: Options, sink: Sink) {
    this.#totals = fields.map((field) => new Total(field));
    this.#options = options;
    this.#sink = sink;
    this.#held = newRow(recordBytes);
    this.#heldKey = new Block(keyBytes);
    this.#reach = Math.max(0, ...fields.map(({ offset, length }) => offset + length));
    this.#requireWhole = lengthGuard(this.#reach, 'OPTION VLSHRT leaves short records unsummed.');
  }

  take(entry: Entry): void {
    const { bytes } = this.#heldKey;
    if (!this.#options.switches.VLSHRT) this.#requireWhole(entry);
    if (
      this.#count > 0 &&
      compareBytes(bytes, 0, entry.block.bytes, entry.keyAt, bytes.length) === 0 &&
      this.#absorb(entry)
    )
      return;
    this.flush();
    copyBytes(entry.block, entry.keyAt, this.#heldKey, 0, bytes.length);
    copyRow(entry, this.#held);
    this.#count = 1;
  }

  flush(): void {
    if (this.#count > 1) for (const total of this.#totals) total.store(this.#held, this.#options);
    if (this.#count > 0) this.#sink(this.#held);
    this.#count = 0;
  }

  #absorb(row: Row): boolean {
    if (row.length < this.#reach || this.#held.length < this.#reach) return false;
    for (const total of this.#totals) {
      if (this.#count === 1) total.begin(this.#held);
      if (!total.propose(row)) {
        this.overflows++;
        return false;
      }
    }
    for (const total of this.#totals) total.accept();
    this.#count++;
    return true;
  }
}
