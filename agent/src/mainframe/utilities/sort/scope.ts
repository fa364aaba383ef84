// Statements are turned straight into functions of a record. This is what they are read against.
import { bare, integerOf } from '../control/operands.ts';
import { ControlError, type Problems } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';
import { type Field, type Quantity, quantityOf, type Span } from './formats.ts';
import type { Options } from './options.ts';
import type { Shape } from '../../records/rows.ts';
import type { Symbols } from './symbols.ts';

/** What all the statements of a step share. */
export interface Context {
  options: Options;
  symbols: Symbols;
  problems: Problems;
  encoding: BufferEncoding;
  /** The moment that DATE and TIME stand for, held as if in UTC. */
  now: Date;
  /** The last byte that any statement reads. */
  reach: number;
}

/** The fields that one operation reads from records of one shape. A check knows no shape. */
export class Scope {
  readonly context: Context;
  readonly shape: Shape | undefined;
  /** The last byte that this operation reads. */
  reach = 0;
  readonly #allowsMissing: boolean;

  constructor(context: Context, shape: Shape | undefined, { allowsMissing = false } = {}) {
    this.context = context;
    this.shape = shape;
    this.#allowsMissing = allowsMissing;
  }

  use<Used extends Span>(span: Used): Used {
    const end = span.offset + span.length;
    if (this.shape?.isVariable === false && !this.#allowsMissing && end > this.shape.length) {
      throw new ControlError(
        span.place,
        `This field ends at byte ${end}, and the records here have ${this.shape.length}.`,
      );
    }
    this.reach = Math.max(this.reach, end);
    this.context.reach = Math.max(this.context.reach, end);
    return span;
  }

  quantity(field: Field): Quantity {
    return quantityOf(field, this.context.options.switches.SZERO);
  }

  /** The number that an operand gives, if the operand is there. */
  count(term: Term | undefined, least = 1, most: number = Number.MAX_SAFE_INTEGER): number | undefined {
    return term && integerOf(this.context.symbols.resolve(bare(term)), 'a number', least, most);
  }
}
