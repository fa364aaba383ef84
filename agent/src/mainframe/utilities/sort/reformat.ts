// The operands that INREC, OUTREC and OUTFIL share.
import { fillBytes } from '../../records/bytes.ts';
import { BLANK } from '../../records/records.ts';
import type { Operands } from '../control/operands.ts';
import { ControlError } from '../control/problems.ts';
import { builder, readLines, readOverlay, type Transform } from './build.ts';
import { readFindReplace } from './find-replace.ts';
import { readIfThen } from './if-then.ts';
import { copyRow, lengthGuard, newRow, padder, type Row, type Shape } from '../../records/rows.ts';
import { type Context, Scope } from './scope.ts';

export const REFORMAT_KEYWORDS = ['BUILD', 'OVERLAY', 'FINDREP', 'IFTHEN', 'IFOUTLEN'];

export interface Reformat {
  shape: Shape | undefined;
  /** Each makes one output record of an input record. Only OUTFIL can have several. */
  lines: Transform['apply'][];
}

interface ReformatOptions {
  /** The statement's other name for BUILD. */
  alias: 'FIELDS' | 'OUTREC';
  /** BUILD makes fixed records of variable ones. */
  toFixed?: boolean;
  /** What BUILD reads for bytes that a variable record lacks. Without it, such a record is an error. */
  fill?: number;
}

/** Gives nothing if the operands ask for no reformatting. */
export function readReformat(
  operands: Operands,
  context: Context,
  input: Shape | undefined,
  manner: ReformatOptions,
): Reformat | undefined {
  const action = operands.oneOf(manner.alias, 'BUILD', 'OVERLAY', 'FINDREP', 'IFTHEN');
  const outLength = operands.get('IFOUTLEN');
  if (outLength !== undefined && action !== 'IFTHEN')
    throw new ControlError(outLength.place, 'IFOUTLEN goes with IFTHEN.');
  if (action === undefined) return undefined;
  if (action === 'BUILD' || action === manner.alias)
    return readBuild(operands, action, new Scope(context, input), manner);
  const scope = new Scope(context, input, { allowsMissing: true });
  const { length, apply } =
    action === 'IFTHEN'
      ? readIfThen(operands.all(action), outLength, context, input)
      : (action === 'OVERLAY' ? readOverlay : readFindReplace)(operands.require(action), scope);
  return { shape: input && { ...input, length, isLoose: input.isLoose && outLength === undefined }, lines: [apply] };
}

function readBuild(
  operands: Operands,
  name: string,
  scope: Scope,
  { alias, toFixed = false, fill }: ReformatOptions,
): Reformat {
  const list = operands.require(name);
  const input = scope.shape;
  const isVariable = input?.isVariable === true && !toFixed;
  const builders = readLines(list, scope).map((line) => builder(line, input?.length ?? 0, isVariable));
  if (builders.length > 1 && alias !== 'OUTREC')
    throw new ControlError(list.place, 'Only OUTFIL can begin a new line with "/".');
  const length = builders.reduce((most, line) => Math.max(most, line.length), 0);
  if (length === 0 && input !== undefined) throw new ControlError(list.place, 'This builds an empty record.');
  const complete =
    fill === undefined
      ? lengthGuard(scope.reach, "Use IFTHEN, OVERLAY, or OUTFIL with VLFILL=C' '.")
      : padder(scope.reach, fill);
  const output = newRow(length);
  const widen = (row: Row): Row => {
    if (isVariable || row.length === length) return row;
    fillBytes(copyRow(row, output).block, row.length, length, BLANK);
    output.length = length;
    return output;
  };
  return {
    shape: input && { isVariable, length, isLoose: input.isLoose },
    lines: builders.map(
      ({ apply }) =>
        (row) =>
          widen(apply(complete(row))),
    ),
  };
}
