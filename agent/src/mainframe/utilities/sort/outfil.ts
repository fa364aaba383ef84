// OUTFIL: each statement chooses records, reformats them, and writes them to its own DDs.
import { BLANK, DESCRIPTOR_BYTES } from '../../records/records.ts';
import { expected, itemsOf, type Operands, type Vocabulary } from '../control/operands.ts';
import { ControlError } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';
import { readFilter, type Test } from './conditions.ts';
import { Cursor } from './cursor.ts';
import { type Cc, ccOf } from './options.ts';
import { readReformat, REFORMAT_KEYWORDS } from './reformat.ts';
import { readReportLayout, REPORT_FLAGS, REPORT_KEYWORDS } from './report-layout.ts';
import { Report } from './report.ts';
import { type DataSink, type Row, type Shape, type Sink, withoutDescriptor } from '../../records/rows.ts';
import { type Context, Scope } from './scope.ts';

export const OUTFIL_VOCABULARY: Vocabulary = {
  keywords: [
    ...['FNAMES', 'FILES', 'STARTREC', 'ENDREC', 'SAMPLE', 'INCLUDE', 'OMIT', 'ACCEPT', 'OUTREC', 'VLFILL', 'VLTRIM'],
    ...['REPEAT', 'SPLITBY', 'SPLIT1R', 'NULLOFL', ...REFORMAT_KEYWORDS, ...REPORT_KEYWORDS],
  ],
  flags: ['SAVE', 'SPLIT', 'VTOF', 'CONVERT', 'FTOV', ...REPORT_FLAGS],
  repeatable: ['IFTHEN'],
  unsupported: ['PARSE', 'TRAILER2', 'IFTRAIL', 'VLTRAIL', 'NOTMTOFL'],
};

export interface Outfil {
  ddNames: string[];
  /** It is offered only the records that no other statement chose. */
  isSave: boolean;
  /** Called for each record in turn, with its number. */
  chooses: (row: Row, number: number) => boolean;
  /** Of what it writes. */
  shape: Shape | undefined;
  /** The cc if it writes no data. */
  emptyCc: Cc;
  /** `sinks` are those of `ddNames`. */
  connect(sinks: DataSink[]): { take: Sink; finish: () => void };
}

/** `taken` has the DD names of the earlier statements, and gains this one's. */
export function readOutfil(operands: Operands, context: Context, input: Shape | undefined, taken: Set<string>): Outfil {
  const scope = new Scope(context, input);
  const ddNames = readDdNames(operands, taken);
  const chooses = readChoice(operands, scope);
  const conversion = operands.oneOf('VTOF', 'CONVERT', 'FTOV');
  const toFixed = conversion === 'VTOF' || conversion === 'CONVERT';
  if (toFixed && !operands.has('BUILD') && !operands.has('OUTREC'))
    throw new ControlError(operands.place, `${conversion} needs BUILD.`);
  const fill = byteOf(operands.get('VLFILL'), scope) ?? (toFixed ? BLANK : undefined);
  const reformat = readReformat(operands, context, input, { alias: 'OUTREC', toFixed, fill });
  const { shape: built, lines } = reformat ?? { shape: input, lines: [(row: Row) => row] };
  const report = readReportLayout(operands, context, input);
  const dealer = readDealer(operands, scope, report !== undefined);
  const repeats = scope.count(operands.get('REPEAT')) ?? 1;
  const trim = byteOf(operands.get('VLTRIM'), scope);

  const isVariable = built?.isVariable === true || conversion === 'FTOV';
  const builtBytes = (built?.length ?? 0) - (built?.isVariable === true ? DESCRIPTOR_BYTES : 0);
  const dataBytes =
    report === undefined ? builtBytes : Math.max(builtBytes, report.width) + (report.hasControls ? 1 : 0);
  return {
    ddNames,
    chooses,
    isSave: operands.has('SAVE'),
    shape: built && {
      isVariable,
      length: dataBytes + (isVariable ? DESCRIPTOR_BYTES : 0),
      isLoose: built.isLoose && !isVariable,
    },
    emptyCc: operands.all('NULLOFL').map(ccOf)[0] ?? context.options.codes.NULLOFL,
    connect(sinks) {
      const dealt = dealer(sinks);
      const write = isVariable && trim !== undefined ? trimmed(dealt, trim) : dealt;
      const pages = report && new Report(report, dataBytes, isVariable, write);
      const detail = withoutDescriptor(pages?.detail ?? write, built?.isVariable === true);
      return {
        take(row) {
          pages?.begin(row);
          for (const line of lines) for (let copy = 0; copy < repeats; copy++) detail(line(row));
        },
        finish: () => pages?.finish(),
      };
    },
  };
}

function readDdNames(operands: Operands, taken: Set<string>): string[] {
  const named = operands.all('FNAMES').flatMap(itemsOf);
  for (const term of operands.all('FILES').flatMap(itemsOf)) {
    if (!/^([A-Z\d@#$]{1,2}|OUT)$/.test(term.text))
      throw expected('one or two characters to follow SORTOF, or OUT', term);
    named.push({ ...term, text: term.text === 'OUT' ? 'SORTOUT' : `SORTOF${term.text}` });
  }
  if (named.length === 0) named.push({ kind: 'word', text: 'SORTOUT', place: operands.place });
  return named.map((term) => {
    if (term.kind !== 'word' || !/^[A-Z@#$][A-Z\d@#$]{0,7}$/.test(term.text)) throw expected('a DD name', term);
    if (taken.has(term.text)) throw new ControlError(term.place, `${term.text} is already the output of an OUTFIL.`);
    taken.add(term.text);
    return term.text;
  });
}

function readChoice(operands: Operands, scope: Scope): Outfil['chooses'] {
  const first = scope.count(operands.get('STARTREC')) ?? 1;
  const last = scope.count(operands.get('ENDREC'), first) ?? Infinity;
  const [interval, size] = operands.all('SAMPLE').flatMap(itemsOf);
  const every = scope.count(interval, 2) ?? 1;
  const each = scope.count(size, 1, every - 1) ?? 1;
  const way = operands.oneOf('INCLUDE', 'OMIT', 'SAVE');
  const test: Test | undefined =
    way === 'INCLUDE' || way === 'OMIT'
      ? readFilter(operands.require(way), way === 'OMIT', undefined, scope)
      : undefined;
  let room = scope.count(operands.get('ACCEPT')) ?? Infinity;
  return (row, number) =>
    number >= first &&
    number <= last &&
    (number - first) % every < each &&
    room > 0 &&
    test?.(row) !== false &&
    room-- > 0;
}

/** Every DD gets every record, unless they are split among them. */
function readDealer(operands: Operands, scope: Scope, isReport: boolean): (sinks: DataSink[]) => DataSink {
  const way = operands.oneOf('SPLIT', 'SPLITBY', 'SPLIT1R');
  if (way === undefined) {
    return (sinks) => (block, start, length) => {
      for (const sink of sinks) sink(block, start, length);
    };
  }
  if (isReport) throw new ControlError(operands.require(way).place, `A report cannot be split with ${way}.`);
  const batch = way === 'SPLIT' ? 1 : (scope.count(operands.get(way)) ?? 1);
  let dealt = 0;
  return (sinks) => (block, start, length) => {
    const turn = Math.floor(dealt++ / batch);
    sinks[way === 'SPLIT1R' ? Math.min(turn, sinks.length - 1) : turn % sinks.length]?.(block, start, length);
  };
}

/** One byte always stays. */
function trimmed(sink: DataSink, byte: number): DataSink {
  return (block, start, length) => {
    let kept = length;
    while (kept > 1 && block.bytes[start + kept - 1] === byte) kept--;
    sink(block, start, kept);
  };
}

function byteOf(term: Term | undefined, scope: Scope): number | undefined {
  if (term === undefined) return undefined;
  const { bytes } = new Cursor(term, scope).requireConstant();
  if (bytes.length !== 1) throw expected("one byte, such as C' ' or X'00'", term);
  return bytes[0];
}
