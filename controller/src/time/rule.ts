// A rule numbers the days of one kind within an interval, from its start or from its end, and picks some of them.
import { type Day, dayFrom, fieldsOf, monthAround, type Span, weekdayIndex } from '@estafet/shared/time/days';
import { OwnedMemo } from './memo.ts';
import { intervalAround, periodNamed } from './periods.ts';
import { type DayKind, type DayRule, type Frame, parseRule } from './rule-syntax.ts';
import type { Calendar } from '@estafet/shared/time/types';
import { WorkingYear } from '@estafet/shared/time/working-year';

export type DayTest = (day: Day) => boolean;

const compiled = new OwnedMemo<string, DayTest>();

/** Refuses a rule that cannot be read or that names an unknown period. */
export function ruleTest(text: string, calendar: Calendar): DayTest {
  return compiled.get(calendar, text, () => {
    const rule = parseRule(text);
    const year = WorkingYear.of(calendar);
    const tests = rule.frames.flatMap((frame) => {
      const around = intervalFinder(frame, calendar);
      return rule.kinds.map((kind) => countingTest(rule, kindTest(kind, year), around));
    });
    return (day) => tests.some((test) => test(day));
  });
}

function kindTest(kind: DayKind, year: WorkingYear): DayTest {
  if (kind === 'DAY') return () => true;
  if (typeof kind === 'number') return (day) => weekdayIndex(day) === kind;
  return (day) => year.isWorkday(day) === (kind === 'WORKDAY');
}

function countingTest(rule: DayRule, counts: DayTest, around: (day: Day) => Span | undefined): DayTest {
  const [fromStart, fromEnd] = [new Tally(counts), new Tally(counts)];
  const picks = (numbers: number[], place: number): boolean =>
    place > 0 && numbers.some((n) => (rule.repeats ? (place - 1) % n === 0 : place === n));
  return (day) => {
    const interval = counts(day) ? around(day) : undefined;
    if (interval === undefined) return false;
    if (picks(rule.fromStart, fromStart.within(interval.first + rule.originShift, day))) return true;
    const countsBack = rule.fromEnd.length > 0 && Number.isFinite(interval.last);
    return countsBack && picks(rule.fromEnd, fromEnd.within(day, interval.last - rule.originShift));
  };
}

/** Counts the days of a kind in a span. Spans come in order, so it moves the ends of the one before. */
class Tally {
  readonly #counts: DayTest;
  #first = 0;
  #last = -1;
  #total = 0;

  constructor(counts: DayTest) {
    this.#counts = counts;
  }

  within(first: Day, last: Day): number {
    if (last < first) return 0;
    if (first > this.#last || last < this.#first) [this.#first, this.#last, this.#total] = [first, first - 1, 0];
    while (this.#last < last) this.#total += Number(this.#counts(++this.#last));
    while (this.#last > last) this.#total -= Number(this.#counts(this.#last--));
    while (this.#first > first) this.#total += Number(this.#counts(--this.#first));
    while (this.#first < first) this.#total -= Number(this.#counts(this.#first++));
    return this.#total;
  }
}

function intervalFinder(frame: Frame, calendar: Calendar): (day: Day) => Span | undefined {
  if (frame.unit === 'PERIOD') {
    const period = periodNamed(calendar, frame.name);
    return (day) => intervalAround(period, calendar, day);
  }
  const isWanted = (number: number): boolean => frame.numbers.length === 0 || frame.numbers.includes(number);
  switch (frame.unit) {
    case 'WEEK':
      return (day) => {
        const monday = day - weekdayIndex(day);
        return isWanted(isoWeekNumber(monday)) ? { first: monday, last: monday + 6 } : undefined;
      };
    case 'MONTH':
      return (day) => (isWanted(fieldsOf(day).month) ? monthAround(day) : undefined);
    case 'YEAR':
      return yearAround;
  }
}

function yearAround(day: Day): Span {
  const { year } = fieldsOf(day);
  return { first: dayFrom(year, 1, 1), last: dayFrom(year, 12, 31) };
}

/** A week belongs to the year that holds its Thursday. */
function isoWeekNumber(monday: Day): number {
  const thursday = monday + 3;
  return Math.floor((thursday - yearAround(thursday).first) / 7) + 1;
}
