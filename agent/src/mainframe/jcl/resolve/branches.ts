import { JCL_LIMITS } from '@estafet/shared/limits';
import type { Branch, Expression, JclPosition } from '../model.ts';
import { readExpression } from '../syntax/expression.ts';
import type { Field } from '../syntax/field.ts';
import type { Reporter } from '../syntax/reporter.ts';
import { UNKNOWN_VALUE } from '../variables/tailoring.ts';
import type { Scope } from './coded.ts';
import type { ParameterReader } from './parameters.ts';
import { findSteps } from './references.ts';
import { symbolsIn, type SymbolTable } from '../syntax/symbols.ts';

/** Stands in for an expression that was reported, so that the steps under it are still checked. */
const UNREADABLE: Expression = { kind: 'constant', value: true };

export function readTest(
  field: Field | undefined,
  { scope, symbols, before }: { scope: Scope; symbols: SymbolTable; before: number },
  reader: ParameterReader,
): Expression {
  if (!field) return UNREADABLE;
  // `RC=0&STEP1.RUN` has an AND in it, and no symbol.
  const left = symbolsIn(field.text).filter(({ offset }) => !/[\w)]/.test(field.text[offset - 1] ?? ''));
  for (const { name, offset } of left) reader.undefinedSymbol(field.slice(offset), name, symbols);
  if (left.length > 0 || field.text.includes(UNKNOWN_VALUE)) return UNREADABLE;
  const numbersOf = (name: string, place: JclPosition): number[] =>
    findSteps({ name, place, scope, before }, reader.reporter).map(({ number }) => number);
  return readExpression(field, numbersOf, reader.reporter) ?? UNREADABLE;
}

/** The IF constructs that are open in a job or in one call of a procedure, which must close those that it opens. */
export class OpenBranches {
  readonly #outer: readonly Branch[];
  readonly #own: Branch[] = [];
  readonly #reporter: Reporter;

  constructor(outer: readonly Branch[], reporter: Reporter) {
    this.#outer = outer;
    this.#reporter = reporter;
  }

  /** Outermost first. */
  all(): Branch[] {
    return [...this.#outer, ...this.#own];
  }

  /** False if this is one more than may nest. */
  open(branch: Branch): boolean {
    return this.#outer.length + this.#own.push(branch) <= JCL_LIMITS.nesting;
  }

  turn(place: JclPosition): void {
    const branch = this.#own.pop();
    if (branch) this.#own.push({ ...branch, clause: 'else' });
    if (branch?.clause === 'then') return;
    const message = branch
      ? `The IF on line ${branch.place.line} already has an ELSE.`
      : 'This ELSE has no IF before it.';
    this.#reporter.error(place, 'unmatched-if', message);
  }

  close(place: JclPosition): void {
    if (!this.#own.pop()) this.#reporter.error(place, 'unmatched-if', 'This ENDIF has no IF before it.');
  }

  finish(): void {
    for (const { place } of this.#own) this.#reporter.error(place, 'unmatched-if', 'This IF has no ENDIF.');
  }
}
