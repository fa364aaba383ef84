// Where the finished records go: SORTOUT, which gets them all, and the DDs of the OUTFIL statements.
import { invalid } from '@estafet/shared/errors';
import { Block, copyBytes } from '../../records/bytes.ts';
import { BLANK, longestData, type RecordLayout, type RecordWriter } from '../../records/records.ts';
import type { Step } from '../step/session.ts';
import type { Cc, Options } from './options.ts';
import type { Outfil } from './outfil.ts';
import { type DataSink, type Row, type Shape, type Sink, withoutDescriptor } from '../../records/rows.ts';

/** Something worth telling, and the cc that the options give it. */
export interface Notice {
  message: string;
  cc: Cc;
}

export class Outputs {
  #count = 0;
  readonly #sortout: Sink | undefined;
  readonly #destinations: Destination[] = [];
  readonly #groups: (Outfil & ReturnType<Outfil['connect']> & { chosen: number })[];
  readonly #options: Options;

  constructor(step: Step, shape: Shape, outfils: readonly Outfil[], options: Options) {
    const open = (name: string, of: Shape, isSortout: boolean): DataSink => {
      const destination = new Destination(step, name, of, isSortout, options);
      this.#destinations.push(destination);
      return destination.write;
    };
    const hasSortout =
      outfils.length === 0 || (step.has('SORTOUT') && !outfils.some(({ ddNames }) => ddNames.includes('SORTOUT')));
    this.#sortout = hasSortout ? withoutDescriptor(open('SORTOUT', shape, true), shape.isVariable) : undefined;
    this.#groups = outfils
      .map((outfil) => ({
        ...outfil,
        chosen: 0,
        ...outfil.connect(outfil.ddNames.map((name) => open(name, outfil.shape ?? shape, false))),
      }))
      .sort((a, b) => Number(a.isSave) - Number(b.isSave));
    this.#options = options;
  }

  take(row: Row): void {
    this.#count++;
    this.#sortout?.(row);
    let isChosen = false;
    for (const group of this.#groups) {
      if ((group.isSave && isChosen) || !group.chooses(row, this.#count)) continue;
      isChosen ||= !group.isSave;
      group.chosen++;
      group.take(row);
    }
  }

  finish(): Notice[] {
    for (const group of this.#groups) group.finish();
    const notices = this.#destinations.flatMap((destination) => destination.notices());
    const empty = (names: string, cc: Cc, option: string): void => {
      if (cc > 0) notices.push({ message: `No records went to ${names}, and ${option}=RC${cc} is in force.`, cc });
    };
    if (this.#sortout !== undefined && this.#count === 0) empty('SORTOUT', this.#options.codes.NULLOUT, 'NULLOUT');
    for (const { ddNames, chosen, emptyCc } of this.#groups)
      if (chosen === 0) empty(ddNames.join(', '), emptyCc, 'NULLOFL');
    return notices;
  }
}

/**
 * One DD, whose LRECL need not be the records' length. As on z/OS, fixed records for SORTOUT are cut, or padded with
 * binary zeros. Anywhere else padding is blanks, and only blanks may be cut.
 */
class Destination {
  #count = 0;
  #damaged = 0;
  readonly #name: string;
  readonly #writer: RecordWriter | undefined;
  readonly #room: number;
  readonly #mayCut: boolean;
  readonly #cutsBlanks: boolean;
  readonly #zeroPadded: Block | undefined;
  readonly #mismatch: Notice | undefined;

  constructor(step: Step, name: string, shape: Shape, isSortout: boolean, options: Options) {
    const { isVariable, isLoose, length } = shape;
    const natural: RecordLayout = {
      format: isVariable ? 'variable' : isLoose ? 'text' : 'fixed',
      recordLength: length,
    };
    const { layout, writer } = step.output(name, natural);
    if (isVariable && layout.format === 'fixed') {
      throw invalid(
        `${name} is for fixed records, and these are variable. Convert them with OUTFIL VTOF,BUILD=(5,...).`,
      );
    }
    const room = longestData(layout);
    const isExact = isSortout && !isVariable && !isLoose;
    [this.#name, this.#writer, this.#room] = [name, writer, room];
    this.#mayCut = isVariable ? options.switches.VLLONG : isExact;
    this.#cutsBlanks = !isVariable;
    if (isExact && length > room) {
      this.#mismatch = {
        message: `Records of ${length} bytes are cut to ${name}'s LRECL of ${room}.`,
        cc: options.codes.TRUNC,
      };
    } else if (isExact && length < room && layout.format === 'fixed') {
      this.#mismatch = {
        message: `Records of ${length} bytes are padded with binary zeros to ${name}'s LRECL of ${room}.`,
        cc: options.codes.PAD,
      };
      this.#zeroPadded = new Block(room);
    }
  }

  readonly write: DataSink = (block, start, length) => {
    const room = this.#room;
    const zeroPadded = this.#zeroPadded;
    this.#count++;
    if (zeroPadded !== undefined) {
      copyBytes(block, start, zeroPadded, 0, length);
      this.#writer?.writeFrom(zeroPadded, 0, room);
      return;
    }
    let kept = length;
    if (this.#cutsBlanks) while (kept > room && block.bytes[start + kept - 1] === BLANK) kept--;
    if (kept > room && this.#mayCut) {
      kept = room;
      this.#damaged++;
    }
    this.#writer?.writeFrom(block, start, kept);
  };

  notices(): Notice[] {
    const notices: Notice[] = this.#mismatch === undefined ? [] : [this.#mismatch];
    if (this.#damaged > 0)
      notices.push({ message: `Records that lost data past ${this.#name}'s LRECL: ${this.#damaged}`, cc: 0 });
    return [...notices, { message: `Records for ${this.#name}: ${this.#count}`, cc: 0 }];
  }
}
