// The procedures and INCLUDE members that one job can reach.
import { Refusal } from '@estafet/shared/errors';
import type { JclPosition } from '../model.ts';
import { readCards } from '../syntax/cards.ts';
import { readDataSetName } from '../syntax/names.ts';
import { itemsOf, unquote } from '../syntax/operands.ts';
import type { Reporter } from '../syntax/reporter.ts';
import { readStatements, type Statement } from '../syntax/statements.ts';
import type { Parameter } from './coded.ts';
import type { JclEnvironment } from '../environment.ts';

export interface Procedure {
  /** A catalogued procedure need not have a PROC statement. */
  header?: Statement;
  body: Statement[];
}

export class Library {
  readonly #order: string[] = [];
  readonly #inStream = new Map<string, Procedure>();
  readonly #members = new Map<string, Statement[] | undefined>();
  readonly #environment: JclEnvironment;
  readonly #reporter: Reporter;

  constructor(environment: JclEnvironment, reporter: Reporter) {
    this.#environment = environment;
    this.#reporter = reporter;
  }

  /** Takes the in-stream procedures out of a job's statements, and returns the rest. */
  extractProcedures(statements: readonly Statement[]): Statement[] {
    const rest: Statement[] = [];
    let open: Required<Procedure> | undefined;
    for (const statement of statements) {
      if (statement.operation === 'PROC') {
        if (open) this.#unended(open.header);
        open = { header: statement, body: [] };
        if (!this.#inStream.has(statement.name)) this.#inStream.set(statement.name, open);
        rest.push(statement);
      } else if (open && statement.operation === 'PEND') open = undefined;
      else (open?.body ?? rest).push(statement);
    }
    if (open) this.#unended(open.header);
    return rest;
  }

  /** Takes the ORDER of JCLLIB: data sets to search before the job library. */
  search(order: Parameter | undefined): void {
    for (const { value } of order ? itemsOf(order.value) : []) {
      const name = readDataSetName(unquote(value.text), value.place, this.#reporter);
      if (name !== undefined && !this.#order.includes(name)) this.#order.push(name);
    }
  }

  procedure(name: string, place: JclPosition): Procedure | undefined {
    const own = this.#inStream.get(name);
    const statements = own ? undefined : this.member(name, 'procedure', place);
    return own ?? (statements && asProcedure(statements));
  }

  member(name: string, kind: 'procedure' | 'INCLUDE member', place: JclPosition): Statement[] | undefined {
    try {
      if (!this.#members.has(name)) {
        const found = this.#environment.findMember(name, this.#order);
        this.#members.set(name, found && readStatements(readCards(found.file, found.text), this.#reporter));
      }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.#reporter.error(place, 'unreadable-member', error.message);
      return undefined;
    }
    const statements = this.#members.get(name);
    if (statements) return statements;
    const where = [...this.#order, 'the job library'].join(' or ');
    const effect = this.#environment.notAtHand === 'warning' ? ', so what it holds was not checked' : '';
    const code = kind === 'procedure' ? 'missing-procedure' : 'missing-include';
    this.#reporter.add(this.#environment.notAtHand, place, code, `The ${kind} ${name} is not in ${where}${effect}.`);
    return undefined;
  }

  #unended({ place }: Statement): void {
    this.#reporter.error(place, 'missing-pend', 'This procedure has no PEND. Add one after its last statement.');
  }
}

export function asProcedure(statements: readonly Statement[]): Procedure {
  const header = statements[0]?.operation === 'PROC' ? statements[0] : undefined;
  const end = statements.findIndex(({ operation }) => operation === 'PEND');
  return { header, body: statements.slice(header ? 1 : 0, end < 0 ? undefined : end) };
}
