// What an EXEC passes to a procedure, and the values that it, PROC and SET give to symbols.
import { JCL_LIMITS } from '@estafet/shared/limits';
import { didYouMean } from '@estafet/shared/names';
import { Field } from '../syntax/field.ts';
import { EXEC_KEYWORDS } from '../syntax/keywords.ts';
import { badName, isJclName } from '../syntax/names.ts';
import { isString, spell, unquote, type Operand } from '../syntax/operands.ts';
import type { Reporter } from '../syntax/reporter.ts';
import type { Statement } from '../syntax/statements.ts';
import type { Parameter, Parameters, Scope } from './coded.ts';
import { reportProcstep } from './dd-list.ts';
import type { ParameterReader } from './parameters.ts';
import { isIncomplete } from './references.ts';
import type { SymbolTable } from '../syntax/symbols.ts';

interface Assignment extends Operand {
  keyword: string;
}

export interface Call {
  procedure: Parameter;
  /** Keywords of EXEC, each for all the procedure's steps or, as in `PARM.STEP2`, for one. */
  overrides: Parameters;
  assignments: Assignment[];
}

export function isCall([first, ...rest]: readonly Operand[]): boolean {
  const isPositional = first !== undefined && first.keyword === undefined && !EXEC_KEYWORDS.has(spell(first));
  return isPositional || first?.keyword === 'PROC' || rest.some(({ keyword }) => keyword === 'PROC');
}

export function readCall(
  operands: readonly Operand[],
  symbols: SymbolTable,
  reader: ParameterReader,
): Call | undefined {
  const named = operands.find(({ keyword }) => keyword === 'PROC') ?? operands[0];
  if (!named) return undefined;
  const overrides: Parameters = new Map();
  const others: Operand[] = [];
  for (const operand of operands.filter((each) => each !== named)) {
    const { keyword = '', place } = operand;
    const [base = ''] = keyword.split('.');
    if (base === 'PGM' || base === 'PROC') {
      reader.reporter.error(place, 'conflicting-keywords', `An EXEC that calls a procedure cannot also have ${base}.`);
    } else if (EXEC_KEYWORDS.has(base)) overrides.set(keyword, reader.inspect(operand, symbols));
    else others.push(operand);
  }
  const procedure = reader.inspect(named, symbols);
  return { procedure, overrides, assignments: readAssignments('EXEC', others, reader) };
}

/** Reports what a call passes that its procedure has no use for. */
export function checkCall(
  { overrides, assignments }: Call,
  scope: Scope,
  symbols: SymbolTable,
  reporter: Reporter,
): void {
  if (isIncomplete(scope)) return;
  for (const [keyword, { place }] of overrides) {
    const procstep = keyword.slice(keyword.indexOf('.') + 1);
    const isFound = procstep === keyword || scope.entries.some(({ name }) => name === procstep);
    if (!isFound) reportProcstep(scope, procstep, place, reporter);
  }
  for (const { keyword, place } of assignments.filter((each) => symbols.isUnused(each.keyword))) {
    const hint = reporter.isFull
      ? ''
      : didYouMean(keyword, [...symbols.names().filter((name) => name !== keyword), ...EXEC_KEYWORDS]);
    reporter.warn(place, 'unused-symbol', `The procedure does not use the symbol ${keyword}.${hint}`);
  }
}

export function declareDefaults(header: Statement | undefined, symbols: SymbolTable, reader: ParameterReader): void {
  assign(header, symbols, reader, (name, value) => symbols.declare(name, value));
}

export function setSymbols(statement: Statement, symbols: SymbolTable, reader: ParameterReader): void {
  if (statement.parameters.text === '')
    reader.reporter.error(statement.place, 'missing-keyword', 'SET needs NAME=value.');
  assign(statement, symbols, reader, (name, value) => symbols.set(name, value));
}

/** From left to right, so that a value may use the ones before it. */
function assign(
  statement: Statement | undefined,
  symbols: SymbolTable,
  reader: ParameterReader,
  give: (name: string, value: string) => void,
): void {
  if (!statement) return;
  for (const coded of readAssignments(statement.operation, reader.operands(statement) ?? [], reader)) {
    const value = symbols.substitute(Field.at(valueOf(coded), coded.value.place))?.text;
    if (value !== undefined && value.length <= JCL_LIMITS.symbolCharacters) give(coded.keyword, value);
    else reportLength(coded, reader.reporter);
  }
}

/** Apostrophes around a value are not part of it. Outside them, four ampersands stand for the two of a temporary. */
export function valueOf({ value: { text } }: Assignment): string {
  return isString(text) ? unquote(text) : text.replaceAll('&&&&', '&&');
}

function reportLength({ keyword, value }: Assignment, reporter: Reporter): void {
  const message = `The value of ${keyword} is longer than the limit of ${JCL_LIMITS.symbolCharacters} characters.`;
  reporter.error(value.place, 'too-long', message);
}

function readAssignments(operation: string, operands: readonly Operand[], reader: ParameterReader): Assignment[] {
  return operands.flatMap((operand) => {
    const { keyword, value, place } = operand;
    if (keyword === undefined) {
      if (value.text !== '') reader.stray(operation, operand);
    } else if (!isJclName(keyword)) {
      reader.reporter.error(place, 'bad-name', badName(keyword, 'a symbol'));
    } else if (unquote(value.text).length > JCL_LIMITS.symbolCharacters) {
      reportLength({ keyword, value, place }, reader.reporter);
    } else return { keyword, value, place };
    return [];
  });
}
