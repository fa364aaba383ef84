// Whether a path that a table names can be the file that somebody looks for. Either may be a glob or a folder, and only
// an agent knows where a relative path begins. So the answer errs towards yes: a missed use costs more than a spare one.
import { posix } from 'node:path';
import { fold, isPattern } from '@estafet/shared/names';
import { covers, mayOverlap } from '@estafet/shared/paths';
import { fillDates, hasDateTemplate } from '@estafet/shared/time/templates';
import { Memo } from '../time/memo.ts';

const ANY_DATE = '2000-01-01';
const EVERY_DAY = { weekend: [], holidays: [], workdays: [] };
const TEMPLATE = /\{\{[^{}]*\}\}/g;
/** The member of a library, as in `PAY.LIB(RATES)`. */
const MEMBER = /\([^()/]*\)$/;
const GENERATION = /\([+-]?\d+\)$|\.g\d{4}v\d\d$/;

export interface NamedPath {
  name: string;
  /** The folder that it is relative to, if the table says. */
  dir?: string;
  /** It names a folder, and not the files in it. */
  isFolderOnly?: boolean;
}

export function fileMatcher(typed: string): (path: NamedPath) => boolean {
  const wanted = plain(withDigits(typed, '?'));
  return ({ name, dir, isFolderOnly }) => {
    const path = dir === undefined || posix.isAbsolute(name) ? name : `${dir}/${name}`;
    const fits = (written: string, sought: string): boolean =>
      alignments(...comparable(written, sought)).some(([a, b]) => (isFolderOnly ? covers(b, a) : overlap(a, b)));
    if (!fits(plain(withDigits(path, '?')), wanted)) return false;
    // A date is made of digits: `{{ date | YYYYMMDD }}.csv` is not `accounts.csv`.
    return !hasDateTemplate(path) || fits(zeroed(plain(withDigits(path, '0'))), zeroed(wanted));
  };
}

const samples = new Memo<string, string>();

function sampleOf(template: string): string {
  return fillDates(template, ANY_DATE, EVERY_DAY);
}

/** With each digit of its dates replaced. */
function withDigits(path: string, digit: string): string {
  return path.replace(TEMPLATE, (template) =>
    hasDateTemplate(template) ? samples.get(template, sampleOf).replace(/\d/g, digit) : template,
  );
}

function zeroed(path: string): string {
  return path.replace(/\d/g, '0');
}

/** One job's `(+1)` is the next one's `(0)`, so generations are not told apart. */
function plain(path: string): string {
  return posix.normalize(fold(path)).replace(GENERATION, '');
}

/** Whoever names a library names all its members. */
function comparable(written: string, wanted: string): [written: string, wanted: string] {
  if (MEMBER.test(written) && MEMBER.test(wanted)) return [written, wanted];
  return [written.replace(MEMBER, ''), wanted.replace(MEMBER, '')];
}

/** A relative path may begin at any folder of the other one. */
function alignments(written: string, wanted: string): [written: string, wanted: string][] {
  const pairs: [string, string][] = [[written, wanted]];
  if (!posix.isAbsolute(wanted)) pairs.push(...tailsOf(written).map((tail): [string, string] => [tail, wanted]));
  else if (!posix.isAbsolute(written)) pairs.push(...tailsOf(wanted).map((tail): [string, string] => [written, tail]));
  return pairs;
}

/** Not those that begin with a bare wildcard, as they would fit anything. */
function tailsOf(path: string): string[] {
  const parts = path.split('/');
  return parts.flatMap((part, index) => (index > 0 && /[^*?]/.test(part) ? parts.slice(index).join('/') : []));
}

function overlap(written: string, wanted: string): boolean {
  if (written === './' || written === '.') return false;
  // `*.txt` could be a file `db-*`, and so it would answer nearly every pattern.
  const isAnyName = /^\*[^/]*$/.test(written);
  return isPattern(wanted) && !isAnyName
    ? mayOverlap(written, wanted)
    : covers(written, wanted) || covers(wanted, written);
}
