// The `dates` of a selection. Without a `*` its ends compare as dates; with one, field by field.
import { invalid, messageOf } from '@estafet/shared/errors';
import { parseDate } from '@estafet/shared/time/dates';
import { ALL_DAYS, type Day, dayFrom, fieldsOf, type Span, toDay } from '@estafet/shared/time/days';
import { dateFrom } from '@estafet/shared/time/spellings';
import type { DaySelection } from '@estafet/shared/time/types';

type DateRange = NonNullable<DaySelection['dates']>;
type Field = 'year' | 'month' | 'day';

const FIELDS: Field[] = ['year', 'month', 'day'];
const PLACES: Record<Field, [start: number, end: number]> = { year: [0, 4], month: [5, 7], day: [8, 10] };
const A_LEAP_YEAR = 2000;

/** One end of a range, as `YYYY-MM-DD` in which a field may be all `*`. */
export function parseDateBound(typed: string): string {
  if (!typed.includes('*')) return parseDate(typed);
  const [, year, month, day] = /^(\d{4}|\*{1,4})[-/](\d\d?|\*\*?)[-/](\d\d?|\*\*?)$/.exec(typed.trim()) ?? [];
  if (year === undefined || month === undefined || day === undefined) {
    const fix = 'Write YYYY/MM/DD with * for a whole field, such as "****/09/01" or "****/**/15"';
    throw invalid(`"${typed}" is not a date. ${fix}.`);
  }
  const padded = (field: string, width: number): string => field.padStart(width, field.startsWith('*') ? '*' : '0');
  const bound = `${padded(year, 4)}-${padded(month, 2)}-${padded(day, 2)}`;
  // Each field stands alone, so ****/06/31 is a fair end for "all of January to June".
  const exists = (field: Field): boolean => {
    const values = { year: A_LEAP_YEAR, month: 1, day: 1 };
    values[field] = valueOf(bound, field) ?? values[field];
    return dateFrom(values.year, values.month, values.day) !== undefined;
  };
  const wrong = FIELDS.find((field) => !exists(field));
  if (wrong === undefined) return bound;
  throw invalid(`There is no such date as "${typed}": check its ${wrong}. The order is YYYY/MM/DD.`);
}

function valueOf(bound: string | undefined, field: Field): number | undefined {
  const digits = bound?.slice(...PLACES[field]);
  return digits === undefined || digits.startsWith('*') ? undefined : Number(digits);
}

function comparesFields({ from, to }: DateRange): boolean {
  return from?.includes('*') === true || to?.includes('*') === true;
}

export function isInRange(range: DateRange, day: Day): boolean {
  const { first, last } = extentOf(range);
  if (day < first || day > last) return false;
  if (!comparesFields(range)) return true;
  const { month, dayOfMonth } = fieldsOf(day);
  const fits = (field: Field, value: number): boolean =>
    value >= (valueOf(range.from, field) ?? value) && value <= (valueOf(range.to, field) ?? value);
  return fits('month', month) && fits('day', dayOfMonth);
}

/** No day outside this span is in the range. */
export function extentOf(range: DateRange = {}): Span {
  const { from, to } = range;
  if (!comparesFields(range)) {
    return {
      first: from === undefined ? ALL_DAYS.first : toDay(from),
      last: to === undefined ? ALL_DAYS.last : toDay(to),
    };
  }
  return { first: dayFrom(valueOf(from, 'year') ?? 1000, 1, 1), last: dayFrom(valueOf(to, 'year') ?? 9999, 12, 31) };
}

export function rangeProblems(range: DateRange): string[] {
  const { from, to } = range;
  const impossible = [from, to].flatMap((bound) => {
    try {
      if (bound !== undefined) parseDateBound(bound);
      return [];
    } catch (error) {
      return [messageOf(error)];
    }
  });
  if (impossible.length > 0 || from === undefined || to === undefined) return impossible;
  const reversed = `The dates run backwards: "from" ${from} is after "to" ${to}`;
  if (!comparesFields(range)) return from > to ? [`${reversed}. Swap them.`] : [];
  const field = FIELDS.find((name) => (valueOf(from, name) ?? 0) > (valueOf(to, name) ?? Infinity));
  if (field === undefined) return [];
  const fix = 'With a *, year, month and day each compare separately. Swap them, or use whole dates or a rule.';
  return [`${reversed} in its ${field}.\n${fix}`];
}

export function describeRange({ from, to }: DateRange): string {
  return [from && `from ${from}`, to && `to ${to}`].filter(Boolean).join(' ');
}
