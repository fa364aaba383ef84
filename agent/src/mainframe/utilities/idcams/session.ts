// What the commands of one IDCAMS step share: its DDs, the catalogue, the job's hold and the listing.
import { invalid, Refusal } from '@estafet/shared/errors';
import { printable } from '@estafet/shared/text/printable';
import { Catalogue } from '../../datasets/catalogue.ts';
import type { DataSet } from '../../datasets/entry.ts';
import { type Access, Hold } from '../../datasets/holds.ts';
import { longestData, type RecordLayout, RecordWriter } from '../../records/records.ts';
import { completeLayout } from '../step/session.ts';
import type { Dd, UtilityRequest, UtilityResult } from '../step/utility.ts';

export const CC = { done: 0, warning: 4, partial: 8, failed: 12, fatal: 16 } as const;

const PRINT_LAYOUT: RecordLayout = { format: 'fixed', recordLength: 121 };

/** Lines for people, in a DD of any layout. */
export class Listing {
  readonly #writer: RecordWriter | undefined;
  readonly #width: number = Infinity;

  constructor(dd: Dd, written: UtilityResult['written']) {
    const [file] = dd.files;
    if (file === undefined) return;
    const layout = completeLayout(file, (file.format ?? 'text') === 'text' ? { format: 'text' } : PRINT_LAYOUT);
    this.#writer = new RecordWriter({ ...layout, path: file.path, label: dd.name }, dd);
    this.#width = longestData(layout);
    written.push({ dd: dd.name, layout });
  }

  get isDummy(): boolean {
    return this.#writer === undefined;
  }

  say(text: string): void {
    for (const line of printable(text).split('\n')) {
      const bytes = Buffer.from(line.trimEnd());
      for (let at = 0; at === 0 || at < bytes.length; at += this.#width) {
        this.#writer?.write(bytes.subarray(at, at + this.#width));
      }
    }
  }

  close(): void {
    this.#writer?.commit();
    this.#writer?.close();
  }
}

export class Session {
  readonly catalogue: Catalogue;
  readonly hold: Hold;
  readonly workFolder: string;
  readonly written: UtilityResult['written'] = [];
  readonly listing: Listing;
  readonly #dds: readonly Dd[];

  constructor({ datasets, holdId, workFolder, dds }: UtilityRequest) {
    if (holdId === undefined) throw invalid('IDCAMS runs only as a step of a job.');
    this.catalogue = new Catalogue(datasets);
    this.hold = new Hold(this.catalogue, holdId);
    this.workFolder = workFolder;
    this.#dds = dds;
    this.listing = new Listing(this.dd('SYSPRINT'), this.written);
  }

  say(text: string): void {
    this.listing.say(text);
  }

  /** Reaches the step's output even if SYSPRINT is DUMMY. */
  complain(text: string): void {
    this.say(text);
    if (this.listing.isDummy) process.stderr.write(`${printable(text)}\n`);
  }

  dd(name: string): Dd {
    const dd = this.#dds.find((candidate) => candidate.name === name);
    if (dd === undefined) throw invalid(`The step needs a DD named ${name}.`);
    return dd;
  }

  /** Holds a data set that must be there, for the rest of the step. */
  async take(name: string, access: Access): Promise<DataSet> {
    await this.hold.add(name, access);
    const dataSet = this.catalogue.find(name);
    if (dataSet === undefined) throw new Refusal('not-found', `${name} is not in the catalogue.`);
    return dataSet;
  }

  /** Lists to the DD that OUTFILE names, or to SYSPRINT. */
  list<Result>(outputDd: string | undefined, fill: (listing: Listing) => Result): Result {
    if (outputDd === undefined || outputDd === 'SYSPRINT') return fill(this.listing);
    const isAgain = this.written.some(({ dd }) => dd === outputDd);
    const dd = this.dd(outputDd);
    const listing = new Listing({ ...dd, isAppend: dd.isAppend === true || isAgain }, this.written);
    try {
      return fill(listing);
    } finally {
      listing.close();
    }
  }
}
