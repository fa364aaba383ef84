// How IBM Workload Scheduler's variables are written in a line, in SETVAR and in COMP.
import { invalid } from '@estafet/shared/errors';
import { matchesPattern } from '@estafet/shared/names';
import { compareText, isComparison } from '../syntax/expression.ts';
import type { Field } from '../syntax/field.ts';
import { isList, itemsOf, unquote } from '../syntax/operands.ts';
import { quoted } from '../syntax/reporter.ts';
import type { OpcVariables } from './opc-variables.ts';
import { bounded } from './tailoring.ts';

const VARIABLE = /&&|%%|\?\?|([&%])([A-Z@#$][\w@#$]*(?:%[A-Z@#$][\w@#$]*)*)(\.?)|\?(\d\d)?([A-Z@#$][\w@#$]*)\.?/g;

/** A name that is not a variable is left as it stands, since it may be a JCL symbol or plain data. */
export function substitute(text: string, variables: OpcVariables): string {
  let [result, copied] = ['', 0];
  for (const { 0: whole, 1: prefix, 2: names, 3: period, 4: column, 5: tabular, index } of text.matchAll(VARIABLE)) {
    result += text.slice(copied, index);
    copied = index + whole.length;
    const value = tabular === undefined ? undefined : variables.get(tabular);
    if (value !== undefined) result = result.padEnd(Number(column ?? 0) - 1) + value;
    else result += names === undefined ? whole : compound(`${prefix}${names}`, period ?? '', variables);
    bounded(result);
  }
  return result + text.slice(copied);
}

/** From the right, each value ends the name on its left: with ENV as PRD, `&DIR%ENV` is `&DIRPRD`. */
function compound(written: string, period: string, variables: OpcVariables): string {
  let [rest, ending] = [written, ''];
  for (let start = rest.lastIndexOf('%'); rest !== ''; start = rest.lastIndexOf('%')) {
    const name = rest.slice(Math.max(0, start) + 1);
    const own = variables.get(name);
    const value = variables.get(name + ending) ?? (own === undefined ? undefined : own + ending);
    if (value === undefined) return rest === written ? written + period : rest + ending;
    [rest, ending] = [rest.slice(0, Math.max(0, start)), bounded(value)];
  }
  return ending;
}

/** Carries out SETVAR. Returns the name of a variable that it needed and that has no value. */
export function setVariable(name: string, expression: string, variables: OpcVariables): string | undefined {
  const text = /^\((.*)\)$/.exec(expression)?.[1]?.trim() ?? expression;
  if (text.startsWith("'")) return void variables.set(name, substitute(unquote(text), variables));
  const tight = text.replace(/\s+/g, '');
  const [, source = '', moves] =
    /^&?([\w@#$]+)\.?((?:[+-]\d{1,3}[A-Z]{2})*)$/.exec(substituteCounts(tight, variables)) ?? [];
  const terms = [...(moves ?? '').matchAll(/([+-]\d+)(..)/g)].map(([, count, unit = '']): [number, string] => [
    Number(count),
    unit,
  ]);
  if (variables.setMoved(name, source, terms)) return undefined;

  const [, cut, start, length] = /^SUBSTR\(&?([\w@#$]+)\.?,([1-9]\d*),(\d+)\)$/.exec(tight) ?? [];
  const [, left, sign, right = '0'] = /^&?([\w@#$]+)\.?(?:([+-])&?([\w@#$]+)\.?)?$/.exec(tight) ?? [];
  const first = cut ?? (terms.length > 0 ? source : left);
  if (first === undefined)
    throw invalid(`${quoted(expression)} is not a value for SETVAR, such as (OYMD1-1WD) or SUBSTR(OYMD,1,4).`);
  const valueOf = (term: string): string | undefined => (/^\d+$/.test(term) ? term : variables.get(term));
  const value = valueOf(first);
  if (value === undefined) return first;
  if (terms.length > 0) throw invalid(`${first} is not a date or a time, so SETVAR cannot count from it.`);
  if (cut !== undefined) return void variables.set(name, value.slice(Number(start) - 1).slice(0, Number(length)));
  if (sign === undefined) return void variables.set(name, value);
  const other = valueOf(right);
  if (other === undefined) return right;
  if (!/^-?\d{1,15}$/.test(value) || !/^-?\d{1,15}$/.test(other))
    throw invalid(`${quoted(text)} does not add up: both sides must be numbers.`);
  return void variables.set(name, String(Number(value) + Number(other) * (sign === '-' ? -1 : 1)));
}

/** The count may itself be a variable, as in `(OYMD1-&BACK.CD)`. */
function substituteCounts(text: string, variables: OpcVariables): string {
  return text.replace(/(?<=[+-])&[\w@#$]+\.(?=[A-Z]{2})/g, (variable) => substitute(variable, variables));
}

/** COMP, once its variables are filled in: one comparison or a list, all of which must hold. */
export function holds(comp: Field): boolean {
  const items = itemsOf(comp);
  const comparisons = items.every((item) => isList(item.value)) ? items.map(({ value }) => value) : [comp];
  return comparisons.map(({ text }) => compare(text.replace(/^\((.*)\)$/, '$1'))).every(Boolean);
}

function compare(text: string): boolean {
  const [, left = '', operator = '', right = ''] = /^(.*?)\.([A-Z]{2})\.(.*)$/.exec(text) ?? [];
  if (!isComparison(operator)) throw invalid(`${quoted(text)} is not a comparison. Write one such as (&ODAY..EQ.5).`);
  const values = right.replace(/^\((.*)\)$/, '$1').split(',');
  if (operator !== 'EQ' && operator !== 'NE') return values.some((value) => compareText(left, operator, value));
  const isMatch = values.some((value) =>
    /[*%]/.test(value) ? matchesPattern(value.replaceAll('%', '?'), left) : compareText(left, 'EQ', value),
  );
  return isMatch === (operator === 'EQ');
}
