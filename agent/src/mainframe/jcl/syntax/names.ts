// What is wrong with a name, in words that point at the fix.
import { isDataSetName, isMemberName } from '../../datasets/names.ts';
import type { JclPosition } from '../model.ts';
import { quoted, type Reporter } from './reporter.ts';

/** Jobs, steps, DDs, procedures, programs and symbols are named as members are. */
export const isJclName = isMemberName;

export function badName(text: string, kind: string): string {
  return `${quoted(text)} cannot be the name of ${kind}.\nA name has 1-8 letters, digits and @ # $, and does not begin with a digit.`;
}

/** In upper case, or undefined once it has been reported. */
export function readDataSetName(text: string, place: JclPosition, reporter: Reporter): string | undefined {
  const name = text.toUpperCase();
  if (isDataSetName(name)) return name;
  reporter.error(place, 'bad-name', `${quoted(text)} cannot be the name of a data set: ${dataSetNameFault(name)}.`);
  return undefined;
}

function dataSetNameFault(name: string): string {
  const stray = /[^A-Z\d@#$.-]/u.exec(name)?.[0];
  if (stray !== undefined) return `it holds "${stray}"`;
  const qualifier = name.split('.').find((each) => !isDataSetName(each));
  if (qualifier === undefined) return `it has ${name.length} characters, and the most is 44`;
  if (qualifier === '') return 'one of its qualifiers is empty';
  const fault = qualifier.length > 8 ? 'is longer than 8 characters' : 'does not begin with a letter or @ # $';
  return `the qualifier ${quoted(qualifier)} ${fault}`;
}

/** A placeholder that an installer or a person was meant to fill in. `@NAME@` alone could also be a real name. */
export function templateIn(text: string): { text: string; offset: number; couldBeName: boolean } | undefined {
  const match = /<[A-Z#$@][^<>,]*>?|\$?\{[^},]*\}*|@[A-Z][\w-]+@/i.exec(text);
  return match ? { text: match[0], offset: match.index, couldBeName: match[0].startsWith('@') } : undefined;
}

export function unfilledTemplate(template: string): string {
  return `${quoted(template)} is an unfilled template. Put the real value in its place.`;
}
