// Moves the records through a plan's stages.
import type { RecordFile } from '../../records/records.ts';
import type { Step } from '../step/session.ts';
import type { Deck } from './deck.ts';
import { type Entries, mergeEntries } from '../../records/entries.ts';
import { InputReader, located, MergeInput } from './input.ts';
import type { Key } from './keys.ts';
import { type Notice, Outputs } from './outputs.ts';
import type { Plan } from './plan.ts';
import type { Row, Shape, Sink } from '../../records/rows.ts';
import { Sorter } from '../../records/sorter.ts';
import { SumAccumulator } from './sum.ts';

export class Flow {
  readonly #step: Step;
  readonly #deck: Deck;
  readonly #plan: Plan;
  readonly #intakes: InputReader[];
  readonly #outputs: Outputs;
  /** Of the records between INREC and OUTREC. */
  readonly #recordBytes: number;
  readonly #notices: Notice[] = [];

  constructor(step: Step, deck: Deck, plan: Plan, shape: Shape, inputs: readonly RecordFile[][]) {
    const { filter, inrec, outrec, outfils } = plan;
    let skips = deck.options.skipRecords;
    const prepare = (row: Row): Row | undefined => {
      if (skips > 0) return void skips--;
      return filter?.(row) === false ? undefined : (inrec.apply?.(row) ?? row);
    };
    [this.#step, this.#deck, this.#plan] = [step, deck, plan];
    this.#intakes = inputs.map((files) => new InputReader(files, shape, prepare));
    this.#outputs = new Outputs(step, outrec.shape ?? shape, outfils, deck.options);
    this.#recordBytes = (inrec.shape ?? shape).length;
  }

  run(): Notice[] {
    const { key, outrec } = this.#plan;
    const deliver: Sink = (row) => this.#outputs.take(outrec.apply?.(row) ?? row);
    try {
      if (key === undefined) this.#read(deliver);
      else if (this.#deck.operation === 'sort') this.#sort(key, deliver);
      else {
        const sources = this.#intakes.map((intake) => new MergeInput(intake, key, this.#recordBytes));
        this.#inOrder(key, deliver, mergeEntries(sources, key.bytes));
      }
    } finally {
      for (const { reader } of this.#intakes) reader.close();
    }
    const read = this.#intakes.reduce((sum, { reader }) => sum + reader.count, 0);
    return [{ message: `Records read: ${read}`, cc: 0 }, ...this.#notices, ...this.#outputs.finish()];
  }

  #read(sink: Sink): void {
    for (const intake of this.#intakes) {
      try {
        for (let left = this.#deck.options.stopAfter, row; left > 0 && (row = intake.next()) !== undefined; left--)
          sink(row);
      } catch (error) {
        throw located(error, intake.reader.place);
      }
    }
  }

  #sort(key: Key, deliver: Sink): void {
    const { memoryBytes, collation } = this.#deck.options;
    const sorter = new Sorter(key, this.#recordBytes, memoryBytes, this.#step.request.workFolder);
    try {
      this.#read((row) => sorter.add(row));
      this.#inOrder(key, deliver, sorter.sorted());
    } finally {
      sorter.close();
    }
    const where = sorter.spills === 0 ? 'in memory' : `through ${sorter.spills} runs on disk`;
    this.#notices.push({ message: `Sorted ${where}, with CH fields in ${collation} order.`, cc: 0 });
  }

  /** Takes the entries through SUM, if there is one. */
  #inOrder(key: Key, deliver: Sink, next: Entries): void {
    const { options } = this.#deck;
    const { sumFields } = this.#plan;
    const summer = sumFields && new SumAccumulator(sumFields, key.bytes, this.#recordBytes, options, deliver);
    let count = 0;
    try {
      for (let entry = next(); entry !== undefined; entry = next()) {
        count++;
        if (summer === undefined) deliver(entry);
        else summer.take(entry);
      }
      summer?.flush();
    } catch (error) {
      throw located(error, `${summer === undefined ? 'Record' : 'At or before record'} ${count} in key order`);
    }
    if (summer === undefined || summer.overflows === 0) return;
    const message = `Totals that would have overflowed their fields, and so were left in more than one record: ${summer.overflows}`;
    this.#notices.push({ message, cc: options.codes.OVFLO });
  }
}
