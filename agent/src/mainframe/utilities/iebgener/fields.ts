// IEBGENER's statements: GENERATE, and one RECORD whose FIELDs make each output record.
import { type Block, copyBytes } from '../../records/bytes.ts';
import { readStatements, type Statement } from '../control/cards.ts';
import { choiceOf, integerOf, itemsOf, Operands } from '../control/operands.ts';
import { ControlError, type Problems, unknown, unsupported } from '../control/problems.ts';
import { parseTerms, type Term } from '../control/terms.ts';
import { readPacked, readZoned, signsShownBy, writePacked, writeZoned } from '../../records/numbers.ts';

export interface FieldEdit {
  inputEnd: number;
  outputEnd: number;
  apply(input: Block, output: Block): void;
}

const STATEMENTS = ['GENERATE', 'RECORD', 'LABELS', 'MEMBER', 'EXITS'];
const MAXIMA = ['MAXFLDS', 'MAXLITS', 'MAXGPS', 'MAXNAME'];
const UNSUPPORTED_CONVERSIONS = ['HE', 'CG', 'CV', 'GC', 'GV', 'VC', 'VG'];

export function readEdits(lines: readonly string[], encoding: BufferEncoding, problems: Problems): FieldEdit[] {
  let edits: FieldEdit[] | undefined;
  for (const statement of readStatements('SYSIN', lines, { names: STATEMENTS, hasLabels: true }, problems)) {
    problems.attempt(() => {
      const { name, place } = statement;
      if (name === 'GENERATE') {
        // These size IBM's tables, which have no counterpart here.
        const operands = operandsOf(statement, MAXIMA, ['DBCS']);
        for (const value of MAXIMA.flatMap((maximum) => operands.all(maximum))) integerOf(value, 'a count', 0);
      } else if (name === 'LABELS') {
        const data = operandsOf(statement, ['DATA'], []).choice('DATA', 'YES', 'NO', 'ALL', 'ONLY', 'INPUT');
        if (data === 'ONLY' || data === 'INPUT') throw unsupported(place, `LABELS DATA=${data}`);
      } else if (name === 'RECORD') {
        const fields = operandsOf(statement, ['FIELD'], ['IDENT', 'IDENTG', 'LABELS']).all('FIELD');
        if (edits !== undefined) throw unsupported(place, 'A second RECORD statement');
        edits = fields.map((field) => readField(field, encoding));
      } else {
        throw STATEMENTS.includes(name)
          ? unsupported(place, `The ${name} statement`)
          : unknown(place, name, 'an IEBGENER statement', STATEMENTS);
      }
    });
  }
  return edits ?? [];
}

function operandsOf({ name, place, operands }: Statement, keywords: string[], refused: string[]): Operands {
  return new Operands(name, place, parseTerms(operands), { keywords, repeatable: ['FIELD'], unsupported: refused });
}

/** FIELD=(length,input position or 'literal',conversion,output position), in which any part may be left out. */
function readField(field: Term, encoding: BufferEncoding): FieldEdit {
  const parts = itemsOf(field).map((term) => (term.kind === 'word' && term.text === '' ? undefined : term));
  const [size, source, conversion, target] = parts;
  if (parts.length > 4)
    throw new ControlError(field.place, 'FIELD has four parts: length, input, conversion and output.');
  const length = size === undefined ? 80 : integerOf(size, 'a length');
  const to = target === undefined ? 0 : integerOf(target, 'an output position') - 1;
  if (source?.kind === 'string') {
    const literal = Buffer.from(source.text, encoding);
    if (source.prefix !== '' || literal.length !== length || conversion !== undefined) {
      throw new ControlError(source.place, `This literal must be ${length} bytes in plain quotes, with no conversion.`);
    }
    return { inputEnd: 0, outputEnd: to + length, apply: (_, output) => void literal.copy(output.bytes, to) };
  }
  const from = source === undefined ? 0 : integerOf(source, 'an input position') - 1;
  const edit = (written: number, apply: FieldEdit['apply']): FieldEdit => ({
    inputEnd: from + length,
    outputEnd: to + written,
    apply,
  });
  if (conversion === undefined) return edit(length, (input, output) => copyBytes(input, from, output, to, length));
  if (UNSUPPORTED_CONVERSIONS.includes(conversion.text)) {
    throw unsupported(conversion.place, `The conversion ${conversion.text}`);
  }
  if (choiceOf(conversion, 'PZ', 'ZP') === 'PZ') {
    const digits = 2 * length - 1;
    return edit(digits, ({ bytes }, output) => {
      const isSigned = ((bytes[from + length - 1] ?? 0) & 15) !== 15;
      writeZoned(readPacked(bytes, from, length), output.bytes, to, digits, 'EBCDIC', isSigned);
    });
  }
  const packed = (length >> 1) + 1;
  return edit(packed, ({ bytes }, output) => {
    const plus = signsShownBy(bytes[from + length - 1] ?? 0) === undefined ? 0xf : 0xc;
    writePacked(readZoned(bytes, from, length), output.bytes, to, packed, plus);
  });
}
