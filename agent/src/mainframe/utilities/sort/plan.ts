// The statements as the stages that a record passes through, in DFSORT's order whatever the order of the cards:
// INCLUDE or OMIT, INREC, SORT or MERGE, SUM, OUTREC, OUTFIL.
import { bare, expected, type Operands } from '../control/operands.ts';
import { ControlError } from '../control/problems.ts';
import { readFilter, type Test } from './conditions.ts';
import type { Deck } from './deck.ts';
import { type Field, isFormatName } from './formats.ts';
import { type Key, readKey } from './keys.ts';
import { type Outfil, readOutfil } from './outfil.ts';
import { readReformat } from './reformat.ts';
import type { Row, Shape } from '../../records/rows.ts';
import { type Context, Scope } from './scope.ts';
import { readSumFields } from './sum.ts';

/** The shapes are known if the input's is. */
export interface Plan {
  filter?: Test;
  inrec: Stage;
  key?: Key;
  sumFields?: Field[];
  outrec: Stage;
  outfils: Outfil[];
}

interface Stage {
  apply?: (row: Row) => Row;
  shape: Shape | undefined;
}

/** What cannot be read is left out, and is among the context's problems. */
export function makePlan({ statements, operation, outfils }: Deck, context: Context, input: Shape | undefined): Plan {
  const read = <T>(operands: Operands | undefined, use: (operands: Operands) => T): T | undefined =>
    operands && context.problems.attempt(() => use(operands));
  const stage = (operands: Operands | undefined, shape: Shape | undefined): Stage => {
    const reformat = read(operands, (given) => {
      const result = readReformat(given, context, shape, { alias: 'FIELDS' });
      if (result === undefined)
        throw new ControlError(given.place, `${given.owner} needs BUILD, OVERLAY, FINDREP or IFTHEN.`);
      return result;
    });
    return { apply: reformat?.lines[0], shape: operands === undefined ? shape : reformat?.shape };
  };

  const filter = read(statements.filter, (given) =>
    readFilter(given.require('COND'), given.owner === 'OMIT', formatOf(given), new Scope(context, input)),
  );
  const inrec = stage(statements.inrec, input);
  const key = read(operation === 'copy' ? undefined : statements.order, (given) =>
    readKey(given.require('FIELDS'), formatOf(given), new Scope(context, inrec.shape)),
  );
  const sumFields = read(statements.sum, (given) =>
    readSumFields(given.require('FIELDS'), formatOf(given), key?.fields ?? [], new Scope(context, inrec.shape)),
  );
  const outrec = stage(statements.outrec, inrec.shape);
  const taken = new Set<string>();
  const groups = outfils.flatMap(
    (operands) => read(operands, (given) => readOutfil(given, context, outrec.shape, taken)) ?? [],
  );
  return { filter, inrec, key, sumFields, outrec, outfils: groups };
}

function formatOf(operands: Operands): string | undefined {
  const [format] = operands.all('FORMAT').map(bare);
  if (format !== undefined && !isFormatName(format.text))
    throw expected('a format such as CH, ZD, PD, BI or FI', format);
  return format?.text;
}
