// What OUTFIL says of a report: its headers, trailers and sections, and the counts and totals in them.
import { Operands } from '../control/operands.ts';
import { ControlError, unsupported } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';
import { add, type Numeric } from '../../records/numbers.ts';
import { builder, readLines } from './build.ts';
import { Cursor } from './cursor.ts';
import { plainCount, type Presentation, readPresentation } from './editing.ts';
import { resultDigits } from './formats.ts';
import { copyItem, type Item, readFiller } from './items.ts';
import { changeDetector, type Row, type Shape } from '../../records/rows.ts';
import { type Context, Scope } from './scope.ts';

export const REPORT_KEYWORDS = ['HEADER1', 'HEADER2', 'TRAILER1', 'SECTIONS', 'LINES'];
export const REPORT_FLAGS = ['NODETAIL', 'REMOVECC', 'BLKCCH1', 'BLKCCH2', 'BLKCCT1'];

/** A header or trailer: each function makes one of its lines from a record. */
export type Caption = ((row: Row) => Row)[];

export interface Section {
  changes: (row: Row) => boolean;
  header: Caption;
  trailer: Caption;
  /** The header comes again at the top of each page. */
  repeatsHeader: boolean;
  /** What parts one section from the next: empty lines, or a new page. */
  skip: number | 'page';
  /** These begin again with each section. */
  tallies: Tally[];
}

export interface ReportLayout {
  cover: Caption;
  pageHeader: Caption;
  summary: Caption;
  /** The outermost first. */
  sections: Section[];
  tallies: Tally[];
  page: { number: number; lines: number };
  /** Of the longest caption. */
  width: number;
  /** The last byte of a record that it reads. */
  reach: number;
  hasControls: boolean;
  flags: Pick<Operands, 'has'>;
}

export class Tally {
  count = 0;
  total: Numeric = 0;
  least: Numeric = 0;
  most: Numeric = 0;
  readonly #read: (row: Row) => Numeric;

  constructor(read: (row: Row) => Numeric) {
    this.#read = read;
  }

  take(row: Row): void {
    const value = this.#read(row);
    if (this.count === 0 || value < this.least) this.least = value;
    if (this.count === 0 || value > this.most) this.most = value;
    this.total = add(this.total, value);
    this.count++;
  }

  reset(): void {
    this.count = this.total = 0;
  }
}

const STATISTICS: Record<string, (tally: Tally) => Numeric> = {
  TOT: ({ total }) => total,
  MIN: ({ least }) => least,
  MAX: ({ most }) => most,
  AVG: ({ total, count }) => (count === 0 ? 0 : BigInt(total) / BigInt(count)),
};

/** Gives nothing if the statement asks for no report. */
export function readReportLayout(
  operands: Operands,
  context: Context,
  input: Shape | undefined,
): ReportLayout | undefined {
  if (![...REPORT_KEYWORDS, 'NODETAIL'].some((name) => operands.has(name))) return undefined;
  const scope = new Scope(context, input);
  const reader = new CaptionReader(scope, scope.count(operands.get('LINES'), 1, 255) ?? 60);
  const pageHeader = reader.caption(operands.get('HEADER2'));
  const sections = operands.all('SECTIONS').flatMap((list) => readSections(list, reader, scope));
  const repeated = sections.reduce(
    (sum, { header, repeatsHeader }) => sum + (repeatsHeader ? header.length : 0),
    pageHeader.length,
  );
  if (repeated >= reader.page.lines)
    throw new ControlError(operands.place, `The headers fill all ${reader.page.lines} lines of a page. Raise LINES.`);
  const cover = reader.caption(operands.get('HEADER1'));
  const summary = reader.caption(operands.get('TRAILER1'), []);
  const { tallies, page, width } = reader;
  return {
    cover,
    pageHeader,
    summary,
    sections,
    tallies,
    page,
    width,
    reach: scope.reach,
    hasControls: !operands.has('REMOVECC'),
    flags: operands,
  };
}

function readSections(list: Term, reader: CaptionReader, scope: Scope): Section[] {
  const cursor = new Cursor(list, scope);
  const sections: Section[] = [];
  while (!cursor.isDone) {
    const span = cursor.span();
    const terms: Term[] = [];
    while (!cursor.isDone && !cursor.isAtField) terms.push(cursor.take());
    const operands = new Operands('SECTIONS', span.place, terms, {
      keywords: ['SKIP', 'HEADER3', 'TRAILER3'],
      flags: ['PAGEHEAD'],
    });
    const tallies: Tally[] = [];
    sections.push({
      changes: changeDetector(span),
      header: reader.caption(operands.get('HEADER3')),
      trailer: reader.caption(operands.get('TRAILER3'), tallies),
      repeatsHeader: operands.has('PAGEHEAD'),
      skip: skipOf(operands.get('SKIP'), scope),
      tallies,
    });
  }
  return sections;
}

function skipOf(term: Term | undefined, scope: Scope): Section['skip'] {
  if (term?.text === 'P') return 'page';
  return scope.count(term && { ...term, text: term.text.replace(/L$/, '') || '1' }, 0, 255) ?? 0;
}

class CaptionReader {
  readonly tallies: Tally[] = [];
  readonly page: ReportLayout['page'];
  width = 0;
  readonly #scope: Scope;

  constructor(scope: Scope, lines: number) {
    this.#scope = scope;
    this.page = { number: 1, lines };
  }

  /** A trailer is given `own`, which gains the tallies that cover only its part of the report. */
  caption(list: Term | undefined, own?: Tally[]): Caption {
    if (list === undefined) return [];
    return readLines(list, this.#scope, { read: (cursor) => this.#item(cursor, own) }).map((line) => {
      this.width = Math.max(this.width, line.length);
      return builder(line, 0, false).apply;
    });
  }

  #item(cursor: Cursor, own: Tally[] | undefined): Item {
    if (cursor.isAtField) return copyItem(cursor.span());
    const filler = readFiller(cursor);
    if (filler !== undefined) return filler;
    const term = cursor.peek();
    const [, running, name] =
      /^&?(SUB(?=.)|)(PAGE|COUNT(?:15|[+-]\d{1,3})?|TOT(?:AL)?|MIN|MAX|AVG)$/.exec(
        term.text === 'SUB' ? 'SUBTOT' : term.text,
      ) ?? [];
    if (name === undefined)
      throw term.kind === 'keyword'
        ? unsupported(term.place, `${term.text} in a report`)
        : cursor.unexpected('text, a field, PAGE, DATE, COUNT or TOTAL');
    cursor.take();
    const inner = term.kind === 'keyword' ? new Cursor(term.value, this.#scope) : undefined;
    const item =
      name === 'PAGE' ? shown(inner ? readPresentation(inner, 15) : plainCount(6), () => this.page.number) : undefined;
    if (item === undefined && own === undefined)
      throw new ControlError(term.place, `${term.text} belongs in a trailer.`);
    const result = item ?? this.#statistic(name, inner, running === '' ? own : undefined, term);
    inner?.finish();
    return result;
  }

  #statistic(name: string, inner: Cursor | undefined, own: Tally[] | undefined, term: Term): Item {
    const tallyOf = (read: (row: Row) => Numeric): Tally => {
      const tally = new Tally(read);
      this.tallies.push(tally);
      own?.push(tally);
      return tally;
    };
    if (name.startsWith('COUNT')) {
      const tally = tallyOf(() => 0);
      const shift = Number(/[+-]\d+/.exec(name)?.[0] ?? 0);
      return shown(
        inner ? readPresentation(inner, 15) : plainCount(name === 'COUNT15' ? 15 : 8),
        () => tally.count + shift,
      );
    }
    if (inner === undefined)
      throw new ControlError(term.place, `${term.text} needs a field, as in ${term.text}=(21,5,ZD).`);
    const field = inner.field();
    const { digits, read } = this.#scope.quantity(field);
    const tally = tallyOf(read);
    const totalDigits =
      field.format === 'BI' || field.format === 'FI' ? (field.length <= 4 ? 10 : 20) : resultDigits(digits);
    const statistic = STATISTICS[name.slice(0, 3)];
    return shown(readPresentation(inner, name.startsWith('TOT') ? totalDigits : digits), () => statistic?.(tally) ?? 0);
  }
}

function shown({ length, write }: Presentation, value: () => Numeric): Item {
  return { length, write: (_, target, at) => write(value(), target, at) };
}
