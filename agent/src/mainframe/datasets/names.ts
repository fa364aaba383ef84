// Every name that becomes part of a path passes through here, so none can leave its folder.
import { invalid } from '@estafet/shared/errors';
import { matchesPattern } from '@estafet/shared/names';

const QUALIFIER = '[A-Z@#$][A-Z0-9@#$-]{0,7}';
const DATA_SET_NAME = new RegExp(`^(?=.{1,44}$)${QUALIFIER}(\\.${QUALIFIER})*$`);
const MEMBER_NAME = /^[A-Z@#$][A-Z0-9@#$]{0,7}$/;
const REFERENCE = /^([^()]*)(?:\((?:([+-]\d{1,3}|0)|([^()]*))\))?$/;

/** `PAY.RATES`, `PAY.CARDS(SORT1)` or `PAY.DAILY(-1)`. */
export interface Reference {
  name: string;
  member?: string;
  generation?: number;
}

export function isDataSetName(text: string): boolean {
  return DATA_SET_NAME.test(text);
}

export function isMemberName(text: string): boolean {
  return MEMBER_NAME.test(text);
}

export function checkedName(name: string): string {
  if (isDataSetName(name)) return name;
  throw invalid(
    `"${name}" is not a data set name. A name has up to 44 characters, in parts joined by dots. ` +
      'A part has 1-8 letters, digits and @ # $ -, and begins with neither a digit nor a hyphen.',
  );
}

export function checkedMember(member: string): string {
  if (isMemberName(member)) return member;
  throw invalid(
    `"${member}" is not a member name, which has 1-8 letters, digits and @ # $, and does not begin with a digit.`,
  );
}

export function parseReference(typed: string): Reference {
  const text = typed.toUpperCase();
  const [, name = text, generation, member] = REFERENCE.exec(text) ?? [];
  checkedName(name);
  if (generation !== undefined) return { name, generation: Number(generation) };
  return member === undefined ? { name } : { name, member: checkedMember(member) };
}

/** `PAY.DAILY` for `PAY.DAILY(+1)`. Undefined for what is not written as a data set is, in upper case. */
export function dataSetNamedBy(text: string): string | undefined {
  const name = REFERENCE.exec(text)?.[1];
  return name !== undefined && isDataSetName(name) ? name : undefined;
}

export function formatReference({ name, member, generation }: Reference): string {
  if (generation !== undefined) return `${name}(${generation > 0 ? '+' : ''}${generation})`;
  return member === undefined ? name : `${name}(${member})`;
}

/** `*` and `%` stand for any characters and for one, within a qualifier. `**` stands for any number of qualifiers. */
export function matchesGeneric(pattern: string, name: string): boolean {
  const qualifiers = name.split('.');
  // How many of the name's qualifiers the pattern so far can account for.
  let reached = [0];
  for (const wanted of pattern.replaceAll('%', '?').split('.')) {
    const least = Math.min(...reached);
    if (wanted === '**') reached = [...qualifiers.keys(), qualifiers.length].filter((count) => count >= least);
    else
      reached = reached
        .filter((at) => at < qualifiers.length && matchesPattern(wanted, qualifiers[at] ?? ''))
        .map((at) => at + 1);
  }
  return reached.includes(qualifiers.length);
}
