// IEBGENER copies SYSUT1 to SYSUT2, changing the record format if they differ, and with RECORD FIELD the contents.
import { invalid } from '@estafet/shared/errors';
import { Block, copyBytes } from '../../records/bytes.ts';
import {
  BLANK,
  fixedLength,
  isVariable,
  longestData,
  type RecordFile,
  type RecordLayout,
  RecordReader,
} from '../../records/records.ts';
import { Problems, UNSUPPORTED } from '../control/problems.ts';
import { type FieldEdit, readEdits } from './fields.ts';
import { BadNumber } from '../../records/numbers.ts';
import { Step, StepFailure } from '../step/session.ts';
import type { Utility } from '../step/utility.ts';

const FAILED = 12;
const REFUSED = 16;
const CARD: RecordLayout = { format: 'fixed', recordLength: 80 };

export const iebgener: Utility = {
  names: ['IEBGENER', 'ICEGENER'],
  controlDds: ['SYSIN'],
  check({ controls }) {
    const problems = new Problems();
    readEdits(controls.get('SYSIN') ?? [], 'utf8', problems);
    return { problems: problems.list, needs: ['SYSUT1', 'SYSUT2', 'SYSPRINT', 'SYSIN'] };
  },
  run(request) {
    const step = new Step(request, 'SYSPRINT');
    return step.perform(FAILED, () => {
      const { controls, encoding } = step.controls(['SYSIN']);
      const problems = new Problems();
      const edits = readEdits(controls.get('SYSIN') ?? [], encoding, problems);
      step.report(problems.list);
      if (problems.hasErrors) {
        throw new StepFailure(
          'Nothing was copied.',
          problems.list.some(({ code }) => code === UNSUPPORTED) ? REFUSED : FAILED,
        );
      }
      step.say(`Records copied: ${copy(step, edits)}`);
      return 0;
    });
  },
};

function copy(step: Step, edits: readonly FieldEdit[]): number {
  const files = step.input('SYSUT1');
  const { layout, writer } = step.output('SYSUT2', naturalLayout(files));
  const room = longestData(layout);
  const edited = edits.length > 0 ? editor(edits, files, layout) : undefined;
  const reader = new RecordReader(files);
  try {
    while (reader.next()) {
      const { block, start, length } = edited?.(reader) ?? reader;
      // Blanks past the output's length are only the input's padding.
      let kept = length;
      while (kept > room && block.bytes[start + kept - 1] === BLANK) kept--;
      writer?.writeFrom(block, start, kept);
    }
    return reader.count;
  } catch (error) {
    throw error instanceof BadNumber ? invalid(`${reader.place}: ${error.message}`) : error;
  } finally {
    reader.close();
  }
}

/** What the longest records of a concatenation are. In-stream data, for one, is text that stands for fixed records. */
function naturalLayout(files: readonly RecordFile[]): RecordLayout {
  const widest = files.reduce<RecordLayout>((a, b) => (longestData(b) > longestData(a) ? b : a), files[0] ?? CARD);
  const { recordLength } = widest;
  return { format: isVariable(widest) ? 'variable' : recordLength === undefined ? 'text' : 'fixed', recordLength };
}

function editor(
  edits: readonly FieldEdit[],
  files: readonly RecordFile[],
  layout: RecordLayout,
): (reader: RecordReader) => { block: Block; start: number; length: number } {
  if (files.some(isVariable) || isVariable(layout)) {
    throw new StepFailure('RECORD FIELD is not supported for variable records. Use SORT with OUTREC.', REFUSED);
  }
  const reach = Math.max(...edits.map(({ inputEnd }) => inputEnd));
  const end = Math.max(...edits.map(({ outputEnd }) => outputEnd));
  const length = fixedLength(layout) ?? end;
  if (end > length) throw invalid(`A FIELD ends at byte ${end}, past SYSUT2's LRECL of ${length}.`);
  const short = files.find((file) => longestData(file) < reach);
  if (short !== undefined) {
    throw invalid(`A FIELD reads up to byte ${reach}, past the LRECL of ${short.label}, ${short.recordLength}.`);
  }
  const input = new Block(reach);
  const output = { block: new Block(Buffer.alloc(length, layout.format === 'text' ? BLANK : 0)), start: 0, length };
  return (reader) => {
    input.bytes.fill(BLANK);
    copyBytes(reader.block, reader.start, input, 0, Math.min(reader.length, reach));
    for (const edit of edits) edit.apply(input, output.block);
    return output;
  };
}
