// The date keys of `when` and of a schedule entry.
import { invalid, Refusal } from '@estafet/shared/errors';
import { TIME_LIMITS } from '@estafet/shared/limits';
import { extentOf, rangeProblems } from './date-range.ts';
import { type Day, monthsAfter, type Span, toDay } from '@estafet/shared/time/days';
import { describeSelection } from './explanation.ts';
import { OwnedMemo } from './memo.ts';
import { Selector } from './selector.ts';
import type { Calendar, DaySelection, IsoDate } from '@estafet/shared/time/types';

export { parseDateBound } from './date-range.ts';
export { describeSelection, explainDate } from './explanation.ts';

export function admits(selection: DaySelection, calendar: Calendar, date: IsoDate): boolean {
  return new Selector(selection, calendar).admits(toDay(date));
}

/** `-2wd` or `+1d`. */
export function parseShift(typed: string): NonNullable<DaySelection['shift']> {
  const [, sign, count, unit] = /^([+-]?) ?(\d+) ?(wd|d)$/.exec(typed.trim().toLowerCase()) ?? [];
  if (count === undefined) {
    throw invalid(`"${typed}" is not a shift. Write it in working days or days, such as -2wd or +1d.`);
  }
  if (Number(count) > TIME_LIMITS.ruleNumber) {
    throw invalid(`The shift "${typed}" is too far. The most is ${TIME_LIMITS.ruleNumber}${unit}.`);
  }
  return { by: sign === '-' ? 0 - Number(count) : Number(count), unit: unit === 'wd' ? 'wd' : 'd' };
}

/** The same for selections that say the same, whatever other keys stand beside theirs. */
export function selectionKey({ dates, days, holidays, only, except, rule, freeDay, shift }: DaySelection): string {
  return JSON.stringify([dates, days, holidays, only, except, rule, freeDay, shift]);
}

/** The days to look through for the next one that a selection admits. */
export function searchSpan({ dates }: DaySelection, from: Day): Span {
  const extent = extentOf(dates);
  const first = Math.max(from, extent.first);
  return { first, last: Math.min(extent.last, monthsAfter(first, 12 * TIME_LIMITS.searchYears)) };
}

const knownProblems = new OwnedMemo<string, string[]>();

/** What is wrong with a selection. Dates that have passed are no fault: a table that loaded once must load again. */
export function checkSelection(selection: DaySelection, calendar: Calendar, today: IsoDate): string[] {
  const { freeDay, shift } = selection;
  if ('cron' in selection && (freeDay === 'before' || freeDay === 'after' || shift !== undefined)) {
    return ['The dates of a cron line cannot be moved. Write it with "at" and a "rule", or leave out the move.'];
  }
  return [
    ...knownProblems.get(calendar, today + selectionKey(selection), () => problemsOf(selection, calendar, today)),
  ];
}

function problemsOf(selection: DaySelection, calendar: Calendar, today: IsoDate): string[] {
  const problems = rangeProblems(selection.dates ?? {});
  try {
    const selector = new Selector(selection, calendar);
    if (problems.length > 0 || admitsAny(selector, selection, toDay(today))) return problems;
    return [`This never fires: no date fits "${describeSelection(selection)}". Loosen it, or check the calendar.`];
  } catch (error) {
    if (error instanceof Refusal) return [...problems, error.message];
    throw error;
  }
}

function admitsAny(selector: Selector, selection: DaySelection, today: Day): boolean {
  const ahead = searchSpan(selection, today);
  for (let day = ahead.first; day <= ahead.last; day++) if (selector.admits(day)) return true;
  const extent = extentOf(selection.dates);
  const latest = Math.min(today, extent.last);
  const earliest = Math.max(extent.first, monthsAfter(latest, -12 * TIME_LIMITS.searchYears));
  for (let day = latest; day >= earliest; day--) if (selector.admits(day)) return true;
  return false;
}
