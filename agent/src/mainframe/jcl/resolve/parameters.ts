// From a statement's parameter field to its parameters: symbols replaced, operands split, keywords checked.
import { didYouMean } from '@estafet/shared/names';
import type { Field } from '../syntax/field.ts';
import { canonical, DCB_KEYWORDS, KEYWORDS, words } from '../syntax/keywords.ts';
import { badName, isJclName, templateIn, unfilledTemplate } from '../syntax/names.ts';
import {
  checkBalance,
  firstBlankOutsideApostrophes,
  itemsOf,
  type Operand,
  spell,
  splitOperands,
  withoutStrings,
  wordOf,
} from '../syntax/operands.ts';
import { quoted, type Reporter } from '../syntax/reporter.ts';
import { type Statement, tooLong } from '../syntax/statements.ts';
import { UNKNOWN_VALUE } from '../variables/tailoring.ts';
import type { Parameter, Parameters } from './coded.ts';
import type { JclEnvironment } from '../environment.ts';
import { symbolsIn, type SymbolTable } from '../syntax/symbols.ts';

/** A symbol with no value stops a job only in one of these. The other keywords mean nothing here. */
const MEANINGFUL = words(`PGM PROC PARM PARMDD COND TIME RESTART TYPRUN JOBRC DSN DISP DCB RECFM LRECL DSORG DSNTYPE
  RECORG KEYLEN KEYOFF RKP LIKE REFDD DDNAME PATH PATHOPTS PATHMODE PATHDISP FILEDATA SYMBOLS MEMBER ORDER`);

const DD_POSITIONALS = words('* DATA DUMMY DYNAM');

export class ParameterReader {
  readonly reporter: Reporter;
  readonly notAtHand: JclEnvironment['notAtHand'];

  constructor(reporter: Reporter, notAtHand: JclEnvironment['notAtHand']) {
    this.reporter = reporter;
    this.notAtHand = notAtHand;
  }

  /** The field with its symbols replaced, unless it is faulty. */
  substituted({ parameters, isFaulty, place }: Statement, symbols?: SymbolTable): Field | undefined {
    if (isFaulty) return undefined;
    const field = symbols ? symbols.substitute(parameters) : parameters;
    if (!field) this.reporter.error(place, 'too-long', `${tooLong()} Its symbols make it so.`);
    return field;
  }

  operands(statement: Statement, symbols?: SymbolTable): Operand[] | undefined {
    let field = this.substituted(statement, symbols);
    const blank = field && firstBlankOutsideApostrophes(field.text);
    if (field && blank !== undefined) {
      const lost = field.text.slice(blank).trim();
      const message = `A blank in a value ends the parameters here, so ${quoted(lost)} is a comment.`;
      if (lost !== '') this.reporter.warn(field.placeAt(blank), 'taken-as-comment', message);
      field = field.slice(0, blank);
    }
    return field && checkBalance(field, this.reporter) ? splitOperands(field) : undefined;
  }

  /** Reports the symbols and templates that are left in an operand. */
  inspect(operand: Operand, symbols: SymbolTable): Parameter {
    const { value } = operand;
    const keyword = canonical(operand.keyword?.split('.')[0] ?? '');
    const bare = withoutStrings(value.text);
    const template = templateIn(keyword === 'PATH' ? value.text.replace(/@/g, ' ') : bare);
    if (template) {
      const severity = template.couldBeName || keyword === 'PATH' ? 'warning' : 'error';
      this.reporter.add(severity, value.placeAt(template.offset), 'unfilled-template', unfilledTemplate(template.text));
    }
    // A lone `&NAME` that is no symbol is the old way to name a temporary data set.
    const temporary = keyword === 'DSN' ? /^&([^(.]+)(\([^&]*\))?$/.exec(value.text)?.[1] : undefined;
    const isTemporary = temporary !== undefined && isJclName(temporary.toUpperCase());
    let isUnknown = value.text.includes(UNKNOWN_VALUE) || (template?.couldBeName === false && keyword !== 'PATH');
    for (const { name, offset } of symbolsIn(value.text)) {
      const isText = bare[offset] !== '&' && keyword !== 'PATH';
      if (isText && (keyword !== 'PARM' || !isJclName(name))) continue;
      const isNeeded = !isText && !isTemporary && (MEANINGFUL.has(keyword) || keyword === '');
      const effect = isTemporary
        ? ', so it names a temporary data set'
        : isText
          ? ', so it is passed as it stands'
          : '';
      this.undefinedSymbol(value.slice(offset), name, symbols, isNeeded, effect);
      isUnknown ||= !isText && !isTemporary;
    }
    return { ...operand, isUnknown };
  }

  undefinedSymbol({ place }: Field, name: string, symbols: SymbolTable, isNeeded = true, effect = ''): void {
    const hint = this.reporter.isFull ? '' : didYouMean(name, symbols.names());
    const fix = `Give it one with SET, in the workload's env, or under symbols in the site's file.${hint}`;
    const message = `The symbol ${quoted(`&${name}`)} has no value${effect}.\n${fix}`;
    this.reporter.add(isNeeded ? this.notAtHand : 'warning', place, 'undefined-symbol', message);
  }

  /** For operands that must all be keywords of the statement. */
  keywords(operation: string, operands: readonly Operand[], symbols: SymbolTable): Parameters {
    const parameters: Parameters = new Map();
    const allowed = KEYWORDS.get(operation) ?? new Set();
    for (const operand of operands.filter((each) => spell(each) !== '')) {
      const keyword = operand.keyword === undefined ? undefined : canonical(operand.keyword);
      if (keyword !== undefined && !allowed.has(keyword)) {
        this.#unknownKeyword(operation, operand, keyword, allowed);
        continue;
      }
      const parameter = this.inspect(operand, symbols);
      if (keyword !== undefined) this.add(parameters, keyword, parameter);
      else if (!parameter.isUnknown) this.stray(operation, operand, allowed);
    }
    return parameters;
  }

  all(statement: Statement, symbols: SymbolTable): Parameters {
    return this.keywords(statement.operation, this.operands(statement, symbols) ?? [], symbols);
  }

  required(statement: Statement, keyword: string, symbols: SymbolTable): Parameter | undefined {
    const errors = this.reporter.errors;
    const parameter = this.all(statement, symbols).get(keyword);
    if (!parameter && !statement.isFaulty && this.reporter.errors === errors) {
      this.reporter.error(statement.place, 'missing-keyword', `${statement.operation} needs ${keyword}=.`);
    }
    return parameter;
  }

  /** A value that must be the name of a member. */
  name({ value, isUnknown }: Parameter, kind: string): string | undefined {
    const name = value.text.toUpperCase();
    if (isJclName(name)) return name;
    if (!isUnknown) this.reporter.error(value.place, 'bad-name', badName(value.text, kind));
    return undefined;
  }

  ddParameters(operands: readonly Operand[], symbols: SymbolTable): Parameters {
    const [first] = operands;
    const positional = DD_POSITIONALS.has(wordOf(first)) ? first : undefined;
    const parameters = this.keywords('DD', operands.slice(positional ? 1 : 0), symbols);
    this.#spreadDcb(parameters);
    if (!positional) return parameters;
    return new Map([
      [wordOf(positional).replace('DYNAM', 'DUMMY'), { ...positional, isUnknown: false }],
      ...parameters,
    ]);
  }

  add(parameters: Parameters, keyword: string, parameter: Parameter): void {
    if (!parameters.has(keyword)) parameters.set(keyword, parameter);
    else this.reporter.error(parameter.place, 'repeated-keyword', `${keyword} is coded twice. Remove one.`);
  }

  stray(operation: string, operand: Operand, allowed: ReadonlySet<string> = new Set()): void {
    const word = wordOf(operand);
    let fix = operation === 'DD' ? didYouMean(word, DD_POSITIONALS) : '';
    if (allowed.has(canonical(word))) fix = ` Write ${word}= and its value, with no blanks.`;
    else if (operation === 'DD' && DD_POSITIONALS.has(word)) fix = ' It must come first.';
    const message = `${quoted(spell(operand))} does not belong here: ${operation} expects KEYWORD=value.${fix}`;
    this.reporter.error(operand.place, 'misplaced-parameter', message);
  }

  #unknownKeyword(owner: string, { place }: Operand, keyword: string, allowed: ReadonlySet<string>): void {
    const message = `${owner} has no keyword ${quoted(keyword)}.${didYouMean(keyword, allowed)}`;
    this.reporter.error(place, 'unknown-keyword', message);
  }

  /** Overrides merge DCB one subparameter at a time. Only the name of a model stays under `DCB`, or nothing. */
  #spreadDcb(parameters: Parameters): void {
    const dcb = parameters.get('DCB');
    if (!dcb || dcb.isUnknown) return;
    parameters.set('DCB', { ...dcb, value: dcb.value.slice(0, 0) });
    for (const [index, item] of itemsOf(dcb.value).entries()) {
      const { keyword } = item;
      if (spell(item) === '') continue;
      if (keyword === undefined && index === 0) parameters.set('DCB', { ...dcb, value: item.value });
      else if (keyword === undefined) this.stray('DCB', item, DCB_KEYWORDS);
      else if (!DCB_KEYWORDS.has(keyword)) this.#unknownKeyword('DCB', item, keyword, DCB_KEYWORDS);
      else if (!parameters.has(keyword)) parameters.set(keyword, { ...item, isUnknown: false });
    }
  }
}

/** A keyword with nothing after its equals sign is as good as absent. */
export function given(parameters: Parameters, keyword: string): Parameter | undefined {
  const parameter = parameters.get(keyword);
  return parameter?.value.text === '' ? undefined : parameter;
}

/** A parameter that is given, and whose value can be read. */
export function known(parameters: Parameters, keyword: string): Parameter | undefined {
  const parameter = given(parameters, keyword);
  return parameter?.isUnknown ? undefined : parameter;
}

/** Checks the name field. That of a DD or OUTPUT may begin with the procedure step that it is for. */
export function checkLabel({ name, operation, place }: Statement, reporter: Reporter): void {
  if (name === '') {
    const isNeeded = ['JOB', 'PROC'].includes(operation);
    if (isNeeded) reporter.error(place, 'bad-name', `${operation} needs a name here, beginning in column 3.`);
    return;
  }
  const parts = ['DD', 'OUTPUT'].includes(operation) ? name.split('.') : [name];
  if (name.includes(UNKNOWN_VALUE) || (parts.length <= 2 && parts.every(isJclName))) return;
  const template = templateIn(name);
  if (template) reporter.error(place, 'unfilled-template', unfilledTemplate(template.text));
  else reporter.error(place, 'bad-name', badName(name, `this ${operation} statement`));
}
