// The days of an iCalendar recurrence rule (RFC 5545, 3.3.10). ical.js reads the rule, but its iterator never returns
// from one that cannot occur, and misplaces others (29 February, MONTHLY with BYMONTH, YEARLY with BYSETPOS).
// Here each day is held against the rule, so the work is bounded.
import {
  type Day,
  dayFrom,
  fieldsOf,
  modulo,
  monthAround,
  monthsAfter,
  type Span,
  weekdayIndex,
} from '@estafet/shared/time/days';
import { type HolidayList, quote, refuse } from './holiday-list.ts';

export interface Recurrence {
  frequency: 'YEARLY' | 'MONTHLY' | 'WEEKLY' | 'DAILY';
  interval: number;
  count: number;
  until: Day;
  weekBegins: number;
  months?: number[];
  weekNumbers?: number[];
  yearDays?: number[];
  monthDays?: number[];
  /** `nth` is 0 for every such weekday, and negative to count from the end. */
  weekdays?: { weekday: number; nth: number }[];
  positions?: number[];
}

const WEEKDAY_CODES = ['MO', 'TU', 'WE', 'TH', 'FR', 'SA', 'SU'];
const FREQUENCIES = ['YEARLY', 'MONTHLY', 'WEEKLY', 'DAILY'] as const;
const DAY_PARTS = ['bymonth', 'byweekno', 'byyearday', 'bymonthday', 'byday', 'bysetpos'];
const TIME_PARTS = ['byhour', 'byminute', 'bysecond'];
const KNOWN_PARTS = new Set([
  'freq',
  'interval',
  'count',
  'until',
  'wkst',
  'rscale',
  'skip',
  ...DAY_PARTS,
  ...TIME_PARTS,
]);

/** From the parts that ical.js gives. What a rule leaves open is taken from its first day. */
export function recurrenceOf(parts: Record<string, unknown>, start: Day, until: Day): Recurrence {
  const frequency = FREQUENCIES.find((known) => known === parts.freq);
  if (frequency === undefined) refuse('A holiday recurs by the day, week, month or year.\nCheck FREQ in its RRULE.');
  refuseWhatIsNotFollowed(parts);
  const list = (name: string): unknown[] | undefined => (name in parts ? [parts[name]].flat() : undefined);
  const numbers = (name: string): number[] | undefined => list(name) && [...new Set(list(name)?.map(Number))];
  const rule: Recurrence = {
    frequency,
    interval: Number(parts.interval) || 1,
    count: Number(parts.count) || Infinity,
    until,
    // ical.js numbers Sunday 1.
    weekBegins: modulo(Number(parts.wkst ?? 2) - 2, 7),
    months: numbers('bymonth'),
    weekNumbers: numbers('byweekno'),
    yearDays: numbers('byyearday'),
    monthDays: numbers('bymonthday'),
    weekdays: list('byday')
      ?.map(String)
      .map((code) => ({ weekday: WEEKDAY_CODES.indexOf(code.slice(-2)), nth: Number(code.slice(0, -2)) })),
    positions: numbers('bysetpos'),
  };
  if (rule.yearDays ?? rule.weekdays ?? (rule.weekNumbers && rule.monthDays)) return rule;
  const { month, dayOfMonth } = fieldsOf(start);
  if (frequency === 'WEEKLY' || rule.weekNumbers) rule.weekdays = [{ weekday: weekdayIndex(start), nth: 0 }];
  else if (frequency !== 'DAILY') rule.monthDays ??= [dayOfMonth];
  // Readers differ on YEARLY with a day and no month. Whoever wrote it of a holiday did not mean twelve.
  if (frequency === 'YEARLY' && !rule.weekNumbers) rule.months ??= [month];
  return rule;
}

/** To pass over any of these would put holidays on the wrong days. */
function refuseWhatIsNotFollowed(parts: Record<string, unknown>): void {
  const fix = 'List its dates one by one instead.';
  const { rscale, skip, count } = parts;
  if (typeof rscale === 'string' && rscale.toUpperCase() !== 'GREGORIAN') {
    refuse(`This rule counts in the ${quote(rscale)} calendar.\n${fix}`);
  }
  if (typeof skip === 'string' && skip.toUpperCase() !== 'OMIT') {
    refuse(`This rule moves the dates that do not exist (SKIP).\n${fix}`);
  }
  const unknown = Object.keys(parts).find((name) => name !== '' && !KNOWN_PARTS.has(name) && !name.startsWith('x-'));
  if (unknown !== undefined) {
    refuse(`${quote(unknown.toUpperCase())} is no part of an iCalendar rule.\nMend it, or list the dates one by one.`);
  }
  const repeated = TIME_PARTS.find((name) => Array.isArray(parts[name]));
  if (repeated !== undefined) refuse(`This rule recurs within a day.\nRemove its ${repeated.toUpperCase()}.`);
  if (count !== undefined && !(Number(count) >= 1)) {
    refuse('The COUNT of this rule is not 1 or more.\nMend it, or remove it to have the rule go on for ever.');
  }
}

/** The occurrences that fall in `years`. */
export function occurrences(rule: Recurrence, start: Day, years: Span, holidayList: HolidayList): Day[] {
  const found: Day[] = [];
  const last = Math.min(rule.until, years.last);
  let left = rule.count;
  for (let index = 0; left > 0; index += rule.interval) {
    const interval = intervalAt(rule, start, index);
    if (!(interval.first <= last)) break;
    holidayList.countRecurrence(1);
    // Earlier occurrences matter only if they are counted.
    if (interval.last < years.first && left === Infinity) continue;
    for (const day of daysIn(rule, interval, holidayList)) {
      if (day >= start && day <= last && left-- > 0 && day >= years.first) found.push(day);
    }
  }
  return found;
}

function intervalAt({ frequency, weekBegins }: Recurrence, start: Day, index: number): Span {
  if (frequency === 'YEARLY') return yearSpan(fieldsOf(start).year + index);
  if (frequency === 'MONTHLY') return monthAround(monthsAfter(start, index));
  if (frequency === 'DAILY') return { first: start + index, last: start + index };
  const first = start - modulo(weekdayIndex(start) - weekBegins, 7) + 7 * index;
  return { first, last: first + 6 };
}

function daysIn(rule: Recurrence, interval: Span, holidayList: HolidayList): Day[] {
  const days: Day[] = [];
  for (let day = interval.first; day <= interval.last;) {
    const month = monthAround(day);
    const fields = fieldsOf(day);
    const end = Math.min(month.last, interval.last);
    if (rule.months?.includes(fields.month) ?? true) {
      holidayList.countRecurrence(end - day + 1);
      const year = yearSpan(fields.year);
      for (; day <= end; day++) if (fits(rule, day, month, year)) days.push(day);
    }
    day = end + 1;
  }
  return days.filter((_, index) => isListed(rule.positions, index, days.length));
}

function fits(rule: Recurrence, day: Day, month: Span, year: Span): boolean {
  if (!isListed(rule.monthDays, day - month.first, lengthOf(month))) return false;
  if (!isListed(rule.yearDays, day - year.first, lengthOf(year))) return false;
  if (rule.weekNumbers) {
    // A week belongs to the year that holds its fourth day.
    const fourth = day - modulo(weekdayIndex(day) - rule.weekBegins, 7) + 3;
    if (!isNthOfItsWeekday(rule.weekNumbers, fourth, yearSpan(fieldsOf(fourth).year))) return false;
  }
  const counted = rule.frequency === 'YEARLY' && rule.months === undefined ? year : month;
  const isThisWeekday = ({ weekday, nth }: { weekday: number; nth: number }): boolean =>
    weekday === weekdayIndex(day) && (nth === 0 || isNthOfItsWeekday([nth], day, counted));
  return rule.weekdays?.some(isThisWeekday) ?? true;
}

function isNthOfItsWeekday(numbers: number[], day: Day, { first, last }: Span): boolean {
  const before = Math.floor((day - first) / 7);
  return isListed(numbers, before, before + 1 + Math.floor((last - day) / 7));
}

/** The numbers count from 1, or from -1 at the end. No list at all takes everything. */
function isListed(numbers: number[] | undefined, index: number, length: number): boolean {
  return numbers === undefined || numbers.includes(index + 1) || numbers.includes(index - length);
}

function yearSpan(year: number): Span {
  return { first: dayFrom(year, 1, 1), last: dayFrom(year, 12, 31) };
}

function lengthOf({ first, last }: Span): number {
  return last - first + 1;
}
